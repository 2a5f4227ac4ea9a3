using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MultiBeamClean.Instrument;

/// <summary>
/// A turning beam over its own mean in time: 1 + Σ c(l, m) · T(t) · F(ν), where T are harmonics of the parallactic
/// angle less their means, and F are Chebyshev polynomials. Direct sums and the grid both use this form.
/// </summary>
internal sealed class BeamModulation : IDirectionTerm
{
    // An ellipse has the even harmonics, squint the first, and the legs of the feed the fourth.
    private const int Harmonics = 6, AngleNodes = 16, FrequencyNodes = 5;

    // Near a null the ratio means nothing, and no pattern is known as well as this.
    private const double LeastMeanPower = 0.01;

    private const int MostPlaces = 1 << 17;

    private static readonly double[][] AtNodes =
        HarmonicsOf([.. Enumerable.Range(0, AngleNodes).Select(node => Math.Tau * node / AngleNodes)], Harmonics);

    private readonly ConcurrentDictionary<(double L, double M), float[]> places = [];
    private readonly BeamPattern pattern;
    private readonly Pointing pointing;
    private readonly double[] means, nodesHz;
    private readonly float[][] spectra;
    private readonly float[] harmonicsByTime;
    private int placeCount;

    public BeamModulation(BeamPattern pattern, Pointing pointing, double[] angles, double[] frequenciesHz)
    {
        (this.pattern, this.pointing) = (pattern, pointing);
        double[][] harmonics = HarmonicsOf(angles, Harmonics);
        means = Array.ConvertAll(harmonics, values => values.Average());
        OverTime = [.. harmonics.Zip(means, (values, mean) => Array.ConvertAll(values, value => value - mean))];
        double midHz = (frequenciesHz.Max() + frequenciesHz.Min()) / 2;
        double halfHz = Math.Max(1, frequenciesHz.Max() - midHz);
        nodesHz = [.. Enumerable.Range(0, FrequencyNodes).Select(node => midHz + (halfHz * ChebyshevAt(1, node)))];
        OverChannels = [.. Enumerable.Range(0, FrequencyNodes).Select(order => Array.ConvertAll(
            frequenciesHz, hz => Math.Cos(order * Math.Acos(Math.Clamp((hz - midHz) / halfHz, -1, 1)))))];

        // With room for a vector to overrun the last channel.
        spectra = Array.ConvertAll(
            OverChannels, values => (float[])[.. values.Select(value => (float)value), .. new float[Simd.Lanes]]);
        harmonicsByTime =
            [.. Enumerable.Range(0, angles.Length).SelectMany(time => OverTime.Select(one => (float)one[time]))];
    }

    public double[][] OverTime { get; }

    public double[][] OverChannels { get; }

    /// <summary>cos χ, sin χ, cos 2χ and so on, as [function][angle].</summary>
    public static double[][] HarmonicsOf(double[] angles, int highest) =>
    [
        .. Enumerable.Range(1, highest).SelectMany(order => new[]
        {
            Array.ConvertAll(angles, angle => Math.Cos(order * angle)),
            Array.ConvertAll(angles, angle => Math.Sin(order * angle)),
        }),
    ];

    /// <summary>[function of frequency × functions of time + function of time].</summary>
    public float[] CoefficientsAt(double l, double m)
    {
        if (places.TryGetValue((l, m), out float[]? known))
        {
            return known;
        }

        if (Interlocked.Increment(ref placeCount) % MostPlaces == 0)
        {
            places.Clear();
        }

        return places[(l, m)] = Expand(pointing.OffsetOf(l, m));
    }

    [MethodImpl(Simd.Hot)]
    public void Apply(double l, double m, int time, int firstChannel, Span<float> values)
    {
        float[] coefficients = CoefficientsAt(l, m);
        Span<float> now = stackalloc float[FrequencyNodes];
        ReadOnlySpan<float> harmonics = harmonicsByTime.AsSpan(time * 2 * Harmonics, 2 * Harmonics);
        for (int order = 0; order < now.Length; order++)
        {
            ReadOnlySpan<float> own = coefficients.AsSpan(order * harmonics.Length, harmonics.Length);
            Vector128<float> sum = default;
            for (int at = 0; at < harmonics.Length; at += Vector128<float>.Count)
            {
                sum += Vector128.Create(own[at..]) * Vector128.Create(harmonics[at..]);
            }

            now[order] = Vector128.Sum(sum);
        }

        Span<float> factors = stackalloc float[Simd.Lanes];
        for (int channel = 0; channel < values.Length; channel += Simd.Lanes)
        {
            Floats factor = Floats.One;
            for (int order = 0; order < now.Length; order++)
            {
                factor = Simd.Fma(
                    Simd.Splat(now[order]), Vector256.Create(spectra[order], firstChannel + channel), factor);
            }

            factor.CopyTo(factors);
            for (int at = channel; at < Math.Min(values.Length, channel + Simd.Lanes); at++)
            {
                values[at] *= factors[at - channel];
            }
        }
    }

    private static double ChebyshevAt(int order, int node) => double.CosPi(order * (node + 0.5) / FrequencyNodes);

    private float[] Expand((double East, double North) offset)
    {
        (var coefficients, var powers) = (new float[FrequencyNodes * means.Length], new double[AngleNodes]);
        for (int node = 0; node < FrequencyNodes; node++)
        {
            for (int at = 0; at < AngleNodes; at++)
            {
                (double side, double up) = TurningBeam.Turned(offset, Math.Tau * at / AngleNodes);
                powers[at] = pattern.Power(side, up, nodesHz[node]);
            }

            double[] amplitudes = Vectors.Scaled(Vectors.Multiply(AtNodes, powers), 2.0 / AngleNodes);
            double mean = Math.Max(LeastMeanPower, powers.Average() + Vectors.Dot(amplitudes, means));
            for (int order = 0; order < FrequencyNodes; order++)
            {
                double share = (order == 0 ? 1 : 2) * ChebyshevAt(order, node) / (FrequencyNodes * mean);
                for (int function = 0; function < means.Length; function++)
                {
                    coefficients[(order * means.Length) + function] += (float)(share * amplitudes[function]);
                }
            }
        }

        return coefficients;
    }
}
