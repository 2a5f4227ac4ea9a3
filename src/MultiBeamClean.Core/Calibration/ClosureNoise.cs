using System.Numerics;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Splits residuals, averaged over 1, 2, 4 ... intervals, into what antenna gains could cause and what they could not.
/// The second part is the noise against which gains must be judged: it holds the sky that the model has missed too.
/// </summary>
internal sealed class ClosureNoise
{
    /// <summary>Missing sky puts a little more than its share into the directions of the gains.</summary>
    public const double SkyMargin = 1.5;

    private readonly List<(Power Amplitude, Power Phase)> levels = [];
    private readonly double white;

    /// <param name="residuals">
    /// Σ w M* r for each interval and baseline. They are overwritten, and so are the weights.
    /// </param>
    /// <param name="weights">Σ w |M|².</param>
    public ClosureNoise(Complex[] residuals, double[] weights, int antennaCount, double whiteVariance)
    {
        white = whiteVariance;
        (int P, int Q)[] pairs = Baselines.PairsOf(antennaCount);
        for (int count = weights.Length / pairs.Length; ; count = (count + 1) / 2)
        {
            levels.Add(Measure(residuals, weights, count, pairs, antennaCount));
            if (count == 1)
            {
                return;
            }

            Halve(residuals, weights, count, pairs.Length);
        }
    }

    /// <summary>Whether on some timescale the gains' directions hold more than their share.</summary>
    public bool SuggestsPhases => levels.Exists(level => Suggests(level.Phase, SkyMargin));

    public bool SuggestsAmplitudes(double margin) => levels.Exists(level => Suggests(level.Amplitude, margin));

    /// <summary>The variance at unit weight of errors that last so many intervals.</summary>
    public double VarianceOver(double intervals, bool ofAmplitudes)
    {
        (Power amplitude, Power phase) = levels[(int)Math.Clamp(Math.Round(Math.Log2(intervals)), 0, levels.Count - 1)];
        return VarianceOf(ofAmplitudes ? amplitude : phase);
    }

    [MethodImpl(Simd.Hot)]
    private static void Halve(Complex[] residuals, double[] weights, int count, int baselineCount)
    {
        for (int interval = 1; interval < count; interval++)
        {
            for (int from = interval * baselineCount, to = interval / 2 * baselineCount, end =
                from + baselineCount; from < end; from++, to++)
            {
                (residuals[to], weights[to]) = interval % 2 == 0
                    ? (residuals[from], weights[from])
                    : (residuals[to] + residuals[from], weights[to] + weights[from]);
            }
        }
    }

    // Each antenna in turn takes what it can. Two sweeps come close to the least-squares solution.
    [MethodImpl(Simd.Hot)]
    private static (Power, Power) Measure(Complex[] residuals, double[] weights, int count, (int P, int Q)[] pairs,
        int antennaCount)
    {
        (Complex total, Complex left, double cells, double antennas) = (0, 0, 0, 0);
        var rest = new Complex[pairs.Length];
        for (int first = 0; first < count * pairs.Length; first += pairs.Length)
        {
            ReadOnlySpan<double> own = weights.AsSpan(first, pairs.Length);
            residuals.AsSpan(first, pairs.Length).CopyTo(rest);
            total += PowerOf(rest, own);
            cells += own.Length - own.Count(0);
            for (int step = 0; step < 2 * antennaCount; step++)
            {
                (int p, Complex sum, double weight) = (step % antennaCount, 0, 0);
                for (int q = 0; q < antennaCount; q++)
                {
                    int at = Baselines.IndexOf(p, q);
                    (sum, weight) = q == p
                        ? (sum, weight)
                        : (sum + (p < q ? rest[at] : Complex.Conjugate(rest[at])), weight + own[at]);
                }

                Complex error = weight > 0 ? sum / weight : 0;
                antennas += weight > 0 && step < antennaCount ? 1 : 0;
                for (int q = 0; q < antennaCount; q++)
                {
                    int at = Baselines.IndexOf(p, q);
                    rest[at] -= q == p ? 0 : own[at] * (p < q ? error : Complex.Conjugate(error));
                }
            }

            left += PowerOf(rest, own);
        }

        double phases = Math.Max(0, antennas - count);
        return (new Power(total.Real - left.Real, antennas, left.Real, cells - antennas),
            new Power(total.Imaginary - left.Imaginary, phases, left.Imaginary, cells - phases));
    }

    [MethodImpl(Simd.Hot)]
    private static Complex PowerOf(Complex[] residuals, ReadOnlySpan<double> weights)
    {
        double real = 0, imaginary = 0;
        for (int at = 0; at < weights.Length; at++)
        {
            double inverse = weights[at] > 0 ? 1 / weights[at] : 0;
            real += residuals[at].Real * residuals[at].Real * inverse;
            imaginary += residuals[at].Imaginary * residuals[at].Imaginary * inverse;
        }

        return new Complex(real, imaginary);
    }

    private double VarianceOf(Power power) =>
        power.ClosureCount >= 1 ? Math.Max(white, power.Closure / power.ClosureCount) : white;

    private bool Suggests(Power power, double margin)
    {
        // Where the rest is noise, no sky is missing.
        double variance = VarianceOf(power);
        margin = variance > SkyMargin * white ? margin : 1;
        return power.GainCount > 0
            && power.Gains > margin * variance * Objective.PriceOf(2 * levels.Count, power.GainCount);
    }

    private readonly record struct Power(double Gains, double GainCount, double Closure, double ClosureCount);
}
