using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>
/// For wide fields: gridding along w too. The layers at ±j steps share two real screens, the cosine (plane 2j) and
/// the sine (plane 2j − 1) of their phase.
/// </summary>
internal sealed unsafe class WStack : WPlanes
{
    private const int CorrectionTerms = 10;

    private readonly GriddingKernel kernel;
    private readonly double halfDepth, stepWavelengths;
    private readonly float[] correctionSeries = new float[CorrectionTerms];

    public WStack(double maxWWavelengths, double depth, double accuracy)
    {
        // A third taper multiplies the rounding errors at the corners, so it is one of the gentler ones.
        kernel = GriddingKernel.For(accuracy / 4);
        halfDepth = depth / 2;
        stepWavelengths = 0.5 / (kernel.Padding * halfDepth);
        Count = (int)Math.Min(int.MaxValue, (2 * (Math.Floor(maxWWavelengths / stepWavelengths) + GriddingKernel.TapsBefore + 1)) + 1);
        const int Nodes = 2 * CorrectionTerms;
        for (int node = 0; node < Nodes; node++)
        {
            double angle = Math.PI * (node + 0.5) / Nodes, correction = kernel.Correction(Math.Cos(angle / 2) * 0.5 / kernel.Padding);
            for (int order = 0; order < CorrectionTerms; order++)
            {
                correctionSeries[order] += (float)((order == 0 ? 1.0 : 2.0) / Nodes * correction * Math.Cos(order * angle));
            }
        }
    }

    public override int Count { get; }

    public override (int First, int End) PlanesOf(double leastW, double greatestW) =>
        ((2 * ((int)(leastW / stepWavelengths) - GriddingKernel.TapsBefore)) - 1, (2 * ((int)(greatestW / stepWavelengths) + GriddingKernel.TapsBefore + 1)) + 1);

    public override (double Least, double Greatest) ReachOf(int firstPlane, int planeCount) =>
        (((firstPlane / 2) - GriddingKernel.TapsBefore - 2) * stepWavelengths, (((firstPlane + planeCount) / 2) + GriddingKernel.TapsBefore + 2) * stepWavelengths);

    [MethodImpl(Hot)]
    public override void FillWeights(double* wWavelengths, int sampleCount, int firstPlane, int planeCount, float* weights)
    {
        new Span<float>(weights, sampleCount * 2 * MostAtOnce).Clear();
        for (int sample = 0; sample < sampleCount; sample++, weights += 2 * MostAtOnce)
        {
            double w = wWavelengths[sample], steps = Math.Abs(w) / stepWavelengths;
            int cell = Floor(steps);
            Floats taps = kernel.Taps[(float)(steps - cell)];

            // The screens are centred on the middle of the range of n − 1; this phase makes up for it.
            (double sin, double cos) = double.SinCosPi(2 * w * halfDepth);
            for (int tap = 0; tap < GriddingKernel.Support; tap++)
            {
                int layer = cell - GriddingKernel.TapsBefore + tap, slot = (2 * Math.Abs(layer)) - firstPlane;
                if ((uint)slot < (uint)planeCount)
                {
                    weights[slot] += taps[tap] * (float)cos;
                    weights[MostAtOnce + slot] += taps[tap] * (float)sin;
                }

                if (layer != 0 && (uint)(slot - 1) < (uint)planeCount)
                {
                    float signed = (layer < 0) == (w < 0) ? taps[tap] : -taps[tap];
                    weights[slot - 1] += signed * (float)sin;
                    weights[MostAtOnce + slot - 1] -= signed * (float)cos;
                }
            }
        }
    }

    [MethodImpl(Hot)]
    public override void ApplyScreen(int plane, ReadOnlySpan<double> lSquared, ReadOnlySpan<double> mSquared, float* factors)
    {
        double layerWavelengths = (plane + 1) / 2 * stepWavelengths;
        for (int y = 0; y < mSquared.Length; y++)
        {
            for (int half = 0; half < 2; half++, factors += Lanes)
            {
                Vector256<double> lower = Centred(lSquared[(half * Lanes)..], mSquared[y]), upper = Centred(lSquared[((half * Lanes) + 4)..], mSquared[y]);
                Floats turns = FractionOfTurn(lower * layerWavelengths, upper * layerWavelengths);
                Floats offset = Vector256.Narrow(lower, upper) * (float)(1 / halfDepth);
                Floats twice = Fma(offset * 4, offset, Splat(-2)), next = Floats.Zero, afterNext = Floats.Zero;
                for (int order = CorrectionTerms - 1; order > 0; order--)
                {
                    (next, afterNext) = (Fma(twice, next, Splat(correctionSeries[order]) - afterNext), next);
                }

                Floats correction = Fma(twice * 0.5f, next, Splat(correctionSeries[0]) - afterNext);
                At(factors) *= correction * (plane % 2 == 0 ? CosOfTurns(turns) : SinOfTurns(turns));
            }
        }
    }

    [MethodImpl(Inline)]
    private Vector256<double> Centred(ReadOnlySpan<double> lSquared, double mSquared)
    {
        Vector256<double> one = Vector256<double>.One, radiusSquared = Vector256.MinNative(Vector256.Create(lSquared) + Vector256.Create(mSquared), one);
        return Vector256.Create(halfDepth) - (radiusSquared / (one + Vector256.Sqrt(one - radiusSquared)));
    }
}
