using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>
/// A Chebyshev series in n − 1: exp(ia (1 − x)) = exp(ia) Σ ε_k (−i)^k J_k(a) T_k(x), where a = π w × depth. It takes
/// about as many planes as stacking does, but a sample reaches only the first few unless its own w is large.
/// </summary>
internal sealed unsafe class WSeries : WPlanes
{
    // Beyond this many planes, the usual sample reaches more of them than the sixteen of a stack.
    private const int MostTerms = 48;

    private readonly double maxW, depth;

    // The |w| above which each plane has weight.
    private readonly double[] leastWs;

    // ε_k J_k(a), for eight planes from each one on.
    private readonly Lazy<LaneTable>[] tables;

    private WSeries(double maxWWavelengths, double depth, double[] leastSwings, double accuracy)
    {
        (maxW, this.depth, Count) = (Math.Max(maxWWavelengths, 1e-9), depth, leastSwings.Length);
        leastWs = Vectors.Scaled(leastSwings, 1 / (Math.PI * depth));

        // A parabola misses a wave by a two-hundredth of the cube of the radians that it spans.
        double swing = Math.PI * maxW * depth;
        int intervals = 8 + (int)(swing / Math.Cbrt(5 * accuracy));
        tables = [.. Enumerable.Range(0, Count).Select(first => new Lazy<LaneTable>(() =>
            new(intervals, share => Coefficients(share * swing, first + Lanes)[first..])))];
    }

    public override int Count { get; }

    /// <summary>Null if stacking is cheaper, or single precision cannot hold so large a phase.</summary>
    public static WSeries? TryPlan(double maxWWavelengths, double depth, double accuracy)
    {
        const double Rounding = 1e-7;
        double swing = Math.PI * maxWWavelengths * depth;
        double[] leastSwings = !(swing < Math.Clamp(accuracy / Rounding, 1, MostTerms)) ? [] :
            [0, .. Enumerable.Range(1, MostTerms).Select(order => LeastSwing(order, accuracy / 2))
                .TakeWhile(least => least < swing)];
        return leastSwings.Length is > 0 and <= MostTerms ? new(maxWWavelengths, depth, leastSwings, accuracy) : null;
    }

    [MethodImpl(Hot)]
    public override (int First, int End) PlanesOf(double leastW, double greatestW)
    {
        int end = 1;
        while (end < leastWs.Length && leastWs[end] <= greatestW)
        {
            end++;
        }

        return (0, end);
    }

    public override (double Least, double Greatest) ReachOf(int firstPlane, int planeCount) =>
        (firstPlane == 0 ? 0 : leastWs[firstPlane], double.PositiveInfinity);

    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public override void FillWeights(
        double* wWavelengths, int sampleCount, int firstPlane, int planeCount, float* weights)
    {
        const int Most = LaneTable.MostAtOnce;
        float* shares = stackalloc float[Most], cos = stackalloc float[Most], sin = stackalloc float[Most];
        for (int at = 0; at < sampleCount; at += Lanes)
        {
            Vector256<double> lower = Vector256.Load(wWavelengths + at), upper = Vector256.Load(wWavelengths + at + 4);
            Floats turns = FractionOfTurn(Vector256.Abs(lower) * (depth / 2), Vector256.Abs(upper) * (depth / 2));
            At(shares + at) = Vector256.Abs(Vector256.Narrow(lower, upper)) * (float)(1 / maxW);
            (At(cos + at), At(sin + at)) = (CosOfTurns(turns), SinOfTurns(turns));
        }

        // The parts of i^k. A negative w has the conjugate weights.
        ReadOnlySpan<float> cycle = [0, 1, 0, -1, 0, 1, 0, -1, 0, 1, 0, -1];
        Floats odd = Vector256.Create(cycle[(firstPlane % 4)..]);
        Floats even = Vector256.Create(cycle[((firstPlane % 4) + 1)..]);
        for (int plane = 0; plane < planeCount; plane += Lanes)
        {
            float* weight = weights + plane;
            tables[firstPlane + plane].Value.Evaluate(shares, sampleCount, (Floats*)weight, 2 * MostAtOnce / Lanes);
            for (int at = 0; at < sampleCount; at++, weight += 2 * MostAtOnce)
            {
                (Floats size, Floats c, Floats s) = (At(weight), Splat(cos[at]), Splat(sin[at]));
                At(weight) = size * Fma(c, even, s * odd);
                At(weight + MostAtOnce) = size * Fma(s, even, -(c * odd)) * MathF.CopySign(1, (float)wWavelengths[at]);
            }
        }
    }

    public override (int Multiple, bool IsSine) HarmonicOf(int plane) => (plane, false);

    public override (double Turns, double Envelope) ScreenAt(double oneLessN) =>
        (double.AcosPi(Math.Clamp(1 - (2 * oneLessN / depth), -1, 1)) / 2, 1);

    // A term rises steadily until the swing nears its order.
    private static double LeastSwing(int order, double tolerance)
    {
        (double low, double high) = (0, order);
        for (int step = 0; step < 30; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Coefficients(middle, order + 1)[order] > tolerance ? (low, middle) : (middle, high);
        }

        return low;
    }

    // ε_k J_k(a), by Miller's backward recurrence.
    [MethodImpl(Hot)]
    private static double[] Coefficients(double swing, int count)
    {
        var values = new double[count];
        swing = Math.Max(swing, 1e-12);
        (double above, double own, double total) = (0, 1e-200, 0);
        for (int order = Math.Max(count, (int)swing) + 24; order >= 0; order--)
        {
            double term = order == 0 ? own : 2 * own;
            total += order % 2 == 0 ? term : 0;
            values[Math.Min(order, count - 1)] = term;
            (above, own) = (own, (2 * order / swing * own) - above);
            if (Math.Abs(own) > 1e100)
            {
                (above, own, total, values) =
                    (above * 1e-200, own * 1e-200, total * 1e-200, Vectors.Scaled(values, 1e-200));
            }
        }

        return Vectors.Scaled(values, 1 / total);
    }
}
