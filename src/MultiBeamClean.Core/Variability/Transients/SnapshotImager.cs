using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Gridding;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// Makes naturally weighted dirty images of a facet, on one thread. A snapshot is too small to be worth sorting.
/// </summary>
internal sealed unsafe class SnapshotImager : IDisposable
{
    // Far below the noise of any peak that is not found and subtracted at once.
    private const double Accuracy = 1e-3;

    private static readonly Job OneThread = new() { ThreadCount = 1 };

    private readonly GriddingKernel kernel = GriddingKernel.For(Accuracy);
    private readonly Facet facet;
    private readonly HalfPlane plane;
    private readonly HalfPlaneFft fft;
    private readonly NativeBuffer<float> grid;
    private readonly float[] correctionsX, correctionsY, image;

    public SnapshotImager(Facet facet)
    {
        this.facet = facet;
        int lengthU = BatchFft.GoodLength(facet.Width * kernel.Padding);
        int lengthV = BatchFft.GoodLength(facet.Height * kernel.Padding);
        const int Before = GriddingKernel.TapsBefore, Spare = GriddingKernel.Support + 1;
        plane = new HalfPlane(
            lengthU, lengthV, -(lengthU / 2) - Before, lengthU + Spare, -Before, (lengthV / 2) + Spare);
        (fft, grid) = (new HalfPlaneFft(plane, facet.Width, facet.Height), new NativeBuffer<float>(plane.FloatCount));
        float[] Corrections(int count, int length) => [.. Enumerable.Range(0, RoundUp(count, HalfPlaneFft.StripWidth))
            .Select(at => (float)kernel.Correction((Math.Min(at, count - 1) - (count / 2)) / (double)length))];
        (correctionsX, correctionsY) = (Corrections(facet.Width, lengthU), Corrections(facet.Height, lengthV));
        image = new float[RoundUp(facet.PixelCount, SnapshotCube.TilePixels)];
    }

    /// <summary>Σ w Re V at each pixel. The array is used again by the next call.</summary>
    /// <param name="ofWeights">Gives the beam at the facet's centre instead.</param>
    public float[] Image(Snapshot snapshot, bool ofWeights = false)
    {
        Array.Clear(image);
        if (snapshot.Count > 0)
        {
            Spread(snapshot, ofWeights);
            fft.AddToImage(grid.Pointer, image, FillScreen, OneThread);
        }

        return image;
    }

    public void Dispose()
    {
        fft.Dispose();
        grid.Dispose();
    }

    [MethodImpl(Hot)]
    private void Spread(Snapshot snapshot, bool ofWeights)
    {
        Place centre = facet.Centre;
        (float tiltL, float tiltM) =
            ((float)(-centre.L / (1 + centre.NMinusOne)), (float)(-centre.M / (1 + centre.NMinusOne)));
        Floats* tapsU = stackalloc Floats[Lanes], tapsV = stackalloc Floats[Lanes];
        float* values = stackalloc float[4 * Lanes];
        int* cells = stackalloc int[Lanes];
        nint pitch = plane.Pitch, imaginaryOffset = (nint)plane.ImaginaryOffset;
        for (int at = 0; at < snapshot.Count; at += Lanes)
        {
            (Floats real, Floats imaginary) =
                ofWeights ? (Vector256.Create(snapshot.Weights, at), Floats.Zero) : snapshot.Turned(at, centre);

            // Whole turns from one pixel to the next cannot be seen, so the longest baselines wrap round and still
            // count.
            Floats w = Vector256.Create(snapshot.W, at);
            Floats u = Fma(w, Splat(tiltL), Vector256.Create(snapshot.U, at)) * (float)facet.CellL;
            Floats v = Fma(w, Splat(tiltM), Vector256.Create(snapshot.V, at)) * (float)facet.CellM;
            (u, v) = (u - Vector256.Round(u), v - Vector256.Round(v));
            Floats sense = Vector256.CopySign(Floats.One, v);
            (u, v) = (Fma(u, sense, Splat(0.5f)) * plane.LengthU, v * sense * plane.LengthV);
            (Floats cellU, Floats cellV) = (Vector256.Floor(u), Vector256.Floor(v));
            (At(values), At(values + Lanes)) = (real, imaginary * sense);
            (At(values + (2 * Lanes)), At(values + (3 * Lanes))) = (u - cellU, v - cellV);
            ((Vector256.ConvertToInt32(cellU) * plane.Pitch) + Vector256.ConvertToInt32(cellV)).Store(cells);
            kernel.Taps.Evaluate(values + (2 * Lanes), Lanes, tapsU, 1);
            kernel.Taps.Evaluate(values + (3 * Lanes), Lanes, tapsV, 1);
            for (int lane = 0; lane < Lanes; lane++)
            {
                (Floats realTaps, Floats imaginaryTaps) =
                    (tapsV[lane] * values[lane], tapsV[lane] * values[Lanes + lane]);
                float* cell = grid.Pointer + cells[lane], taps = (float*)(tapsU + lane);
                for (int tap = 0; tap < GriddingKernel.Support; tap++, cell += pitch)
                {
                    At(cell) = Fma(realTaps, Splat(taps[tap]), At(cell));
                    At(cell + imaginaryOffset) = Fma(imaginaryTaps, Splat(taps[tap]), At(cell + imaginaryOffset));
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private void FillScreen(int firstX, float* factors)
    {
        Floats left = Vector256.Create(correctionsX, firstX), right = Vector256.Create(correctionsX, firstX + Lanes);
        for (int y = 0; y < facet.Height; y++)
        {
            ((Floats*)factors)[2 * y] = left * correctionsY[y];
            ((Floats*)factors)[(2 * y) + 1] = right * correctionsY[y];
        }
    }
}
