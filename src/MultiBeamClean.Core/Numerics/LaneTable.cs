using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Numerics;

/// <summary>Eight smooth functions on [0, 1] as piecewise parabolas: three loads and two multiplications give all eight.</summary>
internal readonly unsafe struct LaneTable
{
    public const int MostAtOnce = 64;

    private readonly Floats[] storage;
    private readonly Floats* coefficients;
    private readonly float intervalCount;

    public LaneTable(int intervalCount, Func<double, double[]> functions)
    {
        this.intervalCount = intervalCount;

        // Arrays are not aligned for vectors, and half of all loads would then straddle two cache lines. One spare
        // interval takes an argument that rounds to 1.
        storage = GC.AllocateArray<Floats>((3 * (intervalCount + 1)) + 1, pinned: true);
        coefficients = (Floats*)(((nint)Unsafe.AsPointer(ref storage[0]) + sizeof(Floats) - 1) & -sizeof(Floats));
        Span<float> values = new(coefficients, 3 * (intervalCount + 1) * Lanes);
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
        var table = (byte*)coefficients;
        for (nint at = 0; at < count; at++, results += stride)
        {
            *results = Parabola((Floats*)(table + offsets[at]), fractions[at]);
        }

        GC.KeepAlive(storage);
    }

    /// <summary>
    /// The same of this table and of another with as many intervals, in turn. Each result is times its factor, and is
    /// added to what is there if so asked.
    /// </summary>
    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public void EvaluateWith(
        in LaneTable other, float* arguments, float* factors, float* otherFactors, bool add, int count, Floats* results)
    {
        float* fractions = stackalloc float[MostAtOnce];
        int* offsets = stackalloc int[MostAtOnce];
        Split(arguments, count, fractions, offsets);
        byte* table = (byte*)coefficients, otherTable = (byte*)other.coefficients;
        for (nint at = 0; at < count; at++, results += 2)
        {
            (nint offset, float fraction) = (offsets[at], fractions[at]);
            Floats first = Parabola((Floats*)(table + offset), fraction);
            Floats second = Parabola((Floats*)(otherTable + offset), fraction);
            results[0] = Fma(first, Splat(factors[at]), add ? results[0] : Floats.Zero);
            results[1] = Fma(second, Splat(otherFactors[at]), add ? results[1] : Floats.Zero);
        }

        GC.KeepAlive(storage);
        GC.KeepAlive(other.storage);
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
            Floats values = Parabola(coefficients + (3 * float.ConvertToIntegerNative<int>(whole)), scaled - whole);
            GC.KeepAlive(storage);
            return values;
        }
    }
}
