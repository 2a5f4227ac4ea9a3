using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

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
internal sealed class SelfCalibrator(
    MeasurementOperator data, CalibrationOptions options, double whiteVariance, Job job)
{
    /// <summary>
    /// How many times their share of the residual the directions of the amplitudes must hold, unless they are solved
    /// already. While the model is young they could hide what it lacks, so they wait until they stand well out.
    /// </summary>
    public double AmplitudeMargin { get; init; } = ClosureNoise.SkyMargin;

    /// <summary>That of the image, if a factor common to all antennas is to be looked for.</summary>
    public RestoringBeam? Beam { get; init; }

    private int AntennaCount => data.Set.Antennas.Count;

    /// <param name="free">The source whose change could pass for a gain, if any.</param>
    public GainSolution Solve(Explanation model, bool withAmplitudes, Component? free)
    {
        if (ObstacleTo(model) is { } obstacle)
        {
            return new GainSolution(null, 0) { Obstacle = obstacle };
        }

        (GainTable? old, bool isAuto) = (model.Instrument.Gains, options.Mode == SelfCalibration.Auto);
        Emitter[] sources = free is null || !withAmplitudes ? [] : [Emitter.Like(free, Emitter.OneJansky)];
        var intervals = new SolutionIntervals(data, options.IntervalSeconds, job);
        var sums = new GainSums(data, model, intervals, sources, job);
        var solver = new GainSolver(
            sums, intervals.StartOf(old), intervals.Steps, options.IntervalSeconds is null, whiteVariance);
        if (solver.SignalToNoise() is < CalibrationOptions.LeastSignalToNoise and double ratio)
        {
            string cause = Invariant($"there is too little signal ({ratio:0.0} sigma for an antenna)");
            return new GainSolution(null, 0) { Obstacle = cause };
        }

        // Phases come first: amplitudes are judged on what they leave.
        ClosureNoise closure = solver.Closure();
        bool mayHaveAmplitudes = withAmplitudes && AntennaCount >= CalibrationOptions.AntennasForAmplitudes;
        bool hasAmplitudes = mayHaveAmplitudes && old?.HasAmplitudes == true;
        if (old is not null || !isAuto || closure.SuggestsPhases)
        {
            solver.Solve(hasAmplitudes, closure);
        }

        if (mayHaveAmplitudes && !hasAmplitudes)
        {
            solver.SolveFluxes();
            closure = solver.Closure();
            if (closure.SuggestsAmplitudes(AmplitudeMargin) || (!isAuto && AmplitudeMargin <= ClosureNoise.SkyMargin))
            {
                solver.Solve(withAmplitudes: true, closure);
            }
        }

        GainTable gains = intervals.Table(solver);
        gains = old is null
            ? gains
            : gains with { Logs = [gains.Logs[0], .. old.Logs[1..]], Profiles = old.Profiles, Names = old.Names };
        double levelBefore = gains.SharedLogs().Average();
        (gains, double evidence) =
            withAmplitudes && (gains.HasAmplitudes || Beam is not null) ? WithCommonFactor(model, gains) : (gains, 0);
        double level = gains.HasAmplitudes ? solver.LevelOf(intervals.Gather(gains.Logs[0])) : 0;
        gains = gains with { Logs = [Array.ConvertAll(gains.Logs[0], log => log - level), .. gains.Logs[1..]] };
        double scale = solver.ModelScale() * Math.Exp(2 * (levelBefore - gains.SharedLogs().Average()));
        return gains.Parameters > 0 || gains.Profiles.Length > 0
            ? new GainSolution(gains, solver.Evidence + evidence, scale)
            : new GainSolution(null, 0);
    }

    public string? ObstacleTo(Explanation model) =>
        AntennaCount < CalibrationOptions.AntennasForPhases
            ? Invariant($"there are too few antennas ({AntennaCount}; phases need ")
                + Invariant($"{CalibrationOptions.AntennasForPhases})")
        : model.Sky.IsEmpty || !(whiteVariance > 0) ? "there is too little signal (the model is empty)"
        : null;

    // A common factor that cannot be solved for is held at one, and is as uncertain as the mean of the antennas'
    // errors.
    private (GainTable Gains, double Evidence) WithCommonFactor(Explanation model, GainTable gains)
    {
        Explanation calibrated = model with { Instrument = model.Instrument with { Gains = gains } };
        CommonFactor? common = Beam is null ? null : new CommonGain(data, calibrated, Beam, whiteVariance, job).Solve();
        double[] shared = gains.SharedLogs();
        Complex[] own = [.. gains.Logs[0].Select((log, at) => log - shared[at / AntennaCount])];
        double ScatterOfMean(Complex[] logs, bool[] solved) =>
            2 * Math.Sqrt(logs.Where((_, at) => solved[at]).Sum(log => log.Real * log.Real))
                / Math.Max(1, solved.Count(true));
        Complex[] logs = [.. own.Select((log, at) => new Complex(
            (Math.Abs(log.Real) < 1e-12 ? 0 : log.Real) + ((common?.Logs[at / AntennaCount] ?? 0) / 2),
                log.Imaginary))];
        gains = gains with
        {
            Logs = [logs, .. gains.Logs[1..]],
            FluxErrors = common?.Errors
                ?? [.. own.Chunk(AntennaCount).Zip(gains.IsSolved.Chunk(AntennaCount), ScatterOfMean)],
            Parameters = gains.Parameters + (common?.Parameters ?? 0),
        };
        return (gains, common?.Evidence ?? 0);
    }
}
