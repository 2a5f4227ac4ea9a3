using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>A moving source is no point to a steady clean, and so may never have become a source.</summary>
internal static class PixelGroups
{
    // The main lobe and the first ring around it.
    private const double GroupWidths = 1.5;

    /// <summary>Models in which a first source takes the place of a group of pixels, the brightest first.</summary>
    public static IEnumerable<SkyModel> AsSources(Fit fit)
    {
        List<Component> open = [.. fit.Model.Pixels
            .Where(pixel => pixel.Shape.Extent.Major < 2 * GroupWidths * fit.Beam.Major.Radians)
            .OrderByDescending(pixel => pixel.Coefficients[0])];
        double leastJy = Math.Sqrt(Objective.PriceOf(fit.Imager.BlindTrials)) * fit.Imager.NoiseJy;
        while (open is [var peak, ..] && fit.Model.Sources.Length < fit.Imager.MostSources)
        {
            HashSet<Component> group = [.. open.Where(other =>
                fit.Beam.SquaredWidths(other.L - peak.L, other.M - peak.M) < GroupWidths * GroupWidths)];
            open.RemoveAll(group.Contains);
            double[] sum = group.Select(one => one.Coefficients).Aggregate((all, next) => Vectors.Sum(all, 1, next));
            if (sum[0] < leastJy)
            {
                yield break;
            }

            double Mean(Func<Component, double> value) =>
                group.Sum(one => Math.Abs(one.Coefficients[0]) * value(one))
                    / group.Sum(one => Math.Abs(one.Coefficients[0]));
            var source = new Component(Mean(one => one.L), Mean(one => one.M), sum);
            bool IsSame(Component other) =>
                other.StrengthJy > sum[0] / 2 && fit.Beam.SquaredWidths(other.L - source.L, other.M - source.M) < 1;
            if (!Array.Exists(fit.Model.Sources, IsSame))
            {
                yield return fit.Model.Where(one => !group.Contains(one)) with
                {
                    Sources = [source, .. fit.Model.Sources],
                };
            }
        }
    }
}
