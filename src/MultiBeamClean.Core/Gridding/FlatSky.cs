using System.Runtime.CompilerServices;

namespace MultiBeamClean.Gridding;

/// <summary>No w-term: for cross-beams, which must be the same everywhere in the image.</summary>
internal unsafe class FlatSky : WPlanes
{
    public override int Count => 1;

    public override (int First, int End) PlanesOf(double leastW, double greatestW) => (0, 1);

    public override (double Least, double Greatest) ReachOf(int firstPlane, int planeCount) => (0, double.PositiveInfinity);

    [MethodImpl(Simd.Hot)]
    public override void FillWeights(double* wWavelengths, int sampleCount, int firstPlane, int planeCount, float* weights)
    {
        for (int sample = 0; sample < sampleCount; sample++, weights += 2 * MostAtOnce)
        {
            (weights[0], weights[MostAtOnce]) = (1, 0);
        }
    }

    public override (int Multiple, bool IsSine) HarmonicOf(int plane) => (0, false);

    public override (double Turns, double Envelope) ScreenAt(double oneLessN) => (0, 1);
}
