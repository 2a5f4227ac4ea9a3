using System.Runtime.CompilerServices;

namespace MultiBeamClean.Numerics;

/// <summary>Evenly spaced positions along one axis, in pixels.</summary>
internal readonly record struct Lattice(int First, int Stride, int Count);

/// <summary>
/// Convolves with a round Gaussian of unit sum, from one lattice to another. Beyond its lattice an image is zero.
/// </summary>
internal static unsafe class GaussianBlur
{
    // Here the Gaussian has fallen to 4e-5.
    private const double ReachSigmas = 4.5;

    /// <param name="target">Memory to use for the result, if any is at hand.</param>
    public static float[] Apply(float[] image, Lattice fromX, Lattice fromY, Lattice toX, Lattice toY,
        double sigmaPixels, Job job, float[]? target = null)
    {
        Kernel[] alongX = KernelsOf(fromX, toX, sigmaPixels);
        Kernel[] alongY = (fromX, toX) == (fromY, toY) ? alongX : KernelsOf(fromY, toY, sigmaPixels);
        float[] blurred = target ?? HugePages.Uninitialised<float>(toX.Count * toY.Count);
        int width = Simd.RoundUp(fromX.Count);
        job.For(Simd.RoundUp(toY.Count) / Simd.Lanes, () => new NativeBuffer<Floats>(2L * width), (group, scratch) =>
        {
            Span<Kernel> rows = alongY.AsSpan(group * Simd.Lanes);
            Fill(image, fromX.Count, rows[..Math.Min(Simd.Lanes, rows.Length)], alongX, scratch.Pointer,
                blurred.AsSpan(group * Simd.Lanes * toX.Count));
        });
        return blurred;
    }

    // Up to eight rows are blurred down the image, and then turned into the lanes to be blurred across it.
    [MethodImpl(Simd.Hot)]
    private static void Fill(
        float[] image, int count, ReadOnlySpan<Kernel> down, Kernel[] across, Floats* scratch, Span<float> target)
    {
        int width = Simd.RoundUp(count);
        float* rows = (float*)(scratch + width);
        new Span<Floats>(rows, width).Clear();
        for (int row = 0; row < down.Length; row++)
        {
            (int start, float[] taps) = down[row];
            for (int tap = 0; tap < taps.Length; tap++)
            {
                Vectors.AddScaled(
                    new(rows + (row * width), count), taps[tap], image.AsSpan((start + tap) * count, count));
            }
        }

        for (int x = 0; x < width; x += Simd.Lanes)
        {
            Simd.Transpose(rows + x, width, (float*)(scratch + x), Simd.Lanes);
        }

        for (int x = 0; x < across.Length; x++)
        {
            (Floats sum, (int start, float[] taps)) = (default, across[x]);
            for (int tap = 0; tap < taps.Length; tap++)
            {
                sum = Simd.Fma(Simd.Splat(taps[tap]), scratch[start + tap], sum);
            }

            Simd.At(rows) = sum;
            for (int row = 0; row < down.Length; row++)
            {
                target[(row * across.Length) + x] = rows[row];
            }
        }
    }

    private static Kernel[] KernelsOf(Lattice from, Lattice to, double sigma)
    {
        // Places that lie alike between the old ones have the same taps.
        Dictionary<int, Kernel> byOffset = [];
        return [.. Enumerable.Range(0, to.Count).Select(index =>
        {
            (int whole, int offset) = Math.DivRem(to.First + (index * to.Stride) - from.First, from.Stride);
            (int first, float[] taps) = byOffset.TryGetValue(offset, out Kernel known)
                ? known
                : byOffset[offset] = KernelAt((double)offset / from.Stride, sigma / from.Stride);
            first += whole;
            (int start, int end) = (Math.Clamp(first, 0, from.Count), Math.Clamp(first + taps.Length, 0, from.Count));
            return new Kernel(
                start, end - start == taps.Length ? taps : end > start ? taps[(start - first)..(end - first)] : []);
        })];
    }

    private static Kernel KernelAt(double centre, double width)
    {
        int first = (int)Math.Floor(centre - (ReachSigmas * width));
        double[] taps = [.. Enumerable.Range(first, (int)Math.Ceiling(centre + (ReachSigmas * width)) - first + 1)
            .Select(at => Math.Exp(-0.5 * Math.Pow((at - centre) / width, 2)))];
        return new Kernel(first, Array.ConvertAll(Vectors.Scaled(taps, 1 / taps.Sum()), tap => (float)tap));
    }

    private readonly record struct Kernel(int Start, float[] Taps);
}
