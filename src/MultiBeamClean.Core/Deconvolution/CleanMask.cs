namespace MultiBeamClean.Deconvolution;

/// <summary>One region in which components may be placed. A mask is the union of its regions.</summary>
internal abstract record CleanMask
{
    public static bool[]? Union(IReadOnlyList<CleanMask> regions, ImageGeometry geometry)
    {
        if (regions.Count == 0)
        {
            return null;
        }

        var allowed = new bool[geometry.PixelCount];
        foreach (CleanMask region in regions)
        {
            region.Mark(allowed, geometry);
        }

        return allowed.AsSpan().Contains(true) ? allowed : throw new MultiBeamCleanException(
            "EmptyMask", $"The mask allows no pixel of the image of {geometry}. Check the boxes' positions and units, or that the mask image has pixels that are not zero.");
    }

    protected abstract void Mark(bool[] allowed, ImageGeometry geometry);
}

/// <summary>Two opposite corners. Both are inside.</summary>
internal abstract record BoxMask : CleanMask
{
    public abstract (double X1, double Y1, double X2, double Y2) CornersOn(ImageGeometry geometry);

    protected override void Mark(bool[] allowed, ImageGeometry geometry)
    {
        static (int First, int End) Range(double a, double b, int size) =>
            ((int)Math.Clamp(Math.Round(Math.Min(a, b)), 0, size), (int)Math.Clamp(Math.Round(Math.Max(a, b)) + 1, 0, size));
        (double x1, double y1, double x2, double y2) = CornersOn(geometry);
        ((int left, int right), (int bottom, int top)) = (Range(x1, x2, geometry.Width), Range(y1, y2, geometry.Height));
        for (int y = bottom; y < top; y++)
        {
            allowed.AsSpan((y * geometry.Width) + left, right - left).Fill(true);
        }
    }
}

/// <summary>In pixels counted from 0.</summary>
internal sealed record PixelBox(double X1, double Y1, double X2, double Y2) : BoxMask
{
    public override (double X1, double Y1, double X2, double Y2) CornersOn(ImageGeometry geometry) => (X1, Y1, X2, Y2);
}

/// <summary>In offsets from the image's centre.</summary>
internal sealed record SkyBox(Angle East1, Angle North1, Angle East2, Angle North2) : BoxMask
{
    public override (double X1, double Y1, double X2, double Y2) CornersOn(ImageGeometry geometry) =>
        (geometry.XOf(East1.Radians), geometry.YOf(North1.Radians), geometry.XOf(East2.Radians), geometry.YOf(North2.Radians));
}

/// <summary>The pixels of an image that are neither zero nor blank.</summary>
/// <param name="Grid">Null if the image has no coordinates.</param>
internal sealed record ImageMask(string Name, int Width, int Height, float[] Pixels, ImageGeometry? Grid) : CleanMask
{
    protected override void Mark(bool[] allowed, ImageGeometry geometry)
    {
        (double l, double m, _) = geometry.Centre.CosinesOf(Grid?.Centre ?? geometry.Centre);
        bool shifted = Grid is not null && double.Hypot(geometry.XOf(l) - Grid.CentreX, geometry.YOf(m) - Grid.CentreY) > 0.5;
        if ((Width, Height) != (geometry.Width, geometry.Height) || shifted || Math.Abs(((Grid ?? geometry).Cell.Radians / geometry.Cell.Radians) - 1) > 1e-4)
        {
            string own = Grid is null ? Invariant($"{Width} x {Height} pixels") : $"{Grid} at {Grid.Centre}";
            throw new MultiBeamCleanException("GridMismatch", $"{Name}: the mask has {own}, and the image {geometry} at {geometry.Centre}. Make the mask on the image's own grid.");
        }

        for (int pixel = 0; pixel < allowed.Length; pixel++)
        {
            allowed[pixel] |= Pixels[pixel] != 0 && !float.IsNaN(Pixels[pixel]);
        }
    }
}
