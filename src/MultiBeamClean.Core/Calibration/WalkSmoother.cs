using System.Numerics;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Smooths noisy measurements of a gain's error under a random-walk prior, by a Kalman filter and its backward sweep.
/// The filter's likelihood charges for the freedom that a rate allows, so the rate, and with it the solution interval,
/// follows from the signal-to-noise ratio. Gaps and epochs need no special case: the walk just goes further.
/// </summary>
/// <param name="steps">The time from each solution to the one before, in units of the usual step.</param>
/// <param name="widestVariance">That of an error of which nothing is known.</param>
/// <param name="parts">2 if the measurements are complex, and 1 if they are real.</param>
internal sealed class WalkSmoother(double[] steps, double widestVariance, int parts)
{
    /// <summary>The rate of a gain that is left at one.</summary>
    public const double NoError = -1;

    // Rates a factor of four apart give intervals a factor of two apart.
    private const double RateRatio = 4;

    /// <summary>The time from each solution to the one before, in units of the usual step.</summary>
    public static double[] StepsOf(double[] timesMjd)
    {
        double[] steps = [0, .. timesMjd.Zip(timesMjd.Skip(1), (earlier, later) => later - earlier)];
        return steps.Length > 1 ? Vectors.Scaled(steps, 1 / Statistics.Median(steps[1..])) : steps;
    }

    /// <summary>The likeliest rate, and its fall in −2 ln L from having no error, less the price of choosing.</summary>
    /// <param name="weights">Inverse variances of one part.</param>
    public (double Rate, double Evidence) Choose(Complex[] values, double[] weights)
    {
        double total = weights.Sum(), span = Math.Max(1, steps.Length);
        (double Rate, double Evidence) best = (0, Filter(values, weights, 0, null, null));
        int tries = 1;
        for (double rate = widestVariance; total > 0 && rate * span * total > 1
            && tries < 40; rate /= RateRatio, tries++)
        {
            double evidence = Filter(values, weights, rate, null, null);
            best = evidence > best.Evidence ? (rate, evidence) : best;
        }

        return best.Evidence > 2 * Math.Log(1 + tries)
            ? (best.Rate, best.Evidence - (2 * Math.Log(1 + tries)))
            : (NoError, 0);
    }

    /// <summary>An infinite rate leaves the measurements as they are.</summary>
    /// <returns>The smoothed values, their variances, and the number of free parameters that they amount to.</returns>
    public (Complex[] Values, double[] Variances, double Parameters) Smooth(
        Complex[] values, double[] weights, double rate)
    {
        (var means, var variances) = (new Complex[values.Length], new double[values.Length]);
        if (double.IsInfinity(rate))
        {
            return (
                [.. values.Zip(weights, (value, weight) => weight > 0 ? value : 0)],
                Array.ConvertAll(weights, weight => weight > 0 ? 1 / weight : 0),
                weights.Count(weight => weight > 0));
        }

        if (rate != NoError)
        {
            Filter(values, weights, rate, means, variances);
            for (int time = values.Length - 2; time >= 0; time--)
            {
                double ahead = variances[time] + Spread(rate, time + 1), share = variances[time] / ahead;
                means[time] += share * (means[time + 1] - means[time]);
                variances[time] += share * share * (variances[time + 1] - ahead);
            }
        }

        return (means, variances, Vectors.Dot(variances, weights));
    }

    private double Spread(double rate, int time) => Math.Min(rate * steps[time], 10 * widestVariance);

    [MethodImpl(Simd.Hot)]
    private double Filter(Complex[] values, double[] weights, double rate, Complex[]? means, double[]? variances)
    {
        (Complex mean, double variance, double evidence, double product) = (0, widestVariance, 0, 1);
        for (int time = 0; time < values.Length; time++)
        {
            variance += time > 0 ? Spread(rate, time) : 0;
            if (weights[time] > 0)
            {
                (Complex value, Complex surprise, double widening) =
                    (values[time], values[time] - mean, 1 + (variance * weights[time]));
                evidence += weights[time] * (Norm(value) - (Norm(surprise) / widening));
                (mean, variance, product) =
                    (mean + (surprise * (1 - (1 / widening))), variance / widening, product * widening);
                (evidence, product) = product > 1e100
                    ? (evidence - (parts * Math.Log(product)), 1)
                    : (evidence, product);
            }

            means?[time] = mean;
            variances?[time] = variance;
        }

        return evidence - (parts * Math.Log(product));
    }

    [MethodImpl(Simd.Inline)]
    private static double Norm(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
}
