using System.Numerics;
using MultiBeamClean.Bases;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>The stretches of time that have one gain: the user's, or else as short as there is memory for.</summary>
internal sealed class SolutionIntervals
{
    // The sums of a small set get their memory under any limit.
    private const long LeastBytes = 16 << 20;

    private const int MostParts = 64;

    private readonly VisibilitySet set;

    public SolutionIntervals(MeasurementOperator data, double? seconds, Job job)
        : this(data.Set, seconds, seconds is null ? FittingIn(data) : int.MaxValue)
    {
        if (seconds is not null)
        {
            MemoryBudget.Require(job, (double)Steps.Length * GainSums.BytesPerInterval(AntennaCount, 1),
                "Self-calibration", "Use a longer -SolutionInterval.");
        }
    }

    // Each epoch starts afresh, since its gains have nothing to do with the last one's.
    private SolutionIntervals(VisibilitySet set, double? seconds, double most)
    {
        this.set = set;
        double[] timesMjd = set.Survey.TimesMjd;
        int[] finest = Binning.ByWidth(timesMjd, seconds / Mjd.SecondsPerDay);
        HashSet<int> epochs = seconds is null ? [.. TimeAxis.EpochStarts(timesMjd)] : [];
        int each = (int)Math.Ceiling((finest[^1] + 1) / most);
        OfTimes = Binning.Number(
            finest.Length, time => finest[time] / each != finest[time - 1] / each || epochs.Contains(time));
        Steps = WalkSmoother.StepsOf(Binning.Means(timesMjd, OfTimes));
    }

    /// <summary>The interval of each of the set's times.</summary>
    public int[] OfTimes { get; }

    /// <inheritdoc cref="WalkSmoother.StepsOf"/>
    public double[] Steps { get; }

    private int AntennaCount => set.Antennas.Count;

    /// <summary>Joins integrations, or the user's intervals, until there are about so many.</summary>
    public static SolutionIntervals AtMost(int count, VisibilitySet set, double? seconds) => new(set, seconds, count);

    /// <summary>Ranges of time that share no interval, for threads to sum at once.</summary>
    public Range[] Parts()
    {
        int count = Math.Min(MostParts, Steps.Length);
        int StartOf(int part) =>
            part == count ? OfTimes.Length : Array.IndexOf(OfTimes, (int)((long)Steps.Length * part / count));
        return [.. Enumerable.Range(0, count).Select(part => StartOf(part)..StartOf(part + 1))];
    }

    public Complex[] StartOf(GainTable? old) =>
        old is null ? new Complex[Steps.Length * AntennaCount] : Gather(old.Logs[0]);

    public Complex[] Gather(Complex[] byTime) => [.. byTime.Chunk(AntennaCount)
        .Where((_, time) => time == 0 || OfTimes[time] != OfTimes[time - 1]).SelectMany(all => all)];

    public T[] Spread<T>(T[] byInterval) =>
        [.. OfTimes.SelectMany(interval => new ArraySegment<T>(byInterval, interval * AntennaCount, AntennaCount))];

    public GainTable Table(GainSolver solver) => Table([solver.Logs()], solver.IsSolved, solver.Parameters);

    /// <param name="logs">[term][interval × antennas + antenna].</param>
    public GainTable Table(Complex[][] logs, bool[] isSolved, double parameters) =>
        new([.. set.Antennas.Select(antenna => antenna.Name)], Array.ConvertAll(logs, Spread), [], [])
        {
            IsSolved = Spread(isSolved),
            FluxErrors = new double[OfTimes.Length],
            Parameters = parameters,
        };

    private static double FittingIn(MeasurementOperator data) => data.Set.Processes.Min(Math.Max(
        1, Math.Max(data.Memory.SumBytes, LeastBytes) / GainSums.BytesPerInterval(data.Set.Antennas.Count, 1)));
}
