using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// Sources with curves of their own have taken up any gain common to all antennas, so their curves bear witness.
/// </summary>
internal static class SharedChange
{
    // Below this share of the candidate's power, the others are too faint to clear it.
    private const double LeastShare = 0.1;

    // A change with a few degrees of freedom exceeds its usual RMS this many times about once in a thousand.
    private const double Margin = 2.5;

    /// <summary>Whether most of the rest of the sky has the same curve, in proportion to its flux.</summary>
    public static bool IsShared(Component[] others, Claim claim)
    {
        Component[] agreeing = Array.FindAll(others, other => Agrees(claim, other));
        return 2 * agreeing.Length >= others.Count(other => other.Variation is not null)
            && PowerOf(agreeing) > PowerOf(others.Where(other => other.Variation is null));
    }

    /// <summary>Whether other curves are unlike it, and not so much deeper that it could hide in them.</summary>
    public static bool HasUnlikeNeighbours(Component[] others, Claim claim) =>
        PowerOf(others.Where(other => other.Variation is { } own && !Agrees(claim, other)
            && !(own.RmsJy / other.StrengthJy > Margin * claim.Depth)))
        > LeastShare * Math.Pow(Math.Max(claim.Hypothesis.Candidate.StrengthJy, claim.Change?.RmsJy ?? 0), 2);

    /// <summary>Whether it is no deeper than the mean of the antennas' own changes, which nothing can fix.</summary>
    public static bool IsWithinGains(GainTable? gains, Claim claim) =>
        gains is { HasAmplitudes: true } && claim.Depth < Margin * gains.SharedScatter();

    private static double PowerOf(IEnumerable<Component> sources) =>
        sources.Sum(one => one.StrengthJy * one.StrengthJy);

    // Alike in shape and in depth: a correlation of 2/3 at equal depths, or depths within 2.6 if it is perfect.
    private static bool Agrees(Claim claim, Component other)
    {
        double steadyJy = claim.Hypothesis.Candidate.Coefficients[0];
        if (claim.Change is null || other.Variation is null || steadyJy == 0)
        {
            return false;
        }

        double[] own = Vectors.Scaled(claim.Change.Curves[0], 1 / steadyJy);
        double[] its = Vectors.Scaled(other.Variation.Curves[0], 1 / other.Coefficients[0]);
        return 3 * Vectors.Dot(own, its) > Vectors.Dot(own, own) + Vectors.Dot(its, its);
    }
}
