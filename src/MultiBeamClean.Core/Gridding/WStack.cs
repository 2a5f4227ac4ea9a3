using System.Runtime.CompilerServices;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>
/// For the widest fields: gridding along w too. The layers at ±j steps share two real screens, the cosine (plane 2j)
/// and the sine (plane 2j − 1) of their phase.
/// </summary>
internal sealed unsafe class WStack : WPlanes
{
    private readonly GriddingKernel kernel;
    private readonly double halfDepth, stepWavelengths;

    public WStack(double maxWWavelengths, double depth, double accuracy)
    {
        // A third taper multiplies the rounding errors at the corners, so it is one of the gentler ones.
        kernel = GriddingKernel.For(accuracy / 4);
        halfDepth = depth / 2;
        stepWavelengths = 0.5 / (kernel.Padding * halfDepth);
        Count = (int)Math.Min(int.MaxValue, (2 * (Math.Floor(maxWWavelengths / stepWavelengths) + GriddingKernel.TapsBefore + 1)) + 1);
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

    public override (int Multiple, bool IsSine) HarmonicOf(int plane) => ((plane + 1) / 2, plane % 2 == 1);

    public override (double Turns, double Envelope) ScreenAt(double oneLessN)
    {
        double turns = stepWavelengths * Math.Max(-halfDepth, halfDepth - oneLessN);
        return (turns, kernel.Correction(turns));
    }
}
