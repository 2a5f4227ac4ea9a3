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
        double leastJy = KeptSigmas * fit.Imager.NoiseJy, refund = 0;
        Component[] sources = [.. fit.Model.Sources.Zip(fit.Sums.Sources, (source, sums) =>
        {
            bool isSteady = source.Variation is not null
                && fit.Imager.Curves.LogProbability(source.Variation, sums, fit.NoiseScale)
                    > Statistics.LogTailOf(KeptSigmas);
            refund += isSteady
                ? Math.Pow(source.Variation!.RmsJy / fit.Imager.NoiseJy, 2) + (KeptSigmas * KeptSigmas)
                : 0;
            return isSteady
                ? source with { Variation = null, Finding = source.Motion.Moves ? source.Finding : null }
                : source;
        })];

        // With itself put back, a component that fitted a sidelobe stands on nothing.
        float[] restored = [.. fit.Imager.Equations.Residuals.Mean];
        var painter = new Painter(fit.Imager.Beams.Geometry, fit.Beam);
        Array.ForEach(fit.Model.Pixels, pixel => painter.Add(restored, pixel, pixel.Coefficients[0]));
        bool HasSpectrum(Component pixel) => Math.Sqrt(pixel.Coefficients.Skip(1).Sum(term => term * term)) > leastJy;
        SkyModel kept = (refund > 0 ? fit.Model with { Sources = sources } : fit.Model)
            .Where(component => component.Pixel < 0
            ? component.Changes || component.StrengthJy > leastJy
            : fit.State.DeepMask is not null || component.Shape is not PointShape
                || Math.Abs(restored[component.Pixel]) > leastJy || HasSpectrum(component));
        int removed = fit.Model.Count - kept.Count;
        refund += removed > 0 ? Objective.PriceOf(1, removed) : 0;
        return refund > 0 ? Proposal.Measured(fit, fit.With(kept), -refund,
            Invariant($"Took away {removed} components, and any curve that is not needed.")) : null;
    }
}
