namespace MultiBeamClean.Analysis;

/// <summary>The pixels to measure: those whose centres are in the box and in the circle, and near none of the excluded positions.</summary>
internal sealed record ImageRegion
{
    // A pixel that lies on the edge is inside, however its offset was rounded.
    private const double EdgePixels = 1e-6;

    /// <summary>The centre of the circle, and of a radial profile.</summary>
    public (Angle East, Angle North) Centre { get; init; }

    public Angle? Radius { get; init; }

    /// <summary>Two opposite corners, in pixels from 0.</summary>
    public (double X1, double Y1, double X2, double Y2)? Box { get; init; }

    public IReadOnlyList<(Angle East, Angle North)> Excluded { get; init; } = [];

    /// <summary>Null takes three major axes of the beam.</summary>
    public Angle? ExcludeRadius { get; init; }

    /// <summary>True for each pixel of the region that is not blank. There is at least one.</summary>
    public bool[] Select(SkyImage image, Job job)
    {
        ImageGeometry geometry = image.Geometry;
        var selected = new bool[geometry.PixelCount];
        if (Radius is { } radius)
        {
            FillCircle(selected, geometry, Centre, radius, true);
        }
        else
        {
            Array.Fill(selected, true);
        }

        foreach ((Angle, Angle) position in Excluded)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            FillCircle(selected, geometry, position, ExcludeRadius ?? DefaultExcludeRadius(image), false);
        }

        (double x1, double y1, double x2, double y2) = Box ?? (0, 0, geometry.Width, geometry.Height);
        (int left, int right) = Between(x1, x2, geometry.Width);
        (int bottom, int top) = Between(y1, y2, geometry.Height);
        job.For(geometry.Height, y =>
        {
            for (int x = 0, at = y * geometry.Width; x < geometry.Width; x++, at++)
            {
                selected[at] &= x >= left && x <= right && y >= bottom && y <= top && float.IsFinite(image.Pixels[at]);
            }
        });
        return selected.AsSpan().Contains(true) ? selected : throw new MultiBeamCleanException(
            "EmptyRegion", $"The region holds no pixels that have values. The image is {geometry}; check the positions and sizes, and their units.");
    }

    private static Angle DefaultExcludeRadius(SkyImage image) => Angle.FromRadians(3 * (image.Beam?.Major.Radians ?? throw new MultiBeamCleanException(
        "InvalidArgument", "This image has no beam to say how large a source is. Give -ExcludeRadius, such as 0.3arcsec.")));

    private static (int First, int Last) Between(double one, double other, int count) =>
        ((int)Math.Clamp(Math.Ceiling(Math.Min(one, other) - EdgePixels), 0, count), (int)Math.Clamp(Math.Floor(Math.Max(one, other) + EdgePixels), -1, count - 1));

    private static void FillCircle(bool[] selected, ImageGeometry geometry, (Angle East, Angle North) centre, Angle radius, bool value)
    {
        if (radius.Radians <= 0)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"A radius must be above zero, and {radius} is not.");
        }

        double centreX = geometry.XOf(centre.East.Radians), centreY = geometry.YOf(centre.North.Radians), pixels = (radius.Radians / geometry.Cell.Radians) + EdgePixels;
        (int bottom, int top) = Between(centreY - pixels, centreY + pixels, geometry.Height);
        for (int y = bottom; y <= top; y++)
        {
            double halfChord = Math.Sqrt(Math.Max(0, (pixels * pixels) - ((y - centreY) * (y - centreY))));
            (int left, int right) = Between(centreX - halfChord, centreX + halfChord, geometry.Width);
            selected.AsSpan((y * geometry.Width) + left, Math.Max(0, right - left + 1)).Fill(value);
        }
    }
}
