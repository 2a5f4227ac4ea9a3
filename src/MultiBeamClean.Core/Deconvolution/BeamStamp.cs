namespace MultiBeamClean.Deconvolution;

/// <summary>Adds the restoring beam to an image, out to some full widths from its centre.</summary>
internal sealed class BeamStamp
{
    /// <summary>Here the Gaussian is below the rounding of its peak.</summary>
    public const double WholeWidths = 2.5;

    private readonly ImageGeometry geometry;
    private readonly RestoringBeam beam;
    private readonly double radiusWidths;
    private readonly int reach;
    private readonly float[] centred;

    public BeamStamp(ImageGeometry geometry, RestoringBeam beam, double radiusWidths = WholeWidths)
    {
        (this.geometry, this.beam, this.radiusWidths) = (geometry, beam, radiusWidths);
        reach = (int)Math.Min(Math.Max(geometry.Width, geometry.Height), (radiusWidths * beam.Major.Radians / geometry.Cell.Radians) + 1);
        centred = Values(0, 0);
    }

    public void AddAtPixel(float[] image, int pixel, double fluxJy) => Add(image, pixel % geometry.Width, pixel / geometry.Width, centred, fluxJy);

    public void AddAt(float[] image, double l, double m, double fluxJy)
    {
        (double x, double y) = (geometry.XOf(l), geometry.YOf(m));
        Add(image, (int)Math.Round(x), (int)Math.Round(y), Values(x - Math.Round(x), y - Math.Round(y)), fluxJy);
    }

    private float[] Values(double shiftX, double shiftY)
    {
        int size = (2 * reach) + 1;
        var values = new float[size * size];
        for (int at = 0; at < values.Length; at++)
        {
            double l = (reach + shiftX - (at % size)) * geometry.Cell.Radians, m = ((at / size) - reach - shiftY) * geometry.Cell.Radians;
            values[at] = beam.SquaredWidths(l, m) <= radiusWidths * radiusWidths ? (float)beam.ValueAt(l, m) : 0;
        }

        return values;
    }

    private void Add(float[] image, int x, int y, float[] values, double fluxJy)
    {
        int left = Math.Max(0, x - reach), count = Math.Min(geometry.Width, x + reach + 1) - left;
        for (int row = Math.Max(0, y - reach); row <= Math.Min(geometry.Height - 1, y + reach) && count > 0; row++)
        {
            Vectors.AddScaled(image.AsSpan((row * geometry.Width) + left, count), (float)fluxJy, values.AsSpan(((row - y + reach) * ((2 * reach) + 1)) + left - x + reach, count));
        }
    }
}
