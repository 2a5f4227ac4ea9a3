using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>The stretches of time that have one gain: the user's, or else as short as there is memory for.</summary>
internal sealed class SolutionIntervals
{
    // The sums of a small set get their memory under any limit.
    private const long LeastBytes = 16 << 20;

    private readonly VisibilitySet set;

    public SolutionIntervals(MeasurementOperator data, double? seconds, Job job)
    {
        set = data.Set;
        double[] timesMjd = set.Survey.TimesMjd;
        long bytes = GainSums.BytesPerInterval(AntennaCount, 1);
        double fitting = set.Processes.Min(Math.Max(1, Math.Max(data.Memory.SumBytes, LeastBytes) / bytes));
        int each = (int)Math.Ceiling(timesMjd.Length / fitting);
        OfTimes = seconds is null
            ? [.. timesMjd.Select((_, time) => time / each)]
            : Binning.ByWidth(timesMjd, seconds / Mjd.SecondsPerDay);
        Steps = WalkSmoother.StepsOf(Binning.Means(timesMjd, OfTimes));
        if (seconds is not null)
        {
            MemoryBudget.Require(job, (double)Steps.Length * bytes, "Self-calibration",
                "Use a longer -SolutionInterval.");
        }
    }

    /// <summary>The interval of each of the set's times.</summary>
    public int[] OfTimes { get; }

    /// <inheritdoc cref="WalkSmoother.StepsOf"/>
    public double[] Steps { get; }

    private int AntennaCount => set.Antennas.Count;

    public Complex[] StartOf(GainTable? old) =>
        old is null ? new Complex[Steps.Length * AntennaCount] : Gather(old.Logs[0]);

    public Complex[] Gather(Complex[] byTime) => [.. byTime.Chunk(AntennaCount)
        .Where((_, time) => time == 0 || OfTimes[time] != OfTimes[time - 1]).SelectMany(all => all)];

    public T[] Spread<T>(T[] byInterval) =>
        [.. OfTimes.SelectMany(interval => new ArraySegment<T>(byInterval, interval * AntennaCount, AntennaCount))];

    public GainTable Table(GainSolver solver) =>
        new([.. set.Antennas.Select(antenna => antenna.Name)], [Spread(solver.Logs())], [], [])
        {
            IsSolved = Spread(solver.IsSolved),
            FluxErrors = new double[OfTimes.Length],
            Parameters = solver.Parameters,
        };
}
