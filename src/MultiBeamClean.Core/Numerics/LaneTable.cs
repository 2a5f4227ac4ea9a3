using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Numerics;

/// <summary>Eight smooth functions on [0, 1] as piecewise parabolas: three loads and two multiplications give all eight.</summary>
internal readonly unsafe struct LaneTable
{
    public const int MostAtOnce = 64;

    private readonly Floats[] coefficients;
    private readonly float intervalCount;

    public LaneTable(int intervalCount, Func<double, double[]> functions)
    {
        this.intervalCount = intervalCount;

        // One spare interval takes an argument that rounds to 1.
        coefficients = new Floats[3 * (intervalCount + 1)];
        Span<float> values = MemoryMarshal.Cast<Floats, float>(coefficients.AsSpan());
        double node = Math.Sqrt(3) / 4;
        for (int interval = 0; interval <= intervalCount; interval++)
        {
            double[] left = functions((interval + 0.5 - node) / intervalCount);
            double[] middle = functions((interval + 0.5) / intervalCount);
            double[] right = functions((interval + 0.5 + node) / intervalCount);
            for (int lane = 0; lane < middle.Length; lane++)
            {
                double slope = (right[lane] - left[lane]) / (2 * node);
                double curve = (right[lane] + left[lane] - (2 * middle[lane])) / (2 * node * node);
                values[(3 * interval * Lanes) + lane] = (float)(middle[lane] - (slope / 2) + (curve / 4));
                values[(((3 * interval) + 1) * Lanes) + lane] = (float)(slope - curve);
                values[(((3 * interval) + 2) * Lanes) + lane] = (float)curve;
            }
        }
    }

    /// <summary>The same for many arguments, padded to whole vectors. Finding their intervals eight at a time halves the cost.</summary>
    /// <param name="stride">In vectors.</param>
    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public void Evaluate(float* arguments, int count, Floats* results, nint stride)
    {
        float* fractions = stackalloc float[MostAtOnce];
        int* offsets = stackalloc int[MostAtOnce];
        Split(arguments, count, fractions, offsets);
        fixed (Floats* table = coefficients)
        {
            for (nint at = 0; at < count; at++, results += stride)
            {
                *results = Parabola((Floats*)((byte*)table + offsets[at]), fractions[at]);
            }
        }
    }

    /// <summary>The same, with each result times a factor, and added to what is there if so asked.</summary>
    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public void Evaluate(float* arguments, float* factors, bool add, int count, Floats* results, nint stride)
    {
        float* fractions = stackalloc float[MostAtOnce];
        int* offsets = stackalloc int[MostAtOnce];
        Split(arguments, count, fractions, offsets);
        fixed (Floats* table = coefficients)
        {
            for (nint at = 0; at < count; at++, results += stride)
            {
                *results = Fma(Parabola((Floats*)((byte*)table + offsets[at]), fractions[at]), Splat(factors[at]), add ? *results : Floats.Zero);
            }
        }
    }

    [MethodImpl(Inline)]
    private static Floats Parabola(Floats* terms, float fraction) => Fma(Fma(terms[2], Splat(fraction), terms[1]), Splat(fraction), terms[0]);

    [MethodImpl(Inline)]
    private void Split(float* arguments, int count, float* fractions, int* offsets)
    {
        for (int at = 0; at < count; at += Lanes)
        {
            Floats scaled = At(arguments + at) * intervalCount;
            Vector256<int> interval = Vector256.ConvertToInt32Native(scaled);
            At(fractions + at) = scaled - Vector256.ConvertToSingle(interval);
            (interval * (3 * sizeof(Floats))).Store(offsets + at);
        }
    }

    public Floats this[float argument]
    {
        [MethodImpl(Inline)]
        get
        {
            float scaled = argument * intervalCount, whole = MathF.Floor(scaled);
            ref Floats constant = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(coefficients), 3 * float.ConvertToIntegerNative<int>(whole));
            Floats fraction = Splat(scaled - whole);
            return Fma(Fma(Unsafe.Add(ref constant, 2), fraction, Unsafe.Add(ref constant, 1)), fraction, constant);
        }
    }
}
