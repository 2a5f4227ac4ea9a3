namespace MultiBeamClean.Visibilities;

/// <summary>The rows of one baseline that become one.</summary>
internal readonly record struct AveragedRow(int Bin, int Scan, int Antenna1, int Antenna2);

/// <summary>One block of averages: the blocks it reads, and the averages in them that are its own to make.</summary>
internal sealed class AveragingChunk(int layoutIndex)
{
    public int LayoutIndex => layoutIndex;

    /// <summary>Blocks in which its averages begin.</summary>
    public List<int> Own { get; } = [];

    /// <summary>Later blocks in which they go on.</summary>
    public List<int> Further { get; } = [];

    /// <summary>Averages in its own blocks that an earlier chunk began.</summary>
    public HashSet<AveragedRow> Foreign { get; } = [];

    public long SampleCount { get; set; }
}

/// <summary>Which integrations are averaged together, and where their rows lie, in whatever order those come.</summary>
internal sealed class AveragingPlan
{
    // As for scans: a gap is where several integrations are missing.
    private const double GapSteps = 3;

    // An integration joins if it overruns the interval by less than this much of itself.
    private const double OverrunSteps = 0.25;

    private readonly double[] timesMjd;
    private readonly int[] bins;

    /// <param name="source">The set's blocks, perhaps with other channels.</param>
    public AveragingPlan(IVisibilitySource source, double[] timesMjd, double seconds, Job job)
    {
        this.timesMjd = timesMjd;
        int[] scans = [.. timesMjd.Select(_ => int.MaxValue)], firstTimes = new int[source.BlockCount];
        job.For(source.BlockCount, index =>
        {
            var seen = source.ReadBlock(index).Rows.Select(row => (row.TimeMjd, row.Scan)).Distinct()
                .Select(row => (Time: Array.BinarySearch(timesMjd, row.TimeMjd), row.Scan)).Where(row => row.Time >= 0)
                .ToList();
            firstTimes[index] = seen.Select(row => row.Time).DefaultIfEmpty(timesMjd.Length - 1).Min();
            lock (scans)
            {
                seen.ForEach(row => scans[row.Time] = Math.Min(scans[row.Time], row.Scan));
            }

            job.Progress("Finding scans", (index + 1.0) / source.BlockCount);
        });
        bins = Bin(scans, seconds);
        BinTimesMjd = [.. timesMjd.Index().GroupBy(time => bins[time.Index], time => time.Item)
            .Select(bin => bin.First() + bin.Average(mjd => mjd - bin.First()))];
        for (int index = firstTimes.Length - 2; index >= 0; index--)
        {
            firstTimes[index] = Math.Min(firstTimes[index], firstTimes[index + 1]);
        }

        FindChunks(source, firstTimes, job);
    }

    public double[] BinTimesMjd { get; }

    public List<AveragingChunk> Chunks { get; } = [];

    public bool JoinsAny => BinTimesMjd.Length < timesMjd.Length;

    /// <summary>Null for a row at a time that has no usable samples.</summary>
    public AveragedRow? AverageOf(in VisibilityRow row) =>
        Array.BinarySearch(timesMjd, row.TimeMjd) is >= 0 and int time
        ? new AveragedRow(bins[time], row.Scan, row.Antenna1, row.Antenna2)
        : null;

    private int[] Bin(int[] scans, double seconds)
    {
        double StepTo(int time) => time < 1 || time >= timesMjd.Length
            ? double.PositiveInfinity
            : (timesMjd[time] - timesMjd[time - 1]) * Mjd.SecondsPerDay;
        var found = new int[timesMjd.Length];
        for (int time = 1, first = 0; time < found.Length; time++)
        {
            double step = StepTo(time), usual = Math.Min(step, Math.Min(StepTo(time - 1), StepTo(time + 1)));
            double filled = ((timesMjd[time] - timesMjd[first]) * Mjd.SecondsPerDay) + usual;
            bool joins = scans[time] == scans[time - 1] && step <= (GapSteps + OverrunSteps) * usual
                && filled <= seconds + (OverrunSteps * usual);
            (found[time], first) = joins ? (found[time - 1], first) : (found[time - 1] + 1, time);
        }

        return found;
    }

    /// <param name="firstTimes">For each block, the earliest time in it or in any later one.</param>
    private void FindChunks(IVisibilitySource source, int[] firstTimes, Job job)
    {
        Dictionary<int, Dictionary<(int Layout, AveragedRow Row), AveragingChunk>> ownersByBin = [];
        Dictionary<int, AveragingChunk> filling = [];
        for (int index = 0, oldestBin = 0; index < source.BlockCount; index++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            job.Progress("Planning the averages", (double)index / source.BlockCount);
            for (; oldestBin < bins[firstTimes[index]]; oldestBin++)
            {
                ownersByBin.Remove(oldestBin);
            }

            VisibilityBlock block = source.ReadBlock(index);
            int layout = block.LayoutIndex;
            AveragingChunk? chunk = filling.GetValueOrDefault(layout);
            if (chunk is not { SampleCount: < VisibilityBlock.TargetSampleCount })
            {
                filling[layout] = chunk = new AveragingChunk(layout);
            }

            long countBefore = chunk.SampleCount;
            List<(AveragedRow Row, AveragingChunk Owner)> begun = [];
            foreach (AveragedRow row in block.Rows.Select(row => AverageOf(row)).OfType<AveragedRow>().Distinct())
            {
                var owners = ownersByBin.GetValueOrDefault(row.Bin) ?? (ownersByBin[row.Bin] = []);
                if (owners.TryAdd((layout, row), chunk))
                {
                    chunk.SampleCount += source.Observation.Layouts[layout].Count;
                }
                else
                {
                    begun.Add((row, owners[(layout, row)]));
                }
            }

            bool isOwn = chunk.SampleCount > countBefore;
            if (isOwn)
            {
                Chunks.AddRange(countBefore == 0 ? [chunk] : []);
                chunk.Own.Add(index);
                chunk.Foreign.UnionWith(begun.Where(row => row.Owner != chunk).Select(row => row.Row));
            }

            foreach (AveragingChunk owner in begun.Select(row => row.Owner).Distinct()
                .Where(owner => !isOwn || owner != chunk))
            {
                owner.Further.Add(index);
            }
        }
    }
}
