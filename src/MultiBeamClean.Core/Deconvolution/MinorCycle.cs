using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Beams;
using MultiBeamClean.Model;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Deconvolution;

/// <summary>
/// The three steps (find the peak, take a component, subtract its cross-beams) on an active set of pixels. The terms
/// are orthonormal, so RᵀM⁻¹R is a sum of squares. Pixels lie in the lanes, in blocks that stay in the cache.
/// </summary>
internal sealed unsafe class MinorCycle : IDisposable
{
    private const int Block = CrossBeams.BlockPixels;
    private const long CacheBytes = 48L << 20;

    // Below this many multiplications an iteration is over before another thread has woken.
    private const long SharedWork = 1 << 18;

    // Fetching one value of a cross-beam takes as long as this many vectorised multiplications.
    private const int GatherCost = 30;

    private readonly CrossBeams beams;
    private readonly ActiveScale[] scales;
    private readonly CrossBeams[][] between;

    // Each block holds places of one scale.
    private readonly (int Scale, int First, int Count)[] blocks;
    private readonly (int X, int Y)[][] positions;
    private readonly int blockCount, columnCapacity;
    private readonly NativeBuffer<float> residuals, columns;
    private readonly float[] mixed, blockPeaks;
    private readonly float[][] weights;

    // The same few pixels are chosen again and again, so their cross-beams are kept as gathered.
    private readonly Dictionary<int, int> columnSlots = [];

    public MinorCycle(ActiveScale[] scales, Func<Scale, Scale, CrossBeams> crossBeamsOf)
    {
        (this.scales, int width) = (scales, scales[0].Scale.Geometry.Width);
        between = Array.ConvertAll(scales, a => Array.ConvertAll(scales, b => crossBeamsOf(a.Scale, b.Scale)));
        beams = between[0][0];
        positions =
            Array.ConvertAll(scales, one => Array.ConvertAll(one.Pixels, pixel => (pixel % width, pixel / width)));
        blocks =
            [.. scales.SelectMany(
                (one, scale) => one.Pixels.Chunk(Block).Select((part, at) => (scale, at * Block, part.Length)))];
        blockCount = blocks.Length;
        residuals = new NativeBuffer<float>((long)blockCount * beams.TermCount * Block);
        foreach ((int block, (int scale, int first, int count)) in blocks.Index())
        {
            for (int term = 0; term < beams.TermCount; term++)
            {
                scales[scale].Values[term].AsSpan(first, count)
                    .CopyTo(new Span<float>(ResidualAt(block * Block, term), count));
            }
        }

        columnCapacity = (int)Math.Clamp(CacheBytes / (ColumnLength * sizeof(float)), 1, blockCount * Block);
        columns = new NativeBuffer<float>(columnCapacity * ColumnLength);
        mixed = new float[beams.TermCount * beams.PlanesPerTerm];
        weights = Array.ConvertAll(scales, one => one.Whitening is null ? mixed : new float[mixed.Length]);
        blockPeaks = new float[blockCount];
    }

    private long ColumnLength => (long)blockCount * beams.PlaneCount * Block;

    /// <summary>As many pixels as keep an iteration near a tenth of a millisecond.</summary>
    public static int PixelsAllowed(CrossBeams beams) => Math.Clamp(4_000_000 / ((beams.TermCount * beams.PlanesPerTerm) + (GatherCost * beams.PlaneCount)) / Block * Block, 1024, 32768);

    /// <summary>Cleans until the peak is down to the floor, or is growing, or the iterations are spent.</summary>
    public (Component[] Step, int Iterations) Run(double[] gains, double floorJy, int mostIterations, Job job)
    {
        var found = new SortedDictionary<int, double[]>();
        var component = new double[beams.TermCount];
        Subtract(0, blockCount, columns.Pointer);
        double lowestJy = double.PositiveInfinity;
        int iterations = 0;
        for (; iterations < mostIterations; iterations++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            (int peak, double peakJy) = FindPeak();
            lowestJy = Math.Min(lowestJy, peakJy);
            if (!(peakJy <= 2 * lowestJy) || (peakJy <= floorJy && iterations > 0))
            {
                break;
            }

            ActiveScale own = scales[blocks[peak / Block].Scale];
            for (int term = 0; term < component.Length; term++)
            {
                component[term] = gains[term] * *ResidualAt(peak, term) / own.Boost;
            }

            double[] taken = own.Whitening is null
                ? [.. component]
                : Vectors.MultiplyTransposed(own.Whitening, component);
            found[peak] = found.TryGetValue(peak, out double[]? earlier) ? Vectors.Sum(earlier, 1, taken) : taken;
            Mix(taken);
            SubtractAround(peak, job);
        }

        Component ComponentAt(int place, double[] coefficients)
        {
            (int scale, int first, _) = blocks[place / Block];
            ActiveScale own = scales[scale];
            return Component.AtPixel(own.Scale.Geometry, own.Pixels[first + (place % Block)], coefficients,
                own.Scale.Shape);
        }

        return ([.. found.Select(one => ComponentAt(one.Key, one.Value))], iterations);
    }

    public void Dispose()
    {
        residuals.Dispose();
        columns.Dispose();
    }

