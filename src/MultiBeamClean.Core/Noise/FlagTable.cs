namespace MultiBeamClean.Noise;

/// <summary>Flagged samples as runs of keys. A key counts channels, then baselines, then times.</summary>
/// <param name="Starts">Ascending.</param>
internal sealed record FlagTable(long[] Starts, long[] Ends)
{
    public static FlagTable Empty { get; } = new([], []);

    public long Count => Ends.Zip(Starts, (end, start) => end - start).Sum();

    /// <summary>The union of some runs from each process.</summary>
    public static FlagTable Of(IEnumerable<(long Start, long End)> own, IProcessGroup processes)
    {
        double[] all = processes.Gather([.. own.SelectMany(run => (double[])[run.Start, run.End])]);
        (List<long> starts, List<long> ends) = ([], []);
        foreach (double[] run in all.Chunk(2).OrderBy(run => run[0]))
        {
            if (ends.Count > 0 && run[0] <= ends[^1])
            {
                ends[^1] = Math.Max(ends[^1], (long)run[1]);
            }
            else
            {
                starts.Add((long)run[0]);
                ends.Add((long)run[1]);
            }
        }

        return new FlagTable([.. starts], [.. ends]);
    }

    /// <summary>Negates the weights of the flagged samples among those from one key on.</summary>
    public void Mark(long firstKey, Span<float> weights)
    {
        int found = Array.BinarySearch(Ends, firstKey);
        for (int run = found >= 0
            ? found + 1
            : ~found; run < Starts.Length && Starts[run] < firstKey + weights.Length; run++)
        {
            Range marked =
                (int)Math.Max(0, Starts[run] - firstKey)..(int)Math.Min(weights.Length, Ends[run] - firstKey);
            foreach (ref float weight in weights[marked])
            {
                weight = weight > 0 ? -weight : weight;
            }
        }
    }
}
