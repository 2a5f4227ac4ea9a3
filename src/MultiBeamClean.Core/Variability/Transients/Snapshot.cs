using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// The residual samples of one integration in one sub-band, with u, v and w in wavelengths. The arrays are padded to
/// whole vectors with samples of no weight.
/// </summary>
internal sealed class Snapshot(int capacity)
{
    public const int BytesPerSample = 32;

    private double meanTaper = 1;

    public float[] U { get; } = new float[RoundUp(capacity)];

    public float[] V { get; } = new float[RoundUp(capacity)];

    public float[] W { get; } = new float[RoundUp(capacity)];

    public float[] Real { get; } = new float[RoundUp(capacity)];

    public float[] Imaginary { get; } = new float[RoundUp(capacity)];

    public float[] Weights { get; } = new float[RoundUp(capacity)];

    /// <summary>q (q − 1) / 2 + p, for antennas p &lt; q.</summary>
    public int[] Baselines { get; } = new int[RoundUp(capacity)];

    public int[] Channels { get; } = new int[RoundUp(capacity)];

    public int Count { get; set; }

    /// <summary>Σ w |V|² of noise is twice this, times the variance at unit weight. A taper lowers it.</summary>
    public double EffectiveCount => Count * meanTaper;

    /// <summary>Tapers the weights, and scales them so that their sum is still the mean's inverse variance.</summary>
    public void Apply(Taper taper)
    {
        (double shares, double weights, double squares) = (0, 0, 0);
        for (int at = 0; at < Count; at++)
        {
            float share = ShareOf(taper, U[at], V[at]);
            Weights[at] *= share;
            (shares, weights, squares) =
                (shares + share, weights + Weights[at], squares + ((double)Weights[at] * share));
        }

        if (squares > 0)
        {
            System.Numerics.Tensors.TensorPrimitives.Multiply(Weights, (float)(weights / squares), Weights);
            meanTaper = shares / Count * weights / squares;
        }
    }

    /// <summary>The visibility of a point of 1 Jy, for eight samples.</summary>
    [MethodImpl(Inline)]
    public (Floats Cos, Floats Sin) Fringe(int at, Place place)
    {
        Floats turns = Vector256.Create(W, at) * (float)place.NMinusOne;
        turns = Fma(
            Vector256.Create(U, at), Splat((float)place.L), Fma(Vector256.Create(V, at), Splat((float)place.M), turns));
        turns -= Vector256.Round(turns);
        return (CosOfTurns(turns), SinOfTurns(turns));
    }

    /// <summary>Eight weighted samples, turned so that a point at the place is real.</summary>
    [MethodImpl(Inline)]
    public (Floats Real, Floats Imaginary) Turned(int at, Place place)
    {
        (Floats cos, Floats sin) = Fringe(at, place);
        Floats weights = Vector256.Create(Weights, at);
        Floats real = Vector256.Create(Real, at) * weights, imaginary = Vector256.Create(Imaginary, at) * weights;
        return (Fma(real, cos, imaginary * sin), Fma(imaginary, cos, -real * sin));
    }

    /// <summary>Σ w Re V at the place, Σ w, and Σ w |V|².</summary>
    [MethodImpl(Hot)]
    public (double Sum, double Weight, double Power) Sums(Place place)
    {
        Floats sum = Floats.Zero, weight = Floats.Zero, power = Floats.Zero;
        for (int at = 0; at < Count; at += Lanes)
        {
            Floats real = Vector256.Create(Real, at), imaginary = Vector256.Create(Imaginary, at);
            sum += Turned(at, place).Real;
            weight += Vector256.Create(Weights, at);
            power = Fma(Vector256.Create(Weights, at), Fma(real, real, imaginary * imaginary), power);
        }

        return (Vector256.Sum(sum), Vector256.Sum(weight), Vector256.Sum(power));
    }

    /// <summary>
    /// Fits a point in each channel and subtracts it, so that a burst of any shape leaves no sidelobes.
    /// </summary>
    [MethodImpl(Hot)]
    public void RemovePoint(Place place, int channelCount)
    {
        double[] sums = new double[channelCount], weights = new double[channelCount];
        var lanes = new Floats[2];
        Span<float> values = MemoryMarshal.Cast<Floats, float>(lanes.AsSpan());
        for (int at = 0; at < Count; at += Lanes)
        {
            lanes[0] = Turned(at, place).Real;
            for (int lane = 0; lane < Lanes; lane++)
            {
                sums[Channels[at + lane]] += values[lane];
                weights[Channels[at + lane]] += Weights[at + lane];
            }
        }

        for (int at = 0; at < Count; at += Lanes)
        {
            (lanes[0], lanes[1]) = Fringe(at, place);
            for (int lane = 0; lane < Lanes && at + lane < Count; lane++)
            {
                float fluxJy = (float)(sums[Channels[at + lane]] / weights[Channels[at + lane]]);
                Real[at + lane] -= fluxJy * values[lane];
                Imaginary[at + lane] -= fluxJy * values[Lanes + lane];
            }
        }
    }

    // Wavelengths are light-seconds at 1 Hz.
    private static float ShareOf(Taper taper, float u, float v)
    {
        float share = 1;
        taper.Apply(default(ChunkRow) with { USeconds = u, VSeconds = v }, [1], new Span<float>(ref share));
        return share;
    }
}
