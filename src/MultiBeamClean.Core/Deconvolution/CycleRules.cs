using MultiBeamClean.Beams;
using MultiBeamClean.Model;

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

    // An error of this share of the noise, at the worst pixel, adds nothing that could be measured.
    private const double LostShare = 0.1;

    // The automatic mask reaches to where a component's own response is a fifth of its peak.
    private const double MaskWidths = 0.75;

    private readonly ScaleSpace scales = new(beams.Geometry, settings.ScalesPixels, settings.Mask, job);
    private Lazy<ScoreNoise>? noise;
    private bool hasReachedMaskLevel;

    /// <summary>
    /// Of the residuals last assessed, and never below the thermal noise. A clean with no automatic levels never needs
    /// it.
    /// </summary>
    public ScoreNoise Noise => noise!.Value;

    public double PeakJy => scales.PeakJy;

    public ScoreMap PointMap => scales.PointMap;

    public double LeastSigmaJy { get; private set; }

    private double StopLevelJy => Math.Max(settings.ThresholdJy, settings.AutoThreshold > 0 ? Noise.LevelJy(settings.AutoThreshold) : 0);

    private double MaskLevelJy => settings.AutoMask > 0 ? Noise.LevelJy(settings.AutoMask) : 0;

    /// <summary>
    /// Adds the cycle to the history, and lifts the automatic mask if something has risen above its level.
    /// </summary>
    public CleanState Assess(CleanState state, INormalEquations equations)
    {
        ResidualImages residuals = equations.Residuals;
        scales.Compute(equations);
        double fluxJy = state.Model.Components().Where(component => beams.Geometry.Contains(component.L, component.M))
            .Sum(component => Vectors.Dot(component.Coefficients, beams.Terms.Means));
        LeastSigmaJy = LeastNoiseShare * state.Model.Sources.Select(source => source.StrengthJy)
            .Append(FirstPeakJy(state)).Max();
        double scatterJy = Statistics.ImageSigma(residuals.Mean);

        // A deep clean fits the noise, and the image then looks quieter than the data allow.
        noise = new(() => new ScoreNoise(residuals.Terms, LeastSigmaJy, job, scatterJy > 0
            ? double.MaxNumber(1, equations.Noise.WhiteJy / scatterJy) : 1));
        if (scales.Scales.Length > 1 && scales.PointMap.PeakJy <= DeepSlack
            * Math.Max(MaskLevelJy, settings.AutoThreshold > 0 ? StopLevelJy : 0))
        {
            scales.RankByNoise(Noise);
        }

        var cycle = new MajorCycle(state.History.Length, state.Iterations, PeakJy, scatterJy, fluxJy);
        job.Verbose(Invariant(
            $"Major cycle {cycle.Number}: {cycle.Iterations} iterations, peak {FluxDensity.FromJy(PeakJy)}, noise {FluxDensity.FromJy(cycle.NoiseJy)}, model {FluxDensity.FromJy(fluxJy)}"));

        // Sources that are fitted after a cycle move the peaks that it left at the level, to either side.
        hasReachedMaskLevel = settings.IsUnattended && state.History is [.., var last]
            && last.Iterations < state.Iterations && (1 - settings.MajorGain) * last.PeakJy < MaskLevelJy
            && scatterJy < ThermalNoise.NearRatio * equations.Noise.ThermalJy;
        bool isDeep = PeakJy <= DeepSlack * MaskLevelJy;
        return state with { History = [.. state.History, cycle], DeepMask = isDeep ? state.DeepMask : null };
    }

    /// <summary>
    /// Whether nothing is left above the automatic mask's level, so that only that mask can take the clean deeper.
    /// </summary>
    public bool NeedsMask(CleanState state) =>
        state.DeepMask is null && PeakJy <= (hasReachedMaskLevel ? DeepSlack : 1) * MaskLevelJy;

    /// <summary>Sets the automatic mask, if it is needed, around the components on pixels.</summary>
    public CleanState Masked(CleanState state) => NeedsMask(state)
        ? state with { DeepMask = scales.Surroundings(state.Model.Pixels, beams.RestoringBeam, MaskWidths) }
        : state;

    /// <summary>
    /// Widens the automatic mask to all scales, and to the surroundings of all emission that stands out. With few
    /// baselines the sidelobes of a resolved source pass for noise, and only cleaning around it can lower them.
    /// </summary>
    public CleanState Widened(CleanState state, float[] residual)
    {
        const double EmissionSigmas = 4, WideWidths = 1.5;
        (float[] restored, var painter) = ([.. residual], new Painter(beams.Geometry, beams.RestoringBeam));
        Component[] inside = [.. state.Model.Components().Where(one => beams.Geometry.Contains(one.L, one.M))];
        Array.ForEach(inside, one => painter.Add(restored, one, one.Coefficients[0]));
        double levelJy = EmissionSigmas * Noise.SigmasJy[0];
        Component[] emission = Array.FindAll(inside, one =>
            Math.Abs(restored[Painter.Neighbours(beams.Geometry, one.L, one.M)[0].Pixel]) > levelJy);
        return state with { DeepMask = scales.Footprint(emission, beams.RestoringBeam, WideWidths) };
    }

    /// <summary>
    /// Whether the errors of a rough image of these residuals are within those allowed in the first or, unless more
    /// than the usual accuracy was asked of an unattended clean, lost in the noise.
    /// </summary>
    public bool IsRoughEnough(CleanState state) => beams.Dirty.Data is { Settings.Accuracy: double accuracy }
        && Gridding.Gridder.RoughAccuracy * PeakJy < Math.Max(
            accuracy * FirstPeakJy(state),
            settings.IsUnattended && accuracy >= ImagingSettings.DefaultAccuracy ? LostShare * Noise.SigmasJy[0] : 0);

    public StopReason? ReasonToStop(CleanState state)
    {
        double peakJy = PeakOf(state);
        return !double.IsFinite(peakJy) ? StopReason.Diverged
            : peakJy <= settings.ThresholdJy && settings.ThresholdJy > 0 ? StopReason.Threshold
            : peakJy <= (state.DeepMask is null ? 1 : DeepSlack) * StopLevelJy && StopLevelJy > 0 ? StopReason.NoiseLevel
            : state.DeepMask is { Length: 0 } || (settings.IsUnattended && FirstPeakJy(state) == 0)
                ? StopReason.NoiseLevel
            : state.Iterations >= settings.Iterations ? StopReason.IterationLimit
            : peakJy <= RoundingShare * FirstPeakJy(state) ? StopReason.Converged
            : null;
    }

    /// <summary>Runs one minor cycle, no deeper than <paramref name="leastJy"/>. Also gives the level that it aimed for.</summary>
    public (Component[] Step, int Iterations, double FloorJy) Clean(CleanState state, INormalEquations equations,
        double leastJy = 0)
    {
        CrossBeams crossBeams = equations.CrossBeams(job);
        double peakJy = PeakOf(state), share = Math.Pow(1 - settings.MajorGain, Math.ScaleB(1, -state.Setbacks));
        double floorJy = Math.Max(Math.Max(share * peakJy, leastJy), Undershoot * Math.Max(StopLevelJy, state.DeepMask is null ? MaskLevelJy : 0));
        floorJy = Math.Clamp(floorJy, Math.Min(RoundingShare * FirstPeakJy(state), peakJy), peakJy);
        (ActiveScale[] active, double excludedJy) =
            scales.Strongest(floorJy / 2, MinorCycle.PixelsAllowed(crossBeams), state.DeepMask, state.Model.Pixels);

        // What was left out is mostly sidelobes, which fall too; any source among it has sidelobes below a third of its height.
        floorJy = Math.Max(floorJy, excludedJy / 3);
        job.Progress(Invariant($"Cleaning: peak {FluxDensity.FromJy(peakJy)}"), (double)state.Iterations / settings.Iterations);
        if (active.Length == 0)
        {
            return ([], 0, floorJy);
        }

        using var minor = new MinorCycle(active, (a, b) => scales.Between(crossBeams, a, b));
        double[] gains = Array.ConvertAll(beams.Terms.UserTerms, term => settings.GainOf(beams.Basis?.OrderOf(term) ?? term));
        (Component[] step, int iterations) = minor.Run(gains, floorJy, settings.Iterations - state.Iterations, job);
        double[] unimaged = new double[beams.TermCount - crossBeams.TermCount];
        step = Array.ConvertAll(step, one => one with { Coefficients = [.. one.Coefficients, .. unimaged] });
        return (step, iterations, floorJy);
    }

    private double FirstPeakJy(CleanState state) => state.History.Length > 0 ? state.History[0].PeakJy : PeakJy;

    private double PeakOf(CleanState state) => state.DeepMask is null ? PeakJy : scales.PeakAmong(state.DeepMask);
}
