using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Calibration;

/// <param name="Gains">Null if the data ask for none.</param>
/// <param name="Evidence">The fall in −2 ln L from gains of one, net of their price.</param>
/// <param name="ModelScale">The factor by which the model is best scaled under them.</param>
internal sealed record GainSolution(GainTable? Gains, double Evidence, double ModelScale = 1)
{
    /// <summary>Why no solution could be tried, if none could.</summary>
    public string? Obstacle { get; init; }
}

/// <summary>One solution for the gains against a whole model, which may vary with time.</summary>
internal sealed class SelfCalibrator(MeasurementOperator data, CalibrationOptions options, double whiteVariance,
    Job job)
{
    private VisibilitySet Set => data.Set;

    private int AntennaCount => Set.Antennas.Count;

    /// <param name="free">The source whose change could pass for a gain, if any.</param>
    public GainSolution Solve(Explanation model, bool withAmplitudes, Component? free)
    {
        if (AntennaCount < CalibrationOptions.AntennasForPhases || model.Sky.IsEmpty || !(whiteVariance > 0))
        {
            string cause = AntennaCount < CalibrationOptions.AntennasForPhases
                ? Invariant($"there are too few antennas ({AntennaCount}; phases need ")
                    + Invariant($"{CalibrationOptions.AntennasForPhases})")
                : "there is too little signal (the model is empty)";
            return new GainSolution(null, 0) { Obstacle = cause };
        }

        withAmplitudes &= AntennaCount >= CalibrationOptions.AntennasForAmplitudes;
        Emitter[] sources = free is null || !withAmplitudes ? [] : [Emitter.Like(free, Emitter.OneJansky)];
        int[] intervals = Intervals(sources.Length);
        var sums = new GainSums(data, model, intervals, sources, [], job);
        (double[] timesMjd, GainTable? old) = (Binning.Means(Set.Survey.TimesMjd, intervals), model.Instrument.Gains);
        var solver = new GainSolver(sums, StartOf(old, intervals), StepsOf(timesMjd), options.IntervalSeconds is null,
            whiteVariance);
        if (solver.SignalToNoise() is < CalibrationOptions.LeastSignalToNoise and double ratio)
        {
            return new GainSolution(null, 0) { Obstacle =
                Invariant($"there is too little signal ({ratio:0.0} sigma for an antenna)") };
        }

        ClosureNoise closure = solver.Closure();
        if (old is null && options.Mode == SelfCalibration.Auto && !closure.SuggestsGains(withAmplitudes))
        {
            return new GainSolution(null, 0);
        }

        solver.Solve(withAmplitudes, sources.Length > 0, closure);

        // A source that the rest of the sky shows to be steady is the best guide to the common gain.
        if (sources.Length > 0 && free!.Variation is null && solver.HasCommonFactor
            && new VariabilityTest(timesMjd, solver.ChangeWeights)
                .Run(solver.ChangesJy, 1).LogProbability > Math.Log(Objective.FalseAlarmRate))
        {
            solver.Solve(withAmplitudes, isSourceFree: false, solver.Closure());
        }

        if (!(solver.Parameters > 0))
        {
            return new GainSolution(null, 0);
        }

        var gains = new GainTable(NamesOf(Set), [Spread(solver.Logs(), intervals), .. old?.Logs[1..] ?? []],
            old?.Profiles ?? [], old?.Names ?? [])
        {
            FluxErrors = Array.ConvertAll(intervals, interval => solver.FluxErrors[interval]),
            IsSolved = Spread(solver.IsSolved, intervals),
            Parameters = solver.Parameters,
        };
        return new GainSolution(gains, solver.Evidence, solver.ModelScale);
    }

    /// <summary>
    /// One step for a delay across the band or for gains of each window, whichever the residuals ask for more.
    /// </summary>
    public GainSolution SolveAcrossBand(Explanation model, bool withAmplitudes)
    {
        (string Name, double[] Values)[] profiles = [.. Profiles()];
        if (profiles.Length == 0 || AntennaCount < CalibrationOptions.AntennasForPhases || model.Sky.IsEmpty
            || !(whiteVariance > 0))
        {
            return new GainSolution(null, 0);
        }

        int[] intervals = Intervals(0);
        var sums = new GainSums(data, model, intervals, [], Array.ConvertAll(profiles, profile => profile.Values), job);
        GainTable old = model.Instrument.Gains
            ?? new GainTable(NamesOf(Set), [new Complex[intervals.Length * AntennaCount]], [], [])
        {
            IsSolved = Spread(Array.ConvertAll(sums.Spectral[0], cell => cell.ModelPower > 0), intervals),
            FluxErrors = new double[intervals.Length],
        };
        double[] steps = StepsOf(Binning.Means(Set.Survey.TimesMjd, intervals));
        ClosureNoise closure = new GainSolver(sums, StartOf(old, intervals), steps, true, whiteVariance).Closure();
        (string Name, double[] Values, Complex[] Logs, double Evidence)[] terms = [.. profiles.Select((profile, at) =>
        {
            bool isWindow = profile.Name != GainTable.Delay;
            Complex[] before = Array.IndexOf(old.Names, profile.Name) is >= 0 and int term
                ? old.Logs[term + 1]
                : new Complex[old.Logs[0].Length];
            (Complex[] logs, double evidence) =
                Improve(before, sums.Spectral[at], intervals, steps, closure, isWindow, withAmplitudes && isWindow);
            return (profile.Name, profile.Values, logs, evidence);
        })];
        var best = terms.GroupBy(term => term.Name == GainTable.Delay)
            .MaxBy(family => family.Sum(term => term.Evidence))!.ToArray();
        int[] kept =
            [.. Enumerable.Range(0, old.Names.Length).Where(term => !best.Any(one => one.Name == old.Names[term]))];
        GainTable gains = old with
        {
            Logs = [old.Logs[0], .. kept.Select(term => old.Logs[term + 1]), .. best.Select(term => term.Logs)],
            Profiles = [.. kept.Select(term => old.Profiles[term]), .. best.Select(term => term.Values)],
            Names = [.. kept.Select(term => old.Names[term]), .. best.Select(term => term.Name)],
        };
        return new GainSolution(gains, best.Sum(term => term.Evidence));
    }

    private static string[] NamesOf(VisibilitySet set) => [.. set.Antennas.Select(antenna => antenna.Name)];

    private static double[] StepsOf(double[] timesMjd)
    {
        double[] steps = [0, .. timesMjd.Zip(timesMjd.Skip(1), (earlier, later) => later - earlier)];
        return steps.Length > 1 ? Vectors.Scaled(steps, 1 / Statistics.Median(steps[1..])) : steps;
    }

    // Returns the new logarithms, and how much better than the old ones they are.
    private (Complex[] Logs, double Evidence) Improve(
        Complex[] before, ModelSums[] cells, int[] intervals, double[] steps, ClosureNoise closure, bool isWindow,
            bool withAmplitudes)
    {
        // All antennas move at once, and each sees the others' errors as well as its own.
        double share = (AntennaCount - 1.0) / AntennaCount, total = 0;
        Complex[] old = Gather(before, intervals);
        Complex[] changes = Array.ConvertAll(cells, cell => !(cell.ModelPower > 0) ? 0
            : isWindow ? new Complex((1 + (cell.ModelResidual / cell.ModelPower)).Magnitude - 1,
                (cell.ModelResidual + cell.ModelPower).Phase)
            : cell.ModelResidual / cell.ModelPower);
        var logs = new Complex[old.Length];
        var smoother = new WalkSmoother(steps, 1, 1);
        double noise = closure.VarianceOver(Math.Sqrt(steps.Length), false);
        foreach (bool isAmplitude in withAmplitudes ? (bool[])[false, true] : [false])
        {
            // What all antennas share in one window is the spectrum of the sky.
            double[] shared =
                [.. changes.Chunk(AntennaCount).Select(all => isAmplitude ? all.Average(change => change.Real) : 0)];
            double Part(Complex value) => isAmplitude ? value.Real : value.Imaginary;
            for (int antenna = 0; antenna < AntennaCount; antenna++)
            {
                int[] places =
                    [.. Enumerable.Range(0, steps.Length).Select(interval => (interval * AntennaCount) + antenna)];
                Complex[] residuals =
                    Array.ConvertAll(places, at => (Complex)(share * (Part(changes[at]) - shared[at / AntennaCount])));
                Complex[] values = [.. places.Zip(residuals, (at, residual) => residual + Part(old[at]))];
                double[] weights = Array.ConvertAll(places, at => cells[at].ModelPower / noise);
                Complex[] smooth = smoother.Smooth(values, weights, smoother.Choose(values, weights).Rate).Values;
                total += smoother.Choose(residuals, weights).Evidence;
                Array.ForEach(places, at => logs[at] +=
                    smooth[at / AntennaCount] * (isAmplitude ? 1 : Complex.ImaginaryOne));
            }
        }

        return (Spread(logs, intervals), total);
    }

    private IEnumerable<(string Name, double[] Values)> Profiles()
    {
        int[] windows = [.. Set.Observation.Layouts.SelectMany(layout => layout.Windows)];
        double[] hz = Set.Survey.FrequenciesHz;
        if (Set.ChannelCount > Set.Windows.Count)
        {
            double middleHz = Vectors.Dot(hz, data.Samples.ChannelWeights);
            yield return (GainTable.Delay,
                Array.ConvertAll(hz, own => (own - middleHz) / (Set.MaxFrequencyHz - Set.MinFrequencyHz)));
        }

        foreach (int window in Set.Windows.Count > 1 ? Set.Windows : [])
        {
            yield return (GainTable.NameOfWindow(window), Array.ConvertAll(windows, own => own == window ? 1.0 : 0));
        }
    }

    private int[] Intervals(int sourceCount)
    {
        double[] timesMjd = Set.Survey.TimesMjd;
        if (options.IntervalSeconds is { } seconds)
        {
            int[] given = Binning.ByWidth(timesMjd, seconds / Mjd.SecondsPerDay);
            MemoryBudget.Require(job, (given[^1] + 1.0) * GainSums.BytesPerInterval(AntennaCount, sourceCount),
                "Self-calibration", "Use a longer -SolutionInterval.");
            return given;
        }

        double fitting = Set.Processes.Min(
            Math.Max(data.Memory.SumBytes, 64 << 20) / GainSums.BytesPerInterval(AntennaCount, sourceCount));
        int each = (int)Math.Ceiling(timesMjd.Length / Math.Max(1, fitting));
        if (each > 1)
        {
            job.Verbose(Invariant($"For want of memory, gains are solved for {each} integrations at a time."));
        }

        return [.. timesMjd.Select((_, time) => time / each)];
    }

    private Complex[] StartOf(GainTable? old, int[] intervals) => old is null
        ? [.. Enumerable.Repeat(Complex.One, (intervals[^1] + 1) * AntennaCount)]
        : Array.ConvertAll(Gather(old.Logs[0], intervals), Complex.Exp);

    private Complex[] Gather(Complex[] byTime, int[] intervals) =>
        [.. byTime.Chunk(AntennaCount).Where((_, time) => time == 0 || intervals[time] != intervals[time - 1])
            .SelectMany(all => all)];

    private T[] Spread<T>(T[] byInterval, int[] intervals) =>
        [.. intervals.SelectMany(interval => new ArraySegment<T>(byInterval, interval * AntennaCount, AntennaCount))];
}
