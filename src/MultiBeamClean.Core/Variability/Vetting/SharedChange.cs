using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// Sources with curves of their own have taken up any gain common to all antennas, so their curves bear witness.
/// </summary>
internal static class SharedChange
{
    // Below this share of the candidate's power, the others are too faint to clear it.
    private const double LeastShare = 0.1;

    /// <summary>Whether most of the rest of the sky has the same curve, in proportion to its flux.</summary>
    public static bool IsShared(SkyModel sky, Claim claim)
    {
        Component[] others = OthersOf(sky, claim), agreeing = Array.FindAll(others, other => Agrees(claim, other));
        return 2 * agreeing.Length >= others.Count(other => other.Variation is not null)
            && PowerOf(agreeing) > PowerOf(others.Where(other => other.Variation is null));
    }

    public static bool HasUnlikeNeighbours(SkyModel sky, Claim claim) =>
        PowerOf(OthersOf(sky, claim).Where(other => other.Variation is not null && !Agrees(claim, other)))
        > LeastShare * Math.Pow(Math.Max(claim.Hypothesis.Candidate.StrengthJy, claim.Change?.RmsJy ?? 0), 2);

    private static Component[] OthersOf(SkyModel sky, Claim claim) => Array.FindAll(
        sky.Sources, other => (other.L, other.M) != (claim.Hypothesis.Candidate.L, claim.Hypothesis.Candidate.M));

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
