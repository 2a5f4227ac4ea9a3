using ArrayStatistics = MathNet.Numerics.Statistics.ArrayStatistics;

namespace MultiBeamClean.Plots;

/// <summary>The cells of the data that one column or row of a picture covers. It covers none if <paramref name="End"/> is not past <paramref name="First"/>.</summary>
internal readonly record struct CellRange(int First, int End);

internal static class Raster
{
    private const double SourceSigmas = 4.5;

    /// <summary>Shares <paramref name="cells"/> equal cells among <paramref name="pixels"/>, leaving none out.</summary>
    public static CellRange[] Even(int cells, int pixels) => [.. Enumerable.Range(0, pixels).Select(pixel =>
    {
        int first = (int)((pixel + (pixels > cells ? 0.5 : 0)) * cells / pixels);
        return new CellRange(first, pixels > cells ? first + 1 : (int)((pixel + 1.0) * cells / pixels));
    })];

    /// <summary>The same for ascending cells with edges of their own, which may leave gaps. The pixels span from the first edge to the last.</summary>
    public static CellRange[] Uneven((double Low, double High)[] cells, int pixels)
    {
        var ranges = new CellRange[pixels];
        double start = cells[0].Low, pixelsPerUnit = pixels / (cells[^1].High - start);
        for (int cell = 0; cell < cells.Length; cell++)
        {
            int first = Math.Min(pixels - 1, (int)Math.Round((cells[cell].Low - start) * pixelsPerUnit));
            int end = Math.Clamp((int)Math.Round((cells[cell].High - start) * pixelsPerUnit), first + 1, pixels);
            for (int pixel = first; pixel < end; pixel++)
            {
                ranges[pixel] = new CellRange(ranges[pixel].End == 0 ? cell : ranges[pixel].First, cell + 1);
            }
        }

        return ranges;
    }

    /// <summary>
    /// One value a pixel. A pixel that covers several cells takes the most extreme if that stands out from the noise, so that no point
    /// source is lost or dimmed. Otherwise it takes the middle one, so that noise looks as strong as it is.
    /// </summary>
    public static float[] Resample(float[] values, int stride, CellRange[] columns, CellRange[] rows, Job job)
    {
        float median = ArrayStatistics.MedianInplace(Statistics.Sample(values));
        (median, double limit) = float.IsFinite(median) ? (median, SourceSigmas * Statistics.RobustSigma(values)) : (0, 0);
        var pixels = new float[columns.Length * rows.Length];
        job.For(rows.Length, row =>
        {
            (int firstY, int endY) = rows[row];
            for (int column = 0; column < columns.Length; column++)
            {
                (int firstX, int endX) = columns[column];
                float extreme = float.NaN;
                for (int y = firstY; y < endY; y++)
                {
                    foreach (float value in values.AsSpan((y * stride) + firstX, endX - firstX))
                    {
                        extreme = float.IsFinite(value) && !(Math.Abs(value - median) <= Math.Abs(extreme - median)) ? value : extreme;
                    }
                }

                float middle = float.IsNaN(extreme) ? extreme : values[((firstY + endY) / 2 * stride) + ((firstX + endX) / 2)];
                pixels[(row * columns.Length) + column] = Math.Abs(extreme - median) > limit || !float.IsFinite(middle) ? extreme : middle;
            }
        });
        return pixels;
    }
}
