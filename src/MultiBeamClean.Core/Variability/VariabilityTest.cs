using System.Runtime.CompilerServices;

namespace MultiBeamClean.Variability;

/// <param name="LogProbability">That noise alone varies this much, with all the tries counted.</param>
/// <param name="Template">The change that gave it, in the units of the values, with a weighted mean of zero.</param>
/// <param name="Bins">Numbers the stretches of time over which that change is about constant.</param>
internal sealed record Detection(double LogProbability, double[] Template, int[] Bins);

/// <summary>
/// Tests a curve against being constant in three ways: for slow change (the first few cosines), for a flare or an
/// eclipse (a box of any width and place), and for flickering (the whole χ²). The best is charged for all the tries.
/// </summary>
internal sealed class VariabilityTest(double[] timesMjd, double[] weights)
{
    private const int MostCosines = 32;

    // Errors are measured in this many stretches around a change, which tells their variance to a few per cent.
    private const int MostBins = 64, LeastBins = 4;

    // With thousands of degrees of freedom, a few per cent of error in the noise would look significant.
    private const double FlickerMargin = 1.3;

    private readonly CosineFit cosines = new(timesMjd, weights, MostCosines + 1);
    private readonly double[] weightBefore = RunningSum(weights);
    private readonly int usedCount = weights.Count(weight => weight > 0);

    /// <summary>Equal stretches of the times.</summary>
    public static int[] EvenBins(int timeCount, int binCount) =>
        [.. Enumerable.Range(0, timeCount)
            .Select(time => (int)((long)time * Math.Min(timeCount, binCount) / timeCount))];

    /// <param name="noiseScale">The variance of a value of unit weight.</param>
    public Detection Run(double[] values, double noiseScale)
    {
        int length = values.Length;
        if (usedCount < 2 || !(noiseScale > 0))
        {
            return new Detection(0, new double[length], new int[length]);
        }

        double[] swing = Centred(values), weighted = Vectors.Product(swing, weights), coordinates =
            cosines.CoordinatesOf(swing);
        List<(double LogProbability, Func<double[]> Template, Func<int[]> Bins)> tries = [];
        double LogProbabilityOf(double squares, int degrees) =>
            Statistics.LogChiSquaredTail(squares / noiseScale, degrees);
        tries.Add((LogProbabilityOf(Vectors.Dot(weighted, swing) / FlickerMargin, usedCount - 1), () => swing,
            () => EvenBins(length, MostBins)));
        for (int count = 1; count < coordinates.Length; count *= 2)
        {
            double[] kept = [0, .. coordinates.AsSpan(1, count)];
            tries.Add((
                LogProbabilityOf(Vectors.Dot(kept, kept), count),
                () => cosines.CurveOf(kept),
                () => EvenBins(length, Math.Max(LeastBins, kept.Length))));
        }

        double[] sumBefore = RunningSum(weighted);
        for (int next = 1; next <= length / 3; next = Math.Max(next + 1, next * 3 / 2))
        {
            (int width, (int start, double squares, double height)) = (next, BestBox(sumBefore, next));
            tries.Add((
                LogProbabilityOf(squares, 1) + Math.Log(length - width + 1),
                () => Centred([.. values.Select((_, time) => time >= start && time < start + width ? height : 0)]),
                () => BinsAround(start, width, length)));
        }

        var best = tries.MinBy(one => one.LogProbability);
        return new Detection(Math.Min(0, best.LogProbability + Math.Log(tries.Count)), best.Template(), best.Bins());
    }

    private static int[] BinsAround(int start, int width, int length)
    {
        int BinOf(int time) => (int)Math.Clamp(Math.Floor((double)(time - start) / width), -MostBins / 2, MostBins / 2);
        return Binning.Number(length, time => BinOf(time) != BinOf(time - 1));
    }

    private static double[] RunningSum(double[] values)
    {
        var sums = new double[values.Length + 1];
        for (int at = 0; at < values.Length; at++)
        {
            sums[at + 1] = sums[at] + values[at];
        }

        return sums;
    }

    private double[] Centred(double[] values)
    {
        double mean = Vectors.Dot(weights, values) / weightBefore[^1];
        return Array.ConvertAll(values, value => value - mean);
    }

    [MethodImpl(Simd.Hot)]
    private (int Start, double Squares, double Height) BestBox(double[] sumBefore, int width)
    {
        (int Start, double Squares, double Height) best = default;
        double total = weightBefore[^1];
        for (int start = 0; start + width < sumBefore.Length; start++)
        {
            double inside = weightBefore[start + width] - weightBefore[start], sum = sumBefore[start + width] - sumBefore[start];
            if (inside > 1e-9 * total && inside < 0.999 * total)
            {
                double height = sum / (inside * (1 - (inside / total)));
                best = sum * height > best.Squares ? (start, sum * height, height) : best;
            }
        }

        return best;
    }
}
