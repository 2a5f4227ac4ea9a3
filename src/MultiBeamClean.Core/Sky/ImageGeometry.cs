namespace MultiBeamClean.Sky;

/// <summary>A grid of square pixels in the SIN projection. As in FITS, x grows to the west and y to the north; both count from 0.</summary>
public sealed record ImageGeometry
{
    internal ImageGeometry(int width, int height, Angle cell, SkyDirection centre)
    {
        (Width, Height, Cell, Centre) = (width, height, cell, centre);
        (CentreX, CentreY) = (width / 2, height / 2);
    }

    public int Width { get; }

    public int Height { get; }

    public Angle Cell { get; }

    /// <summary>The tangent point: the phase centre of the visibilities.</summary>
    public SkyDirection Centre { get; }

    /// <summary>The pixel of <see cref="Centre"/>, which is CRPIX1 − 1.</summary>
    public double CentreX { get; internal init; }

    public double CentreY { get; internal init; }

    internal int PixelCount => Width * Height;

    internal double LOf(double x) => (CentreX - x) * Cell.Radians;

    internal double MOf(double y) => (y - CentreY) * Cell.Radians;

    internal double XOf(double l) => CentreX - (l / Cell.Radians);

    internal double YOf(double m) => CentreY + (m / Cell.Radians);

    /// <summary>Whether a direction falls on one of the pixels.</summary>
    internal bool Contains(double l, double m) =>
        Math.Abs(XOf(l) - ((Width - 1) / 2.0)) <= Width / 2.0
            && Math.Abs(YOf(m) - ((Height - 1) / 2.0)) <= Height / 2.0;

    /// <summary>The pixels, blank where they are past the horizon. They are copied only if some are.</summary>
    internal float[] WithinHorizon(float[] pixels)
    {
        bool IsSky(int x, int y) => (LOf(x) * LOf(x)) + (MOf(y) * MOf(y)) < 1;
        return IsSky(0, 0)
            ? pixels
            : [.. pixels.Select((value, at) => IsSky(at % Width, at / Width) ? value : float.NaN)];
    }

    public override string ToString() => Invariant($"{Width} x {Height} pixels of {Cell}");
}
