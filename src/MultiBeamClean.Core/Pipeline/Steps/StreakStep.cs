using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Once smearing is in the model, makes a fitted source of each group of pixels that is no wider than smearing makes a
/// point there. Such a streak is too long to be merged as a point is.
/// </summary>
internal sealed class StreakStep : IStep
{
    // A smaller loss leaves a source enough like a point, and a fainter group has no shape to go by.
    private const double LeastLoss = 0.02, LeastSigmas = 10;

    public Proposal? Propose(Fit fit)
    {
        if (fit.State.Instrument.Smearing is not { IsApplied: true } smearing)
        {
            return null;
        }

        (double hz, double leastJy) = (fit.Data.Set.MidFrequencyHz, LeastSigmas * fit.Imager.NoiseJy);
        List<Component> open = [.. fit.Model.Pixels], sources = [.. fit.Model.Sources];
        HashSet<Component> merged = [];
        foreach (Component peak in fit.Model.Pixels.Where(one => one.StrengthJy > leastJy / 2)
            .OrderByDescending(one => one.StrengthJy).Take(fit.Imager.MostSources - sources.Count))
        {
            if (smearing.LossAt(peak.L, peak.M, hz, fit.Beam) < LeastLoss || !open.Contains(peak))
            {
                continue;
            }

            Ellipse streak = smearing.ExtentAt(peak.L, peak.M, hz), seen = streak + Ellipse.Of(fit.Beam);
            bool IsNear(Component other) => (4 * seen).ValueAt(other.L - peak.L, other.M - peak.M) > 1.0 / 8;
            List<Component> group = open.FindAll(IsNear), own = sources.FindAll(IsNear);
            open.RemoveAll(IsNear);
            if (own.Count <= 1 && !own.Exists(one => one.Changes)
                && AsPoint([.. group, .. own], streak, fit) is { } point
                && point.StrengthJy > leastJy)
            {
                sources.RemoveAll(IsNear);
                sources.Add(point);
                merged.UnionWith(group);
            }
        }

        if (merged.Count == 0)
        {
            return null;
        }

        Fit next = fit.With(fit.Model.Where(one => !merged.Contains(one)) with { Sources = [.. sources] });
        next = SourceFitter.Refit(next, fit.Imager.NoiseJy / 10);
        double price = Objective.ParameterPrice * fit.Imager.Spectra.Length * (next.Model.Count - fit.Model.Count);
        return Proposal.Measured(fit, next, price, Invariant($"Made smeared sources of {merged.Count} pixels."));
    }

    // Null if the group is resolved beyond its streak and the pixels that it was cleaned on.
    private static Component? AsPoint(Component[] group, Ellipse streak, Fit fit)
    {
        double[] coefficients =
            group.Select(one => one.Coefficients).Aggregate((sum, next) => Vectors.Sum(sum, 1, next));
        double Mean(Func<Component, double> value) =>
            group.Sum(one => one.Coefficients[0] * value(one)) / coefficients[0];
        (double l, double m) = (Mean(one => one.L), Mean(one => one.M));
        double spread = Mean(one =>
            Math.Pow(one.L - l, 2) + Math.Pow(one.M - m, 2) + one.Shape.Extent.LL + one.Shape.Extent.MM);
        double allowed = (2 * (streak.LL + streak.MM)) + Math.Pow(fit.Imager.Beams.Geometry.Cell.Radians, 2);
        return Math.Abs(spread) < allowed ? new Component(l, m, coefficients) : null;
    }
}
