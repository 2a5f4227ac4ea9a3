namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// Tests a curve against being constant in three ways: for slow change (the first few cosines), for a flare or an
/// eclipse (a box of any width and place), and for flickering (the whole χ²). The best is charged for all the tries.
/// </summary>
internal sealed class VariabilityTest(double[] timesMjd, double[] weights)
{
    private const int MostCosines = 32;

    // With thousands of degrees of freedom, a few per cent of error in the noise would look significant.
    private const double FlickerMargin = 1.3;

    private readonly OrthonormalSeries cosines = TimeSeries.Family(timesMjd, weights, (order, x) => double.CosPi(order * x), MostCosines + 1);
    private readonly double[] weightBefore = RunningSum(weights);
    private readonly int usedCount = weights.Count(weight => weight > 0);

    /// <summary>The log probability that noise alone varies this much.</summary>
    public double LogTail(double[] values, double noiseScale)
    {
        if (usedCount < 2)
        {
            return 0;
        }

        double mean = Vectors.Dot(weights, values) / weightBefore[^1];
        double[] swing = Array.ConvertAll(values, value => (value - mean) / Math.Sqrt(noiseScale)), weighted = Vectors.Product(swing, weights);
        List<double> tails = [Statistics.LogChiSquaredTail(Vectors.Dot(weighted, swing) / FlickerMargin, usedCount - 1)];
        double[] coordinates = cosines.Project(swing);
        for (int count = 1; count < coordinates.Length; count *= 2)
        {
            tails.Add(Statistics.LogChiSquaredTail(Vectors.Dot(coordinates.AsSpan(1, count), coordinates.AsSpan(1, count)), count));
        }

        double[] sumBefore = RunningSum(weighted);
        for (int width = 1; width <= values.Length / 3; width = Math.Max(width + 1, width * 3 / 2))
        {
            tails.Add(Statistics.LogChiSquaredTail(BestBox(sumBefore, width), 1) + Math.Log(values.Length - width + 1));
        }

        return Math.Min(0, tails.Min() + Math.Log(tails.Count));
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

    private double BestBox(double[] sumBefore, int width)
    {
        double best = 0, total = weightBefore[^1];
        for (int start = 0; start + width < sumBefore.Length; start++)
        {
            double inside = weightBefore[start + width] - weightBefore[start], sum = sumBefore[start + width] - sumBefore[start];
            if (inside > 1e-9 * total && inside < 0.999 * total)
            {
                best = Math.Max(best, sum * sum / (inside * (1 - (inside / total))));
            }
        }

        return best;
    }
}
