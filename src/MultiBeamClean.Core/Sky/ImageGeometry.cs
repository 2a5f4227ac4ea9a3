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

    public override string ToString() => Invariant($"{Width} x {Height} pixels of {Cell}");
}
