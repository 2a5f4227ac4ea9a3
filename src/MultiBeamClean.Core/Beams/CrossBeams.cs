using System.Runtime.CompilerServices;

namespace MultiBeamClean.Beams;

/// <summary>
/// The cross-beams Z_ij of the orthonormal terms, as planes from which they are mixed. When all offsets would not fit
/// the memory allowed, those beyond a reach count as zero, and the major cycle makes up for them.
/// </summary>
internal abstract unsafe class CrossBeams
{
    /// <summary>The minor cycle works on blocks of this many pixels.</summary>
    public const int BlockPixels = 8 * Simd.Lanes;

    public abstract int TermCount { get; }

    /// <summary>The planes that <see cref="Gather"/> writes.</summary>
    public abstract int PlaneCount { get; }

    /// <summary>How many planes go into the update of one term.</summary>
    public abstract int PlanesPerTerm { get; }

    /// <summary>What cross-beams may take: three images for each term, so that memory grows as N, and no less than small images need.</summary>
    protected static long AllowanceBytes(int termCount, ImageGeometry geometry, long leastBytes) => Math.Clamp(3L * termCount * geometry.PixelCount * sizeof(float), leastBytes, 8_000_000_000);

    public abstract int FirstPlaneOf(int term);

    /// <summary>Writes planes[plane × BlockPixels + pixel] for the offsets from (x, y) to a block of pixels.</summary>
    public abstract void Gather(ReadOnlySpan<(int X, int Y)> pixels, int x, int y, float* planes);

    /// <summary>Writes weights such that Σ_j Z_ij c_j = Σ_k weights[i × PlanesPerTerm + k] · plane[FirstPlaneOf(i) + k].</summary>
    public abstract void Mix(double[] component, float[] weights);

    /// <summary>Adds a stretch of each image to a table that keeps the planes of one offset together.</summary>
    [MethodImpl(Simd.Hot)]
    protected static void Interleave(ReadOnlySpan<float[]> images, int start, int count, Span<float> table, int planeCount)
    {
        for (int x = 0; x < count; x++)
        {
            Span<float> planes = table.Slice(x * planeCount, images.Length);
            for (int image = 0; image < planes.Length; image++)
            {
                planes[image] += images[image][start + x];
            }
        }
    }
}
