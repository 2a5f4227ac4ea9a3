using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MultiBeamClean.Numerics;

/// <summary>Eight-lane building blocks. Vector256 runs as two halves where there is no AVX, so every kernel has one form.</summary>
internal static unsafe class Simd
{
    public const int Lanes = 8;

    /// <summary>For kernels: compiled optimised on first use, for the processor at hand.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public static int RoundUp(int count, int multiple = Lanes) => (count + multiple - 1) / multiple * multiple;

    /// <summary>a × b + c.</summary>
    [MethodImpl(Inline)]
    public static Floats Fma(Floats a, Floats b, Floats c) => Vector256.MultiplyAddEstimate(a, b, c);

    [MethodImpl(Inline)]
    public static Floats Splat(float value) => Vector256.Create(value);

    [MethodImpl(Inline)]
    public static ref Floats At(float* address) => ref *(Floats*)address;

    [MethodImpl(Inline)]
    public static int Floor(double value) => double.ConvertToIntegerNative<int>(Math.Floor(value));

    [MethodImpl(Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>Drops the whole turns in double precision, where thousands of them cost no digits.</summary>
    [MethodImpl(Inline)]
    public static Floats FractionOfTurn(Vector256<double> lower, Vector256<double> upper) =>
        Vector256.Narrow(lower - Vector256.Round(lower), upper - Vector256.Round(upper));

    /// <summary>sin 2πt for |t| ≤ ½, by a least-squares polynomial good to single precision.</summary>
    [MethodImpl(Inline)]
    public static Floats SinOfTurns(Floats t)
    {
        Floats s = t * t;
        return t * Fma(Fma(Fma(Fma(Fma(Splat(-12.2688599f), s, Splat(41.2037436f)), s, Splat(-76.5796879f)), s, Splat(81.5961388f)), s, Splat(-41.3414194f)), s, Splat(6.28318279f));
    }

    /// <summary>cos 2πt for |t| ≤ ½.</summary>
    [MethodImpl(Inline)]
    public static Floats CosOfTurns(Floats t)
    {
        Floats s = t * t;
        return Fma(Fma(Fma(Fma(Fma(Fma(Splat(6.52865816f), s, Splat(-25.9675992f)), s, Splat(60.167631f)), s, Splat(-85.4501395f)), s, Splat(64.9391175f)), s, Splat(-19.7392045f)), s, Floats.One);
    }

    /// <summary>exp x for x ≤ 0, to 3e-7. Below −25 it stays put, as its square would be a slow denormal.</summary>
    [MethodImpl(Inline)]
    public static Floats Decay(Floats x)
    {
        Floats octaves = Vector256.MaxNative(x, Splat(-25)) * 1.44269504f, whole = Vector256.Round(octaves);
        Floats y = (octaves - whole) * 0.69314718f;
        Floats tail = Fma(Fma(Fma(Splat(1f / 720), y, Splat(1f / 120)), y, Splat(1f / 24)), y, Splat(1f / 6));
        Floats series = Fma(Fma(Fma(tail, y, Splat(0.5f)), y, Floats.One), y, Floats.One);
        return (series.AsInt32() + (Vector256.ConvertToInt32Native(whole) << 23)).AsSingle();
    }

    /// <summary>The sums of the lanes of eight vectors.</summary>
    [MethodImpl(Inline)]
    public static Floats SumEach(Floats* eight)
    {
        if (!Avx.IsSupported)
        {
            return Vector256.Create(
                Vector256.Sum(eight[0]), Vector256.Sum(eight[1]), Vector256.Sum(eight[2]), Vector256.Sum(eight[3]),
                Vector256.Sum(eight[4]), Vector256.Sum(eight[5]), Vector256.Sum(eight[6]), Vector256.Sum(eight[7]));
        }

        Floats low = Avx.HorizontalAdd(Avx.HorizontalAdd(eight[0], eight[1]), Avx.HorizontalAdd(eight[2], eight[3]));
        Floats high = Avx.HorizontalAdd(Avx.HorizontalAdd(eight[4], eight[5]), Avx.HorizontalAdd(eight[6], eight[7]));
        return Vector256.Create(low.GetLower() + low.GetUpper(), high.GetLower() + high.GetUpper());
    }

    /// <summary>Transposes 8 × 8 floats. The strides count floats.</summary>
    [MethodImpl(Inline)]
    public static void Transpose(float* source, nint sourceStride, float* target, nint targetStride)
    {
        if (!Avx.IsSupported)
        {
            for (int at = 0; at < Lanes * Lanes; at++)
            {
                target[((at & 7) * targetStride) + (at >> 3)] = source[((at >> 3) * sourceStride) + (at & 7)];
            }

            return;
        }

        TransposeFourColumns(source, sourceStride, target, targetStride);
        TransposeFourColumns(source + 4, sourceStride, target + (4 * targetStride), targetStride);
    }

    [MethodImpl(Inline)]
    private static void TransposeFourColumns(float* source, nint stride, float* target, nint targetStride)
    {
        Floats a = Vector256.Create(Vector128.Load(source), Vector128.Load(source + (4 * stride)));
        Floats b = Vector256.Create(Vector128.Load(source + stride), Vector128.Load(source + (5 * stride)));
        Floats c = Vector256.Create(Vector128.Load(source + (2 * stride)), Vector128.Load(source + (6 * stride)));
        Floats d = Vector256.Create(Vector128.Load(source + (3 * stride)), Vector128.Load(source + (7 * stride)));
        Floats abLow = Avx.UnpackLow(a, b), abHigh = Avx.UnpackHigh(a, b), cdLow = Avx.UnpackLow(c, d), cdHigh = Avx.UnpackHigh(c, d);
        At(target) = Avx.Shuffle(abLow, cdLow, 0x44);
        At(target + targetStride) = Avx.Shuffle(abLow, cdLow, 0xEE);
        At(target + (2 * targetStride)) = Avx.Shuffle(abHigh, cdHigh, 0x44);
        At(target + (3 * targetStride)) = Avx.Shuffle(abHigh, cdHigh, 0xEE);
    }
}
