namespace MultiBeamClean.Deconvolution;

/// <summary>The pixels whose centres lie in the regions of one file. Each adds to those before it, or cuts.</summary>
/// <param name="Frame">That of the image. If it is null, the image is taken to be in J2000 of either kind.</param>
internal sealed record RegionMask(IReadOnlyList<SkyRegion> Regions, string? Frame) : CleanMask
{
    private const double StepRadians = 1e-6;

    protected override void Mark(bool[] allowed, ImageGeometry geometry)
    {
        var inside = new bool[allowed.Length];
        Array.Fill(inside, Regions[0].IsExcluded);
        foreach (SkyRegion region in Regions)
        {
            (double X, double Y)[] points = Array.ConvertAll(region.Points, point => PixelOf(point, geometry));
            if (Array.Exists(points, point => double.IsNaN(point.X)))
            {
                continue;
            }

            double reach = 1 + (2 * region.Sizes.Select(size => PixelsOf(size, geometry)).DefaultIfEmpty().Max());
            Func<double, double, bool> contains = Test(region, points, geometry);
            int left = (int)Math.Clamp(points.Min(point => point.X) - reach, 0, geometry.Width);
            int right = (int)Math.Clamp(points.Max(point => point.X) + reach, -1, geometry.Width - 1);
            int bottom = (int)Math.Clamp(points.Min(point => point.Y) - reach, 0, geometry.Height);
            int top = (int)Math.Clamp(points.Max(point => point.Y) + reach, -1, geometry.Height - 1);
            for (int y = bottom; y <= top; y++)
            {
                for (int x = left; x <= right; x++)
                {
                    inside[(y * geometry.Width) + x] = contains(x, y)
                        ? !region.IsExcluded
                        : inside[(y * geometry.Width) + x];
                }
            }
        }

        for (int pixel = 0; pixel < allowed.Length; pixel++)
        {
            allowed[pixel] |= inside[pixel];
        }
    }

    private static double PixelsOf(RegionSize size, ImageGeometry geometry) =>
        size.IsPixels ? size.Value : size.Value / geometry.Cell.Degrees;

    /// <summary>A ray from a point inside crosses the edge an odd number of times.</summary>
    private static bool InPolygon((double X, double Y)[] corners, double x, double y)
    {
        bool isInside = false;
        (double X, double Y) last = corners[^1];
        foreach ((double X, double Y) next in corners)
        {
            isInside ^= (last.Y > y) != (next.Y > y)
                && x < last.X + ((y - last.Y) * (next.X - last.X) / (next.Y - last.Y));
            last = next;
        }

        return isInside;
    }

    private Func<double, double, bool> Test(SkyRegion region, (double X, double Y)[] points, ImageGeometry geometry)
    {
        (double x0, double y0) = points[0];
        switch (region.Shape)
        {
            case RegionShape.Point:
                return (x, y) => x == Math.Round(x0) && y == Math.Round(y0);
            case RegionShape.Polygon:
                return (x, y) => InPolygon(points, x, y);
            case RegionShape.Corners:
                return (x, y) => (x - x0) * (x - points[1].X) <= 0 && (y - y0) * (y - points[1].Y) <= 0;
        }

        double a = PixelsOf(region.Sizes[0], geometry), b = PixelsOf(region.Sizes[1], geometry);
        (double sin, double cos) = Math.SinCos(region.TurnDegrees * Angle.RadiansPerDegree);
        ((double X, double Y) west, (double X, double Y) north) = AxesAt(region.Points[0], geometry);
        double area = (west.X * north.Y) - (west.Y * north.X);
        return (x, y) =>
        {
            double toWest = (((x - x0) * north.Y) - ((y - y0) * north.X)) / area;
            double toNorth = (((y - y0) * west.X) - ((x - x0) * west.Y)) / area;
            double along = (toWest * cos) + (toNorth * sin), across = (toNorth * cos) - (toWest * sin);
            return region.Shape switch
            {
                RegionShape.Ellipse => double.Hypot(along / a, across / b) <= 1,
                RegionShape.Rectangle => Math.Abs(along) <= a && Math.Abs(across) <= b,
                _ => double.Hypot(along, across) is var radius && radius >= a && radius <= b,
            };
        };
    }

    /// <summary>Where a step of one cell to the west and to the north of the region's own frame leads.</summary>
    private ((double X, double Y) West, (double X, double Y) North) AxesAt(RegionPoint centre, ImageGeometry geometry)
    {
        (double x0, double y0) = PixelOf(centre, geometry);
        (double, double) Step(double l, double m)
        {
            SkyDirection moved = new SkyDirection(centre.X, centre.Y).Offset(l, m);
            (double x, double y) = PixelOf(centre with { X = moved.RaDegrees, Y = moved.DecDegrees }, geometry);
            return ((x - x0) * geometry.Cell.Radians / StepRadians, (y - y0) * geometry.Cell.Radians / StepRadians);
        }

        return centre.Frame is null ? ((1, 0), (0, 1)) : (Step(-StepRadians, 0), Step(0, StepRadians));
    }

    /// <summary>Viewers turn ICRS into FK5 by the book, so that is undone here. NaN behind the sky.</summary>
    private (double X, double Y) PixelOf(RegionPoint point, ImageGeometry geometry)
    {
        if (point.Frame is not { } from)
        {
            return (point.X, point.Y);
        }

        string to = Frame ?? (SkyFrames.IsJ2000(from) ? from : SkyFrames.Fk5);
        (double l, double m, double n) = geometry.Centre.CosinesOf(SkyFrames.Convert(new(point.X, point.Y), from, to));
        return n > 0 ? (geometry.XOf(l), geometry.YOf(m)) : (double.NaN, double.NaN);
    }
}
