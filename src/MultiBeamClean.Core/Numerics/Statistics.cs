using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace MultiBeamClean.Numerics;

/// <summary>Robust estimates, and tail probabilities as logarithms, because a bright source's underflow a double.</summary>
internal static class Statistics
{
    private const double SigmasPerMedianDeviation = 1.4826;
    private const int MostSamples = 50_000;

    /// <summary>An even spread of the finite values: enough for quantiles good to under one per cent.</summary>
    public static float[] Sample(ReadOnlySpan<float> values)
    {
        // An odd step does not keep to the same columns of an image.
        int step = (values.Length / MostSamples) | 1;
        List<float> sample = new((values.Length / step) + 1);
        for (int at = 0; at < values.Length; at += step)
        {
            if (float.IsFinite(values[at]))
            {
                sample.Add(values[at]);
            }
        }

        return [.. sample];
    }

    /// <summary>Of the values that are numbers, or NaN if none is.</summary>
    public static double Median(IEnumerable<double> values) =>
        ArrayStatistics.MedianInplace(values.Where(value => !double.IsNaN(value)).ToArray());

    /// <summary>The Gaussian sigma that has the same median absolute deviation.</summary>
    public static double RobustSigma(ReadOnlySpan<float> values)
    {
        float[] sample = Sample(values);
        float median = ArrayStatistics.MedianInplace(sample);
        return SigmasPerMedianDeviation * ArrayStatistics.MedianInplace(Array.ConvertAll(sample, value => Math.Abs(value - median)));
    }

    /// <summary>The same for a gridded image, whose pixels past the horizon are zero and do not count.</summary>
    public static double ImageSigma(ReadOnlySpan<float> pixels) =>
        Array.FindAll(Sample(pixels), value => value != 0) is { Length: > 0 } sky ? RobustSigma(sky) : 0;

    /// <summary>ln P(χ² > value).</summary>
    public static double LogChiSquaredTail(double value, double degrees)
    {
        double a = degrees / 2, x = Math.Max(0, value / 2);
        double tail = SpecialFunctions.GammaUpperRegularized(a, x);
        return tail > 1e-280 ? Math.Log(tail) : (a * Math.Log(x)) - x - SpecialFunctions.GammaLn(a) - Math.Log(x - a + 1);
    }

    /// <summary>The χ² that is exceeded with the given log probability.</summary>
    public static double ChiSquaredAt(double logTail, double degrees)
    {
        double low = 0, high = (4 * (degrees - logTail)) + 10;
        for (int step = 0; step < 60; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = LogChiSquaredTail(middle, degrees) > logTail ? (middle, high) : (low, middle);
        }

        return high;
    }

    /// <summary>The log probability that a Gaussian strays this far, either way.</summary>
    public static double LogTailOf(double sigmas) => LogChiSquaredTail(sigmas * sigmas, 1);

    public static double SigmasOf(double logTail) => logTail >= 0 ? 0 : Math.Sqrt(ChiSquaredAt(logTail, 1));
}
