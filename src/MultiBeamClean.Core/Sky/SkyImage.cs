namespace MultiBeamClean.Sky;

/// <summary>An immutable image of the sky. Blank pixels are NaN.</summary>
public sealed class SkyImage
{
    internal SkyImage(ImageGeometry geometry, float[] pixels, ImageMetadata metadata)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(pixels.Length, geometry.PixelCount);
        (Geometry, Pixels, Metadata) = (geometry, pixels, metadata);
    }

    public ImageGeometry Geometry { get; }

    public ImageMetadata Metadata { get; }

    public int Width => Geometry.Width;

    public int Height => Geometry.Height;

    public Angle Cell => Geometry.Cell;

    public string Unit => Metadata.Unit;

    public RestoringBeam? Beam => Metadata.Beam;

    /// <summary>Row by row from the south, as FITS stores them. Never written to.</summary>
    internal float[] Pixels { get; }

    /// <summary>The pixel at FITS position (x + 1, y + 1).</summary>
    public float GetPixel(int x, int y) =>
        (uint)x < (uint)Width && (uint)y < (uint)Height
            ? Pixels[(y * Width) + x]
            : throw new MultiBeamCleanException("OutsideImage", Invariant($"Pixel ({x}, {y}) is outside the image of {Geometry}. Pixels count from 0."));

    /// <summary>The pixel nearest to an offset from the centre.</summary>
    public float GetValue(Angle east, Angle north) =>
        GetPixel((int)Math.Round(Geometry.XOf(east.Radians)), (int)Math.Round(Geometry.YOf(north.Radians)));

    /// <summary>A copy of the pixels, row by row from the south.</summary>
    public float[] ToArray() => [.. Pixels];

    public override string ToString() => $"{Metadata.Kind}, {Geometry}";
}
