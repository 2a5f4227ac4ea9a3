using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>
/// What was not cleaned is in Jy per dirty beam. Where that beam has a plateau, as under natural weights, its area is
/// more than the restoring beam's, and a plain sum counts too much (Jörsäter and van Moorsel 1995).
/// </summary>
internal static class ResidualFlux
{
    /// <summary>How much too high the plain sum over a region of the restored image is, in Jy.</summary>
    public static double ExcessJy(CleanRecord record, bool[] region)
    {
        // Over the whole image a dirty beam has no net area, as no baseline has zero length.
        if (!region.Contains(false) || record.Psf.Geometry.PixelCount != region.Length)
        {
            return 0;
        }

        ImageGeometry geometry = record.Geometry;
        float[] model = [.. Restoration.Components(record).Zip(region, (jy, isInside) => isInside ? jy : 0)];
        double Sum(float[] image) => image.Where((_, pixel) => region[pixel]).Sum(value => (double)value);

        // The two areas are compared on the model in the region, which is the best guide to where the rest lies.
        float[] fitted = BeamChange.KernelOf(Ellipse.Of(record.Beam), geometry);
        double clean = Sum(BeamChange.Convolve(model, fitted, 1, geometry));
        double dirty = Sum(BeamChange.Convolve(model, record.Psf.Pixels, 1, geometry));

        // A dirty beam of less area has lost flux to its negative bowl, and scaling up would mostly raise the noise.
        double share = clean / dirty is > 0 and < 1 and var ratio ? ratio : 1;
        double beamsPerPixel = geometry.Cell.Radians * geometry.Cell.Radians / record.Beam.AreaSteradians;
        return (1 - share) * Sum(record.Residuals.Mean) * beamsPerPixel;
    }
}
