using MultiBeamClean.Bases;

namespace MultiBeamClean.Noise;

/// <summary>
/// A set without the rows whose time or coordinates cannot be right. They must go before an image is laid out, because
/// one of them can set its cell or stretch its time axis. Saved results rely on these rules staying as they are.
/// </summary>
internal sealed class RowScreen : IVisibilitySource
{
    // 1950 and 2100: no interferometer's digital data lie outside.
    private const double EarliestMjd = 33282, LatestMjd = 88069;

    // A baseline keeps its length as the Earth turns. Orbits and files without w scatter more, and are allowed to.
    private const double LengthShare = 0.02, LengthSigmas = 10;
    private const int LengthsSampled = 48;

    private readonly VisibilitySet set;
    private readonly int[] antennas, epochs;
    private readonly int baselineCount;
    private readonly Dictionary<long, (double Least, double Most)> lengthsMetres = [];
    private readonly bool[] isStray;

    private RowScreen(VisibilitySet set)
    {
        (this.set, antennas) = (set, Baselines.PlacesOf(set.Survey, set.Observation));
        baselineCount = Baselines.CountOf(set.Antennas.Count);
        HashSet<int> starts = [.. TimeAxis.EpochStarts(set.Survey.TimesMjd)];
        (epochs, isStray) = (Binning.Number(set.IntegrationCount, starts.Contains), new bool[set.IntegrationCount]);
    }

    public Observation Observation => set.Observation;

    public int BlockCount => set.Source.BlockCount;

    /// <summary>The set itself if all its rows pass.</summary>
    public static VisibilitySet Apply(VisibilitySet set, Job job)
    {
        var screen = new RowScreen(set);
        return screen.Survey(set.WithLimit(job)) ? set.Derive(screen, job) : set;
    }

    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = set.Source.ReadBlock(index), screened = block;
        foreach ((int row, int time) in UsableRows(block))
        {
            if (isStray[time] || !Fits(KeyOf(block.Rows[row], time), LengthOf(block.Rows[row])))
            {
                int count = block.Values.Length / block.Rows.Length;
                screened = ReferenceEquals(screened, block)
                    ? block with { Values = [.. block.Values], Weights = [.. block.Weights] } : screened;
                Array.Clear(screened.Values, row * count, count);
                Array.Clear(screened.Weights, row * count, count);
            }
        }

        return screened;
    }

    public IVisibilitySource? Product(Correlation product) => set.Source.Product(product);

    private static double LengthOf(in VisibilityRow row) =>
        Math.Sqrt((row.UMetres * row.UMetres) + (row.VMetres * row.VMetres) + (row.WMetres * row.WMetres));

    private long KeyOf(in VisibilityRow row, int time) =>
        ((long)epochs[time] * baselineCount) + Baselines.IndexOf(antennas[row.Antenna1], antennas[row.Antenna2]);

    private bool Fits(long key, double metres) =>
        !lengthsMetres.TryGetValue(key, out (double Least, double Most) range)
            || (metres >= range.Least && metres <= range.Most);

    private IEnumerable<(int Row, int Time)> UsableRows(VisibilityBlock block)
    {
        double[] timesMjd = set.Survey.TimesMjd;
        for (int row = 0, time = 0, count =
            block.Values.Length / Math.Max(1, block.Rows.Length); row < block.Rows.Length; row++)
        {
            if (block.Weights.AsSpan(row * count, count).ContainsAnyExcept(0))
            {
                time = timesMjd[time] == block.Rows[row].TimeMjd
                    ? time
                    : Array.BinarySearch(timesMjd, block.Rows[row].TimeMjd);
                yield return (row, time);
            }
        }
    }

    // Sets the rules from one pass, and says whether any row breaks them.
    private bool Survey(Job job)
    {
        var rowsAt = new double[set.IntegrationCount];
        int[] epochSizes = [.. epochs.CountBy(epoch => epoch).Select(epoch => epoch.Value)];
        Dictionary<long, (double Least, double Most)> seen = [];
        List<double> sampled = [];
        var garbage = new GarbageMeter(job);
        job.For(BlockCount, index =>
        {
            VisibilityBlock block = set.Source.ReadBlock(index);
            lock (seen)
            {
                foreach ((int row, int time) in UsableRows(block))
                {
                    (long key, double metres) = (KeyOf(block.Rows[row], time), LengthOf(block.Rows[row]));
                    (double least, double most) = seen.GetValueOrDefault(key, (metres, metres));
                    seen[key] = (Math.Min(least, metres), Math.Max(most, metres));
                    rowsAt[time]++;
                    if (time % (1 + (epochSizes[epochs[time]] / LengthsSampled)) == 0)
                    {
                        sampled.AddRange(key, metres);
                    }
                }
            }

            garbage.Discarded(set.Source is MemorySource ? 0 : block.SizeBytes);
        });
        set.Processes.Sum(rowsAt);
        FindStrayTimes(rowsAt);
        foreach (IGrouping<long, double> lengths in set.Processes.Gather([.. sampled]).Chunk(2)
            .GroupBy(pair => (long)pair[0], pair => pair[1]))
        {
            double median = Statistics.Median(lengths), scatter =
                1.4826 * Statistics.Median(lengths.Select(metres => Math.Abs(metres - median)));
            double margin = Math.Max(LengthShare * median, LengthSigmas * scatter);
            lengthsMetres[lengths.Key] =
                lengths.Count() > 2 ? (median - margin, median + margin) : (0, double.MaxValue);
        }

        bool isBroken = isStray.Contains(true)
            || seen.Any(one => !Fits(one.Key, one.Value.Least) || !Fits(one.Key, one.Value.Most));
        return set.Processes.Max(isBroken ? 1 : 0) > 0;
    }

    // Hours away from all other data, a true epoch has at least one integration with most of the usual baselines.
    private void FindStrayTimes(double[] rowsAt)
    {
        double[] timesMjd = set.Survey.TimesMjd;
        double usualRows = Vectors.Dot(rowsAt, rowsAt) / rowsAt.Sum(), middleMjd = Statistics.Median(timesMjd);
        foreach (IGrouping<int, int> epoch in Enumerable.Range(0, rowsAt.Length).GroupBy(time => epochs[time]))
        {
            bool isFew = epoch.Sum(time => rowsAt[time]) < usualRows / 2;
            bool isImpossible = timesMjd[epoch.First()] is < EarliestMjd or > LatestMjd
                && middleMjd is > EarliestMjd and < LatestMjd;
            Array.Fill(isStray, isFew || isImpossible, epoch.First(), epoch.Count());
        }
    }
}
