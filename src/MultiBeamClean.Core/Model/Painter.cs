using System.Numerics.Tensors;

namespace MultiBeamClean.Model;

/// <summary>Adds components to an image: in Jy/beam under a restoring beam, or without one in Jy/pixel.</summary>
internal sealed class Painter(ImageGeometry geometry, RestoringBeam? beam)
{
    /// <summary>Here a Gaussian is below the rounding of its peak.</summary>
    private const double ReachWidths = 2.4;

    // A narrower Gaussian falls between the pixels, and is shared among them as a point is.
    private const double LeastWidthPixels = 1.5;

    private readonly Ellipse blur = beam is null ? default : Ellipse.Of(beam);

    // Components on pixels have few sizes between them, and need no shift.
    private readonly Dictionary<Ellipse, Stamp> centred = [];

    /// <summary>The four pixels around a position, with their bilinear shares.</summary>
    public static (int Pixel, double Share)[] Neighbours(ImageGeometry geometry, double l, double m)
    {
        double x = Math.Clamp(geometry.XOf(l), 0, geometry.Width - 1);
        double y = Math.Clamp(geometry.YOf(m), 0, geometry.Height - 1);
        (int left, int below) = (Math.Min((int)x, geometry.Width - 2), Math.Min((int)y, geometry.Height - 2));
        (double right, double up, int pixel) = (x - left, y - below, (below * geometry.Width) + left);
        return
        [
            (pixel, (1 - right) * (1 - up)), (pixel + 1, right * (1 - up)),
            (pixel + geometry.Width, (1 - right) * up), (pixel + geometry.Width + 1, right * up),
        ];
    }

    /// <summary>What 1 Jy in a component gives at a position, in Jy/beam.</summary>
    public double ResponseAt(Component component, double l, double m, double hours = 0) =>
        BlobsOf(component, hours).Sum(blob =>
            blob.Share * PeakOf(blob.Blur + blur) * (blob.Blur + blur).ValueAt(blob.L - l, blob.M - m));

    /// <param name="hours">From the middle of the observation.</param>
    public void Add(float[] image, Component component, double fluxJy, double hours = 0)
    {
        foreach (Blob blob in BlobsOf(component, hours))
        {
            (double x, double y) = (geometry.XOf(blob.L), geometry.YOf(blob.M));
            (int column, int row) = ((int)Math.Round(x), (int)Math.Round(y));
            if (beam is null && blob.Blur.Minor < LeastWidthPixels * geometry.Cell.Radians)
            {
                AddNarrow(image, blob, component.Pixel, fluxJy);
            }
            else if (component.Pixel < 0)
            {
                Add(image, column, row, StampOf(blob.Blur + blur, x - column, y - row), blob.Share * fluxJy);
            }
            else
            {
                Stamp stamp = centred.GetValueOrDefault(blob.Blur)
                    ?? (centred[blob.Blur] = StampOf(blob.Blur + blur, 0, 0));
                Add(image, column, row, stamp, fluxJy);
            }
        }
    }

    /// <summary>The mean of an image under a component on a pixel. It needs a painter without a beam.</summary>
    public double MeanUnder(float[] image, Component component)
    {
        Ellipse size = component.Shape.Extent;
        if (size.Minor < LeastWidthPixels * geometry.Cell.Radians)
        {
            return image[component.Pixel];
        }

        (int reach, float[] values) = centred.GetValueOrDefault(size) ?? (centred[size] = StampOf(size, 0, 0));
        (int y, int x) = Math.DivRem(component.Pixel, geometry.Width);
        (int left, int bottom) = (Math.Max(0, x - reach), Math.Max(0, y - reach));
        int count = Math.Min(geometry.Width, x + reach + 1) - left;
        return Enumerable.Range(bottom, Math.Min(geometry.Height, y + reach + 1) - bottom)
            .Sum(row => (double)TensorPrimitives.Dot<float>(
            image.AsSpan((row * geometry.Width) + left, count),
                values.AsSpan(((row - y + reach) * ((2 * reach) + 1)) + left - x + reach, count)));
    }

    private IEnumerable<Blob> BlobsOf(Component component, double hours)
    {
        ((double l, double m), double size) = (component.PositionAt(hours), component.Motion.SizeAt(hours));
        return component.Shape.Blobs(beam?.Minor.Radians ?? geometry.Cell.Radians).Select(blob =>
            new Blob(l + (size * blob.L), m + (size * blob.M), blob.Share, size * size * blob.Blur));
    }

    private double PeakOf(Ellipse whole) => beam is null
        ? geometry.Cell.Radians * geometry.Cell.Radians / (Math.Tau * Math.Sqrt(whole.Determinant))
        : Math.Sqrt(blur.Determinant / whole.Determinant);

    private void AddNarrow(float[] image, Blob blob, int ownPixel, double fluxJy)
    {
        (int, double)[] shares = ownPixel >= 0 ? [(ownPixel, 1)]
            : geometry.Contains(blob.L, blob.M) ? Neighbours(geometry, blob.L, blob.M) : [];
        foreach ((int pixel, double share) in shares)
        {
            image[pixel] += (float)(share * blob.Share * fluxJy);
        }
    }

    private Stamp StampOf(Ellipse whole, double shiftX, double shiftY)
    {
        double cell = geometry.Cell.Radians, peak = PeakOf(whole);
        int reach = (int)Math.Min(Math.Max(geometry.Width, geometry.Height), (ReachWidths * whole.Major / cell) + 1);
        int size = (2 * reach) + 1;
        var values = new float[size * size];
        for (int at = 0; at < values.Length; at++)
        {
            double value = whole.ValueAt((reach + shiftX - (at % size)) * cell, ((at / size) - reach - shiftY) * cell);
            values[at] = value > 1e-8 ? (float)(peak * value) : 0;
        }

        return new Stamp(reach, values);
    }

    private void Add(float[] image, int x, int y, Stamp stamp, double fluxJy)
    {
        (int reach, float[] values) = stamp;
        int left = Math.Max(0, x - reach), count = Math.Min(geometry.Width, x + reach + 1) - left;
        for (int row = Math.Max(0, y - reach); row <= Math.Min(geometry.Height - 1, y + reach) && count > 0; row++)
        {
            ReadOnlySpan<float> part = values.AsSpan(((row - y + reach) * ((2 * reach) + 1)) + left - x + reach, count);
            Vectors.AddScaled(image.AsSpan((row * geometry.Width) + left, count), (float)fluxJy, part);
        }
    }

    private sealed record Stamp(int Reach, float[] Values);
}
