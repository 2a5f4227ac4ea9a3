namespace MultiBeamClean.Analysis;

/// <summary>The RMS in one ring, in the image's unit. The radius is that of the middle of the ring.</summary>
public sealed record RadialProfilePoint(double RadiusArcsec, double Rms)
{
    public double RadiusArcsec { get; } = RadiusArcsec;

    public double Rms { get; } = Rms;

    public int PixelCount { get; internal init; }

    public string Unit { get; internal init; } = ImageMetadata.JyPerBeam;
}

internal static class RadialProfile
{
    /// <summary>Rings about the region's centre, from the inside out. Those with no pixels are left out.</summary>
    /// <param name="ringWidth">Null takes the beam's minor axis, and at least two pixels.</param>
    public static RadialProfilePoint[] Of(SkyImage image, ImageRegion region, Angle? ringWidth, Job job)
    {
        ImageGeometry geometry = image.Geometry;
        Angle width = ringWidth ?? Angle.FromRadians(Math.Max(2 * geometry.Cell.Radians, image.Beam?.Minor.Radians ?? 0));
        double widthPixels = width.Radians / geometry.Cell.Radians;
        if (widthPixels < 0.999)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"Rings of {width} are narrower than a pixel. Give a width of {geometry.Cell} or more.");
        }

        bool[] selected = region.Select(image, job);
        double centreX = geometry.XOf(region.Centre.East.Radians), centreY = geometry.YOf(region.Centre.North.Radians);
        double RingOf(double x, double y) => Math.Floor((Math.Sqrt(((x - centreX) * (x - centreX)) + ((y - centreY) * (y - centreY))) / widthPixels) + 1e-9);

        // The centre may be far outside the image, so rings count from the nearest one that crosses it.
        double firstRing = RingOf(Math.Clamp(centreX, 0, geometry.Width - 1), Math.Clamp(centreY, 0, geometry.Height - 1));
        var rings = new (double SumOfSquares, int Count)[(int)((geometry.Width + geometry.Height) / widthPixels) + 2];
        for (int y = 0; y < geometry.Height; y++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            for (int x = 0, at = y * geometry.Width; x < geometry.Width; x++, at++)
            {
                if (selected[at])
                {
                    ref var ring = ref rings[(int)Math.Clamp(RingOf(x, y) - firstRing, 0, rings.Length - 1)];
                    ring = (ring.SumOfSquares + ((double)image.Pixels[at] * image.Pixels[at]), ring.Count + 1);
                }
            }
        }

        return [.. rings.Index().Where(ring => ring.Item.Count > 0).Select(ring =>
            new RadialProfilePoint(Math.Round((firstRing + ring.Index + 0.5) * width.Arcsec, 13), Math.Sqrt(ring.Item.SumOfSquares / ring.Item.Count)) { PixelCount = ring.Item.Count, Unit = image.Unit })];
    }
}
