using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Takes away what the rest of the model has come to explain: curves, sources, and pixels that fitted sidelobes.
/// </summary>
internal sealed class PruneStep : IStep
{
    // What was let in at five sigma goes below three, or one near the threshold would come and go for ever.
    private const double KeptSigmas = 3;

    public Proposal? Propose(Fit fit)
    {
        double noiseJy = fit.Imager.NoiseJy, leastJy = KeptSigmas * noiseJy, least = Statistics.LogTailOf(KeptSigmas);
        (SkyModel model, double refund) = (fit.Model, 0);
        foreach ((Component source, SourceSums sums) in fit.Model.Sources.Zip(fit.Sums.Sources))
        {
            if (source.Variation is { } own && fit.Imager.Curves.LogProbability(own, sums, fit.NoiseScale) > least)
            {
                Finding? finding = source.Motion.Moves ? source.Finding : null;
                model = model.Replace(source, source with { Variation = null, Finding = finding });
                refund += Math.Pow(own.RmsJy / noiseJy, 2) + (KeptSigmas * KeptSigmas);
            }
        }

        model = model.Where(one => one.Pixel >= 0 || one.Changes || one.StrengthJy > leastJy);

        // With itself put back, a component that fitted a sidelobe stands on nothing. So may faint, extended emission,
        // which the second try keeps.
        float[] restored = [.. fit.Imager.Equations.Residuals.Mean];
        var painter = new Painter(fit.Imager.Beams.Geometry, fit.Beam);
        Array.ForEach(model.Pixels, pixel => painter.Add(restored, pixel, pixel.Coefficients[0]));
        bool Stands(Component one) =>
            one.Pixel < 0 || fit.State.DeepMask is not null || fit.Imager.Pruned.Contains((one.Pixel, one.Shape))
            || Math.Abs(restored[one.Pixel]) > leastJy;
        SkyModel[] tries = [model.Where(Stands), model.Where(one => Stands(one) || one.Shape is not PointShape), model];
        return tries.DistinctBy(kept => kept.Count)
            .Select(kept => Without(fit, kept, refund))
            .FirstOrDefault(proposal => proposal?.Gain > proposal?.Price);
    }

    private static Proposal? Without(Fit fit, SkyModel kept, double refund)
    {
        int removed = fit.Model.Count - kept.Count;
        refund += removed > 0 ? Objective.PriceOf(1, removed) : 0;
        string description = Invariant($"Took away {removed} components, and any curve that is not needed.");
        Fit next = fit.With(kept);
        Fit Take()
        {
            fit.Imager.Pruned.UnionWith(fit.Model.Pixels.Except(kept.Pixels).Select(one => (one.Pixel, one.Shape)));
            return next;
        }

        return refund > 0 ? new Proposal(Take, fit.GainOf(next), -refund, description) : null;
    }
}