    private float* ResidualAt(int at, int term) => residuals.Pointer + ((((long)(at / Block) * beams.TermCount) + term) * Block) + (at % Block);

    // Each scale's residuals are held whitened, and so must be what is taken from them.
    private void Mix(double[] component)
    {
        beams.Mix(component, mixed);
        int count = beams.PlanesPerTerm;
        for (int scale = 0; scale < scales.Length; scale++)
        {
            if (scales[scale] is { Whitening: { } lower, Boost: double boost })
            {
                Array.Clear(weights[scale]);
                for (int row = 0; row < lower.Length; row++)
                {
                    for (int column = 0; column <= row; column++)
                    {
                        Vectors.AddScaled(weights[scale].AsSpan(row * count, count),
                            (float)(boost * lower[row][column]), mixed.AsSpan(column * count, count));
                    }
                }
            }
        }
    }

    private void SubtractAround(int peak, Job job)
    {
        bool gathered = columnSlots.TryGetValue(peak, out int slot);
        if (!gathered)
        {
            if (columnSlots.Count == columnCapacity)
            {
                columnSlots.Clear();
            }

            slot = columnSlots[peak] = columnSlots.Count;
        }

        float* column = columns.Pointer + (slot * ColumnLength);
        long work = ((long)blockCount * Block * mixed.Length) + (gathered ? 0 : GatherCost * ColumnLength);
        int partCount = (int)Math.Clamp(2 * work / SharedWork, 1, Math.Min(job.ThreadCount, blockCount));
        int peakScale = blocks[peak / Block].Scale;
        (int x, int y) = positions[peakScale][blocks[peak / Block].First + (peak % Block)];
        job.For(partCount, part =>
        {
            int first = blockCount * part / partCount, end = blockCount * (part + 1) / partCount;
            for (int block = first; block < end && !gathered; block++)
            {
                (int scale, int start, int count) = blocks[block];
                float* planes = column + ((long)block * beams.PlaneCount * Block);
                between[peakScale][scale].Gather(positions[scale].AsSpan(start, count), x, y, planes);
            }

            Subtract(first, end, column);
        });
    }

    [MethodImpl(Hot)]
    private (int Peak, double PeakJy) FindPeak()
    {
        int best = 0;
        for (int block = 1; block < blockPeaks.Length; block++)
        {
            best = blockPeaks[block] > blockPeaks[best] ? block : best;
        }

        (int peak, float peakScore, int termCount) = (0, -1, beams.TermCount);
        float* values = ResidualAt(best * Block, 0);
        for (int at = 0; at < blocks[best].Count; at++)
        {
            float score = 0;
            for (int term = 0; term < termCount; term++)
            {
                score += values[(term * Block) + at] * values[(term * Block) + at];
            }

            (peak, peakScore) = score > peakScore ? (at, score) : (peak, peakScore);
        }

        return ((best * Block) + peak, Math.Sqrt(peakScore));
    }

    [MethodImpl(Hot)]
    private void Subtract(int firstBlock, int endBlock, float* column)
    {
        (int termCount, int planeCount, int planesPerTerm) = (beams.TermCount, beams.PlaneCount, beams.PlanesPerTerm);
        int planeStep = termCount > 1 ? beams.FirstPlaneOf(1) : 0;
        for (int block = firstBlock; block < endBlock; block++)
        {
            fixed (float* allWeights = weights[blocks[block].Scale])
            {
                var r = (Floats*)(residuals.Pointer + ((long)block * termCount * Block));
                float* weight = allWeights;
                for (int term = 0; term < termCount; term++, r += 8)
                {
                    var z = (Floats*)(column + ((((long)block * planeCount) + (term * planeStep)) * Block));
                    Floats r0 = r[0], r1 = r[1], r2 = r[2], r3 = r[3], r4 = r[4], r5 = r[5], r6 = r[6], r7 = r[7];
                    for (float* end = weight + planesPerTerm; weight < end; weight++, z += 8)
                    {
                        Floats c = Splat(-*weight);
                        r0 = Fma(c, z[0], r0);
                        r1 = Fma(c, z[1], r1);
                        r2 = Fma(c, z[2], r2);
                        r3 = Fma(c, z[3], r3);
                        r4 = Fma(c, z[4], r4);
                        r5 = Fma(c, z[5], r5);
                        r6 = Fma(c, z[6], r6);
                        r7 = Fma(c, z[7], r7);
                    }

                    (r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]) = (r0, r1, r2, r3, r4, r5, r6, r7);
                }

                blockPeaks[block] = GreatestScore(r - (8 * termCount), termCount);
            }
        }
    }

    [MethodImpl(Inline)]
    private static float GreatestScore(Floats* block, int termCount)
    {
        Floats greatest = default;
        for (int vector = 0; vector < Block / Lanes; vector++)
        {
            Floats score = default;
            for (int term = 0; term < termCount; term++)
            {
                score = Fma(block[(8 * term) + vector], block[(8 * term) + vector], score);
            }

            greatest = Vector256.MaxNative(greatest, score);
        }

        Vector128<float> four = Vector128.MaxNative(greatest.GetLower(), greatest.GetUpper());
        return float.MaxNative(float.MaxNative(four[0], four[1]), float.MaxNative(four[2], four[3]));
    }
}
