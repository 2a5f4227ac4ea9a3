using SkiaSharp;

namespace MultiBeamClean.Plots;

internal static class Contours
{
    private const int MostDoublings = 12;

    /// <summary>Levels that double from three sigma, on both sides of zero.</summary>
    public static double[] Levels(float[] values, float[] wholeImage)
    {
        double peak = values.Where(float.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        double lowest = double.MaxNumber(3 * Statistics.RobustSigma(wholeImage), 1.5 * Math.ScaleB(peak, -MostDoublings));
        return [.. Enumerable.Range(0, MostDoublings).Select(step => Math.ScaleB(lowest, step)).Where(level => level < peak).SelectMany(level => new[] { -level, level })];
    }

    /// <summary>Marching squares: the pieces of one level's lines, in cells from the centre of the first.</summary>
    public static IEnumerable<(SKPoint From, SKPoint To)> Trace(float[] values, int width, double level)
    {
        List<SKPoint> crossings = [];
        for (int y = 0; y < (values.Length / width) - 1; y++)
        {
            for (int x = 0, at = y * width; x < width - 1; x++, at++)
            {
                float a = values[at], b = values[at + 1], c = values[at + width + 1], d = values[at + width];
                if (!float.IsFinite(a + b + c + d))
                {
                    continue;
                }

                crossings.Clear();
                Cross(a, b, new(x, y), new(1, 0));
                Cross(b, c, new(x + 1, y), new(0, 1));
                Cross(d, c, new(x, y + 1), new(1, 0));
                Cross(a, d, new(x, y), new(0, 1));

                // At a saddle, the value in the middle says which corners are joined.
                int turn = crossings.Count == 4 && ((a + b + c + d) / 4 >= level) != (a >= level) ? 1 : 0;
                for (int pair = 0; pair < crossings.Count; pair += 2)
                {
                    yield return (crossings[pair + turn], crossings[(pair + turn + 1) % crossings.Count]);
                }
            }
        }

        void Cross(float from, float to, SKPoint start, SKPoint direction)
        {
            if ((from >= level) != (to >= level))
            {
                float share = (float)((level - from) / (to - from));
                crossings.Add(new SKPoint(start.X + (share * direction.X), start.Y + (share * direction.Y)));
            }
        }
    }
}
