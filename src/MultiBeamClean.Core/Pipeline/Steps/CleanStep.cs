using MultiBeamClean.Calibration;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>A minor cycle, after which compact clusters become sources. Its levels in sigma are its price.</summary>
internal sealed class CleanStep : IStep
{
    // Sources need be fitted only so well that the next cycle does not clean their errors.
    private const double ToleranceShare = 0.1;

    public Proposal? Propose(Fit fit)
    {
        (Imager imager, CleanState state) = (fit.Imager, fit.State);
        if (imager.Imaged != state.Explanation || imager.Rules.NeedsMask(state)
            || imager.Rules.ReasonToStop(state) is not null)
        {
            return null;
        }

        (Component[] step, int iterations, double depthJy) = imager.Rules.Clean(state, imager.Cleaned);
        state = state with { Model = state.Model.Plus(1, step), Iterations = state.Iterations + iterations };
        List<SkyModel> models = [state.Model];
        if (state.DeepMask is null)
        {
            var beam = new ShiftedBeam(imager.Beams.MeanBeam);
            var merger = new PointMerger(
                beam, fit.Beam, beam.ResidualAfter(step, imager.Equations.Residuals.Mean, fit.Job), depthJy);
            SkyModel merged = merger.Merge(state.Model, imager.MostSources, fit.Job.Cancellation);
            models.InsertRange(0, merged.Pixels == state.Model.Pixels ? [] : [merged]);
        }

        double toleranceJy = Math.Max(ToleranceShare * depthJy, imager.NoiseJy * depthJy / imager.Rules.PeakJy);
        IEnumerable<Fit> better = models
            .Select(model => SourceFitter.Refit(fit.With(state with { Model = model }), toleranceJy))
            .Where(tried => fit.GainOf(tried) > 0);

        // Merging can hand a peak to a source that cannot hold it, and every later cycle would then do the same. So
        // once the peak stops falling, a merger must be worth what it loses.
        Fit? next = state.History is [.., var before, var now] && now.PeakJy > before.PeakJy / 2
            ? better.MaxBy(tried => fit.GainOf(tried) - (Objective.ParameterPrice * tried.Model.Count))
            : better.FirstOrDefault();
        return next is not null
            ? Proposal.Measured(fit, next, 0, Invariant($"Cleaned down to {FluxDensity.FromJy(depthJy)}."))
            : new Proposal(() => fit.With(fit.State with { Setbacks = state.Setbacks + 1 }), 1, 0,
                "The cycle overshot, so later ones go less deep.");
    }
}

/// <summary>
/// Cleans on below the level at which noise could be taken for a source, but only around what was found.
/// </summary>
internal sealed class DeepCleanStep : IStep
{
    // Noise gives a few wide components in a sky of points, but they hold less than this share of its flux.
    private const double ExtendedShare = 0.01;

    public Proposal? Propose(Fit fit)
    {
        CycleRules rules = fit.Imager.Rules;
        if (fit.IsFarFromThermal && fit.Imager.Settings.AutoMask > 0 && !fit.Model.IsEmpty)
        {
            if (HasUnsolvedGains(fit))
            {
                return null;
            }

            Proposal? wide = new CleanStep()
                .Propose(fit.With(rules.Widened(fit.State, fit.Imager.Equations.Residuals.Mean)));
            return wide is null ? null : wide with { Price = fit.WorthRefining(1) };
        }

        Proposal? deep = rules.NeedsMask(fit.State) ? new CleanStep().Propose(fit.With(rules.Masked(fit.State))) : null;
        return deep?.Next() is { } next && IsComplete(fit, next) ? deep with { Next = next.AsFinal } : deep;
    }

    // All other steps have found nothing. One cycle takes faint points down to the noise, and uncovers nothing new.
    private static bool IsComplete(Fit fit, Fit next) =>
        !fit.HoldsMoreThanNoise && next.State.DeepMask is not null
        && fit.Imager.Settings is { ThresholdJy: 0, AutoThreshold: >= CleanSettings.DefaultAutoThreshold } settings
        && next.State.Iterations < settings.Iterations
        && next.Model.Pixels.Where(pixel => pixel.Shape is not PointShape).Sum(pixel => pixel.StrengthJy)
            <= ExtendedShare * next.Model.Sources.Sum(source => source.StrengthJy);

    // Enough pixels can fit errors of the gains too, and would hide them behind a noise that looks thermal.
    private static bool HasUnsolvedGains(Fit fit) =>
        fit.Imager.Settings.Calibration is { Mode: SelfCalibration.None } options
        && new SelfCalibrator(fit.Data, options with { Mode = SelfCalibration.Auto }, fit.Imager.WhiteVariance, fit.Job)
            .Solve(fit.State.Explanation, withAmplitudes: true, null).Evidence
            > Objective.PriceOf(fit.Data.Set.Antennas.Count);
}
