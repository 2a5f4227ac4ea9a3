namespace MultiBeamClean.Noise;

/// <summary>Sums and counts in bins, which threads and processes add up.</summary>
internal sealed class Tally(int binCount)
{
    public double[] Sums { get; } = new double[binCount];

    public double[] Counts { get; } = new double[binCount];

    public double Count => Counts.Sum();

    public double Mean => Sums.Sum() / Count;

    /// <summary>Adds the other tallies to the first, over all processes, and gives that one.</summary>
    public static Tally Total(IEnumerable<Tally> parts, IProcessGroup processes)
    {
        Tally total = parts.First();
        foreach (Tally part in parts.Skip(1))
        {
            Vectors.AddScaled(total.Sums, 1.0, part.Sums);
            Vectors.AddScaled(total.Counts, 1.0, part.Counts);
        }

        processes.Sum(total.Sums);
        processes.Sum(total.Counts);
        return total;
    }

    public void Add(int bin, double sum, double count = 1)
    {
        Sums[bin] += sum;
        Counts[bin] += count;
    }

    /// <summary>NaN for an empty bin.</summary>
    public double[] Means() => [.. Sums.Zip(Counts, (sum, count) => sum / count)];
}

/// <summary>Visits the chunks of a set with the residuals of some model in place.</summary>
internal delegate void ResidualPass(Action<SampleChunk> visit);

internal static class TimeShares
{
    /// <summary>Runs each thread's own sums over its own stretch of the times.</summary>
    public static void Run<T>(T[] parts, int timeCount, Job job, Action<T, int> addTime) =>
        job.For(parts.Length, part =>
    {
        for (long time =
            (long)timeCount * part / parts.Length; time < (long)timeCount * (part + 1) / parts.Length; time++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            addTime(parts[part], (int)time);
        }
    });

    /// <summary>The sums are as long as the list of baselines, so only a few threads get their own.</summary>
    public static T[] Parts<T>(Job job, Func<T> create) =>
        [.. Enumerable.Range(0, Math.Min(job.ThreadCount, 8)).Select(_ => create())];
}
