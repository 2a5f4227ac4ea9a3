using MultiBeamClean.Deconvolution;
using MultiBeamClean.Gridding;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Finds a source outside the image in a wide, coarse image of the residuals, and fits it like any other.
/// </summary>
internal sealed class OutsideStep : IStep
{
    private const double ReachWidths = 8;

    // The second null of an Airy pattern, in wavelengths over diameters, ends its first sidelobe.
    private const double SidelobeReach = 2.23;

    // The corners of a wider image would be past the horizon.
    private const double WidestReach = 0.7;

    // A peak need only be found, so a tenth of a radian of w-term can go uncorrected.
    private const double Accuracy = 0.1;

    public Proposal? Propose(Fit fit)
    {
        (Imager imager, ImageGeometry own, VisibilitySet set) = (fit.Imager, fit.Imager.Beams.Geometry, fit.Data.Set);
        if (!fit.HoldsMoreThanNoise || fit.Model.Sources.Length >= imager.MostSources
            || imager.Settings.Mask is not null)
        {
            return null;
        }

        double width = own.Width * own.Cell.Radians, dishMetres = set.Observation.DishDiameterMetres;
        double sidelobe =
            SidelobeReach * VisibilityBlock.SpeedOfLightMetresPerSecond / (set.MinFrequencyHz * dishMetres);
        double[] reaches = dishMetres > 0 ? [Math.Min(sidelobe, ReachWidths * width), sidelobe] : [ReachWidths * width];
        return reaches.Select(reach => Math.Min(reach, WidestReach)).Distinct().Where(reach => reach > width / 2)
            .Select(reach => Search(fit, reach)).FirstOrDefault(proposal => proposal?.Gain > proposal?.Price);
    }

    private static Proposal? Search(Fit fit, double reach)
    {
        (ImageGeometry own, UvwExtent all) = (fit.Imager.Beams.Geometry, fit.Data.Samples.Extent);
        int size = Math.Clamp(2 * own.Width, 512, 2048);
        var wide = new ImageGeometry(size, size, Angle.FromRadians(2 * reach / size), own.Centre);

        // Baselines of up to three pixels to the fringe, and with little more w than that.
        double longest = 1 / (3 * wide.Cell.Radians);
        var extent = new UvwExtent(Math.Min(all.MaxU, longest), Math.Min(all.MaxV, longest),
            Math.Min(all.MaxW, Math.Min(longest, 10 / (reach * reach))));
        float[][] image = Vectors.Zeros<float>(1, wide.PixelCount);
        using (var gridder =
            new Gridder(new GridLayout(wide, extent, Accuracy), extent.MaxW, Accuracy, fit.Data.Memory.GridBytes / 2))
        {
            fit.Residuals(chunk => gridder.AddImages(
                chunk, SampleGrid.OrderOf(chunk, gridder.Layout, fit.Job), chunk.Residuals,
                    [SampledTerm.Constant(fit.Data.Set.Survey)], image, 1 / fit.Imager.TotalWeight, fit.Job));
        }

        fit.Data.Set.Processes.Sum(image[0]);
        var map = new ScoreMap(wide, null);
        map.Compute(image, fit.Job);
        double price = Objective.PriceOf(wide.PixelCount), levelJy =
            Math.Max(map.PeakJy / 2, Math.Sqrt(price) * Statistics.RobustSigma(image[0]));
        if (map.Peaks(16, levelJy, fit.Job).Where(peak => !own.Contains(peak.L, peak.M))
            .ToArray() is not [var first, ..])
        {
            return null;
        }

        Component source =
            Locate(fit, new Component(first.L, first.M, new double[fit.Imager.Spectra.Length]), 3 * wide.Cell.Radians);
        if (own.Contains(source.L, source.M) || !(source.StrengthJy > fit.Imager.Settings.ThresholdJy))
        {
            return null;
        }

        Fit next = SourceFitter.Refit(fit.With(fit.Model with { Sources = [.. fit.Model.Sources, source] }),
            Math.Max(fit.Imager.NoiseJy, 0.01 * source.StrengthJy));
        string place = $"{Angle.FromRadians(source.L)} east, {Angle.FromRadians(source.M)} north";
        return Proposal.Measured(fit, next, price, $"Found a source outside the image, at {place}.");
    }

    // Climbs to the peak under ever finer tapers, from the coarse image's resolution down to the beam's.
    private static Component Locate(Fit fit, Component source, double width)
    {
        for (; ; width /= 2)
        {
            bool isLast = width < fit.Beam.Minor.Radians / 2;
            Shape taper = isLast ? Shape.Point : new GaussianShape(Ellipse.Of(width, width));
            Component[] places =
            [
                .. from row in Enumerable.Range(-2, 5)
                   from column in Enumerable.Range(-2, 5)
                   select source with { L = source.L + (column * width / 3), M = source.M + (row * width / 3), Shape =
                       taper },
            ];
            Emitter[] emitters = Array.ConvertAll(places, place => Emitter.Like(place, Emitter.OneJansky));
            SourceSums[] sums = SourceProbe.Measure(fit.Data, fit.State.Explanation, emitters, fit.Imager.Spectra,
                natural: false, fit.Job).Sources;
            (source, SourceSums best) = places.Zip(sums).MaxBy(place => Math.Abs(place.Second.FluxGradient()[0]));
            if (isLast)
            {
                return source with { Coefficients = best.FluxStep() };
            }
        }
    }
}
