namespace MultiBeamClean.Numerics;

/// <summary>Gives each of some ascending values a bin. Bins count from 0, and none is empty.</summary>
internal static class Binning
{
    /// <param name="width">Null keeps each value apart.</param>
    public static int[] ByWidth(double[] values, double? width)
    {
        if (width is not { } size)
        {
            return [.. Enumerable.Range(0, values.Length)];
        }

        if (!(size > 0))
        {
            throw new MultiBeamCleanException("InvalidArgument", "An averaging interval or width must be above zero, such as 5min or 64MHz.");
        }

        // The bins start at the edge of the first sample, so that rounding does not move samples across their borders.
        double start = values[0] - (Math.Min(size, values.Length > 1 ? values[1] - values[0] : size) / 2);
        return Number(values.Length, at => Math.Floor((values[at] - start) / size) != Math.Floor((values[at - 1] - start) / size));
    }

    public static int[] Number(int count, Func<int, bool> startsBin)
    {
        var bins = new int[count];
        for (int at = 1; at < count; at++)
        {
            bins[at] = bins[at - 1] + (startsBin(at) ? 1 : 0);
        }

        return bins;
    }

    public static double[] Means(double[] values, int[] bins) => [.. values.Zip(bins).GroupBy(pair => pair.Second).Select(bin => bin.Average(pair => pair.First))];
}
