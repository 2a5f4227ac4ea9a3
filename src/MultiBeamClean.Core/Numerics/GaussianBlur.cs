using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Numerics;

/// <summary>Evenly spaced positions along one axis, in pixels.</summary>
internal readonly record struct Lattice(int First, int Stride, int Count);

/// <summary>
/// Convolves with a round Gaussian of unit sum, from one lattice to another. Beyond its lattice an image is zero.
/// </summary>
internal static class GaussianBlur
{
    // Here the Gaussian has fallen to 4e-5.
    private const double ReachSigmas = 4.5;

    public static float[] Apply(float[] image, Lattice fromX, Lattice fromY, Lattice toX, Lattice toY,
        double sigmaPixels, Job job)
    {
        (Kernel[] alongX, Kernel[] alongY) = (KernelsOf(fromX, toX, sigmaPixels), KernelsOf(fromY, toY, sigmaPixels));
        var blurred = new float[toX.Count * toY.Count];
        job.For(toY.Count, () => new float[fromX.Count],
            (y, row) => Fill(image, alongY[y], alongX, row, blurred.AsSpan(y * toX.Count, toX.Count)));
        return blurred;
    }

    [MethodImpl(Simd.Hot)]
    private static void Fill(float[] image, Kernel down, Kernel[] across, float[] row, Span<float> target)
    {
        Array.Clear(row);
        for (int tap = 0; tap < down.Taps.Length; tap++)
        {
            Vectors.AddScaled(row, down.Taps[tap], image.AsSpan((down.Start + tap) * row.Length, row.Length));
        }

        for (int x = 0; x < target.Length; x++)
        {
            (int start, float[] taps) = across[x];
            target[x] = taps.Length == 0 ? 0 : TensorPrimitives.Dot(taps, row.AsSpan(start, taps.Length));
        }
    }

    private static Kernel[] KernelsOf(Lattice from, Lattice to, double sigma) =>
        [.. Enumerable.Range(0, to.Count).Select(index =>
    {
        double centre = (double)(to.First + (index * to.Stride) - from.First) / from.Stride, width =
            sigma / from.Stride;
        (int first, int last) =
            ((int)Math.Floor(centre - (ReachSigmas * width)), (int)Math.Ceiling(centre + (ReachSigmas * width)));
        double[] taps = [.. Enumerable.Range(first, last - first + 1)
            .Select(at => Math.Exp(-0.5 * Math.Pow((at - centre) / width, 2)))];
        (int start, int end, double total) =
            (Math.Clamp(first, 0, from.Count), Math.Clamp(last + 1, 0, from.Count), taps.Sum());
        return new Kernel(start, [.. taps.Skip(start - first).Take(end - start).Select(tap => (float)(tap / total))]);
    })];

    private readonly record struct Kernel(int Start, float[] Taps);
}
