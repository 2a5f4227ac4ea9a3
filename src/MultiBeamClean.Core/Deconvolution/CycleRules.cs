using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution;

/// <summary>Reads fresh residuals, and decides whether to stop, how deep to go next, and on which pixels.</summary>
internal sealed class CycleRules(OrthogonalBeamSet beams, CleanSettings settings, Job job)
{
    // Residuals come from differences of single-precision numbers as large as the first peak.
    private const double RoundingShare = 2e-7;

    // Noise-free data have no noise to stop at, so this share of the first peak stands in for it.
    private const double LeastNoiseShare = 2e-6;

    // Aiming a little below a level saves the cycles that would be spent on pixels just above it.
    private const double Undershoot = 0.95;

    // Within the mask the levels are a matter of taste, and holding to them exactly would only cost cycles.
    private const double DeepSlack = 1.2;

    private readonly ScoreMap map = new(beams.Geometry, settings.Mask);
    private Lazy<ScoreNoise>? noise;

    /// <summary>Of the residuals last assessed. A clean with no automatic levels never needs it.</summary>
    public ScoreNoise Noise => noise!.Value;

    public double PeakJy => map.PeakJy;

    public double LeastSigmaJy { get; private set; }

    /// <summary>Whether nothing is left above the automatic mask's level, or above the stopping level if that is higher.</summary>
    public bool IsDeep => PeakJy <= DeepSlack * Math.Max(MaskLevelJy, StopLevelJy);

    private double StopLevelJy => Math.Max(settings.ThresholdJy, settings.AutoThreshold > 0 ? Noise.LevelJy(settings.AutoThreshold) : 0);

    private double MaskLevelJy => settings.AutoMask > 0 ? Noise.LevelJy(settings.AutoMask) : 0;

    /// <summary>Adds the cycle to the history, and sets or lifts the automatic mask.</summary>
    public CleanState Assess(CleanState state, ResidualImages residuals, double otherPeakJy = 0)
    {
        map.Compute(residuals.Terms, job);
        double fluxJy = state.Model.Components(beams.Geometry).Sum(component => Vectors.Dot(component.Coefficients, beams.Terms.Means));
        LeastSigmaJy = LeastNoiseShare * Math.Max(FirstPeakJy(state), Math.Max(otherPeakJy, state.Model.Variables.Select(part => part.RmsJy).DefaultIfEmpty().Max()));
        noise = new(() => new ScoreNoise(residuals.Terms, LeastSigmaJy, job));
        var cycle = new MajorCycle(state.History.Length, state.Iterations, PeakJy, Statistics.RobustSigma(residuals.Mean), fluxJy);
        job.Verbose(Invariant(
            $"Major cycle {cycle.Number}: {cycle.Iterations} iterations, peak {FluxDensity.FromJy(PeakJy)}, noise {FluxDensity.FromJy(cycle.NoiseJy)}, model {FluxDensity.FromJy(fluxJy)}"));
        bool masked = PeakJy <= (state.DeepMask is null ? 1 : DeepSlack) * MaskLevelJy;
        return state with { History = [.. state.History, cycle], DeepMask = masked ? state.DeepMask ?? Surroundings(state.Model.Pixels) : null };
    }

    public StopReason? ReasonToStop(CleanState state)
    {
        double peakJy = PeakOf(state);
        return !double.IsFinite(peakJy) ? StopReason.Diverged
            : peakJy <= settings.ThresholdJy && settings.ThresholdJy > 0 ? StopReason.Threshold
            : peakJy <= (state.DeepMask is null ? 1 : DeepSlack) * StopLevelJy && StopLevelJy > 0 ? StopReason.NoiseLevel
            : state.DeepMask is { Length: 0 } ? StopReason.NoiseLevel
            : state.Iterations >= settings.Iterations ? StopReason.IterationLimit
            : peakJy <= RoundingShare * FirstPeakJy(state) ? StopReason.Converged
            : null;
    }

    /// <summary>Runs one minor cycle, no deeper than <paramref name="leastJy"/>. Also gives the level that it aimed for.</summary>
    public (SkyModel Step, int Iterations, double FloorJy) Clean(CleanState state, INormalEquations equations, double leastJy = 0)
    {
        CrossBeams crossBeams = equations.CrossBeams(job);
        double peakJy = PeakOf(state), share = Math.Pow(1 - settings.MajorGain, Math.ScaleB(1, -state.Setbacks));
        double floorJy = Math.Max(Math.Max(share * peakJy, leastJy), Undershoot * Math.Max(StopLevelJy, state.DeepMask is null ? MaskLevelJy : 0));
        floorJy = Math.Clamp(floorJy, Math.Min(RoundingShare * FirstPeakJy(state), peakJy), peakJy);
        (int[] pixels, double excludedJy) = map.Strongest(floorJy / 2, MinorCycle.PixelsAllowed(crossBeams), state.DeepMask, job);

        // What was left out is mostly sidelobes, which fall too; any source among it has sidelobes below a third of its height.
        floorJy = Math.Max(floorJy, excludedJy / 3);
        job.Progress(Invariant($"Cleaning: peak {FluxDensity.FromJy(peakJy)}"), (double)state.Iterations / settings.Iterations);
        using var minor = new MinorCycle(pixels, beams.Geometry.Width, equations.Residuals.Terms, crossBeams);
        double[] gains = Array.ConvertAll(beams.Terms.UserTerms, term => settings.GainOf(beams.Basis?.OrderOf(term) ?? term));
        (SkyModel step, int iterations) = minor.Run(gains, floorJy, settings.Iterations - state.Iterations, job);
        return (step, iterations, floorJy);
    }

    private double FirstPeakJy(CleanState state) => state.History.Length > 0 ? state.History[0].PeakJy : PeakJy;

    private double PeakOf(CleanState state) => state.DeepMask is null ? PeakJy : map.PeakAmong(state.DeepMask);

    private int[] Surroundings(int[] pixels)
    {
        const double RadiusWidths = 0.75;
        var stamp = new BeamStamp(beams.Geometry, beams.RestoringBeam, RadiusWidths);
        var near = new float[beams.Geometry.PixelCount];
        Array.ForEach(pixels, pixel => stamp.AddAtPixel(near, pixel, 1));
        return [.. Enumerable.Range(0, near.Length).Where(pixel => near[pixel] > 0 && (settings.Mask?[pixel] ?? true))];
    }
}
