using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Beams;

/// <summary>
/// The Visibility formulation's cross-beams: dirty images of f_i · f_j, without the w-term. The products span few
/// functions (95 for 3 × 10 terms), and each one's beam is symmetric, so half of it is kept.
/// </summary>
internal sealed unsafe class ProductCrossBeams : CrossBeams
{
    // The reach of a blurred table, in its own steps. Major cycles make up for what lies beyond.
    private const int MostBlurredReach = 320;

    private readonly float[] table;
    private readonly float[][] mixing;
    private readonly int reach;

    // Offsets are multiples of two to this power, and the reach counts those.
    private readonly int strideBits;

    public ProductCrossBeams(DirtyBeamSet beams, GramFactor factor, MemoryPlan memory, Job job)
    {
        ImagedVisibilities data = beams.Data!;
        (double[][] overTime, double[][][] timeCoordinates) = data.Basis.Time.Products(job.Cancellation);
        (double[][] overChannels, double[][][] channelCoordinates) = data.Basis.Frequency.Products(job.Cancellation);
        SampledTerm[] products = [.. from time in overTime from channels in overChannels select new SampledTerm(time, channels)];
        (TermCount, PlaneCount) = (factor.Kept.Length, products.Length);
        (int P, int Q)[] pairs = Array.ConvertAll(factor.Kept, term => data.Basis.Pairs[term]);
        mixing = Array.ConvertAll(pairs, right => pairs.SelectMany(left =>
            from time in timeCoordinates[left.Q][right.Q] from channel in channelCoordinates[left.P][right.P] select (float)(time * channel)).ToArray());
        Vectors.MixInPlace(mixing, factor.Inverse, job);
        job.For(TermCount, term => MixRows(mixing[term], factor.Inverse));
        (reach, table) = Tabulate(beams, products, memory, job);
    }

    /// <summary>Of the constant term alone.</summary>
    public ProductCrossBeams(DirtyBeamSet beams, MemoryPlan memory, Job job)
    {
        (TermCount, PlaneCount, mixing) = (1, 1, [[1]]);
        (reach, table) = Tabulate(beams, [SampledTerm.Constant(beams.Data!.Set.Survey)], memory, job);
    }

    private ProductCrossBeams(ProductCrossBeams whole, int stride)
    {
        (mixing, TermCount, PlaneCount, strideBits) =
            (whole.mixing, whole.TermCount, whole.PlaneCount, int.Log2(stride));
        reach = Math.Min(whole.reach / stride, MostBlurredReach);
        table = NewTable(reach, PlaneCount);
    }

    public override int TermCount { get; }

    public override int PlaneCount { get; }

    public override int PlanesPerTerm => PlaneCount;

    /// <summary>What whole cross-beams would take, or what is allowed if that is less.</summary>
    public static long WantedBytes(WorkingBasis basis, ImageGeometry geometry)
    {
        long times = basis.Time.Functions.Length, frequencies = basis.Frequency.Functions.Length;
        long planeCount = (basis.Bound.Basis.Curves.Count > 0 ? times * (times + 1) / 2 : 2 * times) * ((2 * frequencies) - 1);
        return Math.Min(planeCount * 2 * geometry.PixelCount * sizeof(float), AllowanceBytes(basis.Pairs.Length, geometry, 64L << 20));
    }

    public override int FirstPlaneOf(int term) => 0;

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<(int X, int Y)> pixels, int x, int y, float* planes)
    {
        if (PlaneCount == 1 && pixels.Length == BlockPixels)
        {
            GatherOnePlane(pixels, x, y, planes);
            return;
        }

        (nint planeCount, nint most) = (PlaneCount, reach);
        float** sources = stackalloc float*[BlockPixels];
        fixed (float* values = table)
        {
            for (int pixel = 0; pixel < pixels.Length; pixel++)
            {
                nint dy = pixels[pixel].Y - y, dx = dy < 0 ? x - pixels[pixel].X : pixels[pixel].X - x;
                (dx, dy) = (dx >> strideBits, Math.Abs(dy) >> strideBits);
                sources[pixel] = dy <= most && Math.Abs(dx) <= most ? values + (((dy * ((2 * most) + 1)) + dx + most) * planeCount) : values + table.Length - planeCount;
                Simd.Prefetch(sources[pixel]);
            }

            for (nint plane = 0; plane < planeCount; plane++, planes += BlockPixels)
            {
                for (int pixel = 0; pixel < pixels.Length; pixel++)
                {
                    planes[pixel] = sources[pixel][plane];
                }
            }
        }
    }

    public override void Mix(double[] component, float[] weights)
    {
        Array.Clear(weights);
        for (int term = 0; term < component.Length; term++)
        {
            Vectors.AddScaled(weights, (float)component[term], mixing[term]);
        }
    }

    /// <summary>The cross-beams at zero offset, once they are blurred by a Gaussian.</summary>
    [MethodImpl(Simd.Hot)]
    public double[][] GramUnder(double sigmaPixels)
    {
        int most = (int)Math.Min(reach, 4.5 * sigmaPixels);
        double[] centre = new double[PlaneCount], profile =
            [.. Enumerable.Range(0, most + 1).Select(at => Math.Exp(-0.5 * at * at / (sigmaPixels * sigmaPixels)))];
        for (int dy = 0; dy <= most; dy++)
        {
            for (int dx = -most; dx <= most; dx++)
            {
                double share =
                    (dy == 0 ? 1 : 2) * profile[dy] * profile[Math.Abs(dx)] / (Math.Tau * sigmaPixels * sigmaPixels);
                for (int plane = 0; plane < centre.Length; plane++)
                {
                    centre[plane] += share * table[(((dy * ((2L * reach) + 1)) + dx + reach) * PlaneCount) + plane];
                }
            }
        }

        return Array.ConvertAll(
            mixing, rows => rows.Chunk(PlaneCount).Select(row => row.Zip(centre, (a, b) => a * b).Sum()).ToArray());
    }

    /// <summary>
    /// The cross-beams between a Gaussian and each of some that are no wider, itself last, on their lattices.
    /// </summary>
    public ProductCrossBeams[] Blurred(double sigmaPixels, (double SigmaPixels, int Stride)[] partners, Job job)
    {
        // Half the variance on the way to a coarse lattice and half on the way back is as good as one blur, and far
        // cheaper.
        static Lattice Across(int steps, int stride) => new(-steps * stride, stride, (2 * steps) + 1);
        int coarse = partners[^1].Stride, own = (int)Math.Min(reach, (MostBlurredReach * coarse) + (6 * sigmaPixels));
        (Lattice fine, Lattice middle) = (Across(own, 1), Across(own / coarse, coarse));
        ProductCrossBeams[] blurred =
            Array.ConvertAll(partners, partner => new ProductCrossBeams(this, partner.Stride));
        var whole = new float[fine.Count * fine.Count];
        for (int plane = 0; plane < PlaneCount; plane++)
        {
            job.For(own + 1, dy => Unfold(plane, dy, own, whole));
            float[] half = GaussianBlur.Apply(whole, fine, fine, middle, middle, sigmaPixels / Math.Sqrt(2), job);
            foreach (((double sigma, int stride), ProductCrossBeams target) in partners.Zip(blurred))
            {
                float[] image = GaussianBlur.Apply(
                    half, middle, middle, Across(target.reach, stride), new(0, stride, target.reach + 1),
                        double.Hypot(sigma, sigmaPixels / Math.Sqrt(2)), job);
                Interleave([image], 0, image.Length, target.table.AsSpan(plane), PlaneCount);
            }
        }

        return blurred;
    }

    // With no branch to mispredict, the processor has many cache misses under way at once.
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private void GatherOnePlane(ReadOnlySpan<(int X, int Y)> pixels, int x, int y, float* plane)
    {
        int* offsets = stackalloc int[BlockPixels];
        ReadOnlySpan<int> pairs = MemoryMarshal.Cast<(int, int), int>(pixels);
        (Vector256<int> most, Vector256<int> nowhere) = (Vector256.Create(reach), Vector256.Create(table.Length - 1));
        for (int at = 0; at < BlockPixels; at += Simd.Lanes)
        {
            Vector256<long> lower = Vector256.Create(pairs[(2 * at)..]).AsInt64();
            Vector256<long> upper = Vector256.Create(pairs[((2 * at) + Simd.Lanes)..]).AsInt64();
            Vector256<int> dx = Vector256.Narrow(lower, upper) - Vector256.Create(x);
            Vector256<int> dy = Vector256.Narrow(lower >>> 32, upper >>> 32) - Vector256.Create(y);
            (dx, dy) = (((dx ^ (dy >> 31)) - (dy >> 31)) >> strideBits, Vector256.Abs(dy) >> strideBits);
            Vector256<int> isFar = Vector256.GreaterThan(Vector256.Max(dy, Vector256.Abs(dx)), most);
            Vector256.ConditionalSelect(isFar, nowhere, (dy * ((2 * reach) + 1)) + dx + most).Store(offsets + at);
        }

        fixed (float* values = table)
        {
            for (int at = 0; at < BlockPixels; at++)
            {
                plane[at] = values[offsets[at]];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Unfold(int plane, int dy, int most, float[] whole)
    {
        for (int dx = -most, centre = whole.Length / 2; dx <= most; dx++)
        {
            float value = table[(((dy * ((2L * reach) + 1)) + dx + reach) * PlaneCount) + plane];
            whole[centre + (dy * ((2 * most) + 1)) + dx] = whole[centre - (dy * ((2 * most) + 1)) - dx] = value;
        }
    }

    private void MixRows(float[] rows, double[][] lower)
    {
        var sum = new float[PlaneCount];
        for (int row = TermCount - 1; row >= 0; row--)
        {
            Array.Clear(sum);
            for (int column = 0; column <= row; column++)
            {
                Vectors.AddScaled(sum, (float)lower[row][column], rows.AsSpan(column * PlaneCount, PlaneCount));
            }

            sum.CopyTo(rows, row * PlaneCount);
        }
    }

    // One more offset stays zero, and stands for all that are out of reach.
    private static float[] NewTable(int reach, int planeCount) =>
        HugePages.Zeroed<float>((((reach + 1L) * ((2 * reach) + 1)) + 1) * planeCount);

    private static (int Reach, float[] Table) Tabulate(
        DirtyBeamSet beams, SampledTerm[] products, MemoryPlan memory, Job job)
    {
        (ImagedVisibilities data, SkyImage mean, int width) = (beams.Data!, beams.MeanBeam, beams.Size);

        // Gridding a beam takes about four images of its size besides the table.
        double affordable = Math.Min(Math.Sqrt(memory.CrossBeamBytes / (2.0 * sizeof(float) * products.Length)),
            Math.Sqrt(memory.GridBytes / (16.0 * sizeof(float))));
        int wanted = HasFaintSidelobes(mean) ? (width / 2) - 1 : width - 1;
        int reach = (int)data.Set.Processes.Min(Math.Min(wanted, Math.Max(8, Math.Floor(affordable))));
        float[] table = NewTable(reach, products.Length);
        if (products.Length == 1 && wanted < width / 2)
        {
            job.For(reach + 1, dy =>
                mean.Pixels.AsSpan(((width / 2) * (width + 1)) + (dy * width) - reach, (2 * reach) + 1)
                .CopyTo(table.AsSpan(dy * ((2 * reach) + 1))));
        }
        else
        {
            Grid(data, products, reach, table, memory, job);
        }

        return (reach, table);
    }

    // Whether the outer part of the beam stays below a twentieth of the fifth of the peak that a cycle leaves.
    private static bool HasFaintSidelobes(SkyImage beam)
    {
        const float Faint = 0.01f;
        int quarter = beam.Width / 4;
        bool IsFaint(int y, Range columns) =>
            Math.Abs(TensorPrimitives.MaxMagnitude<float>(beam.Pixels.AsSpan(y * beam.Width, beam.Width)[columns]))
                < Faint;
        return quarter > 8 && Enumerable.Range(0, beam.Height).All(y => Math.Abs(y - (beam.Height / 2)) > quarter
            ? IsFaint(y, ..)
            : IsFaint(y, ..quarter) && IsFaint(y, ^quarter..));
    }

    private static void Grid(
        ImagedVisibilities data, SampledTerm[] products, int reach, float[] table, MemoryPlan memory, Job job)
    {
        const int MostAtOnce = 16;
        (int size, int planeCount) = (2 * (reach + 1), products.Length);
        GridLayout layout = size == data.Geometry.Width ? data.Grid.Layout : new(
            new ImageGeometry(size, size, data.Geometry.Cell, data.Geometry.Centre),
                data.Samples.Extent, data.Grid.Accuracy);
        using var gridder = new Gridder(layout, null, data.Grid.Accuracy, memory.GridBytes / 2);
        long affordable = Math.Min(memory.GridBytes / 2, 128L << 20) / ((long)size * size * sizeof(float));
        float[][] images =
            Vectors.Zeros<float>((int)Math.Clamp(affordable, 1, Math.Min(MostAtOnce, planeCount)), size * size);
        data.Samples.ForEachChunk(memory, job, chunk =>
        {
            CellOrder order = SampleGrid.OrderOf(chunk, layout, job);
            for (int first = 0; first < planeCount; first += images.Length)
            {
                int count = Math.Min(images.Length, planeCount - first);
                job.Progress("Making cross-beams", (double)first / planeCount);
                job.For(count, image => Array.Clear(images[image]));
                gridder.AddImages(chunk, order, null, products[first..(first + count)], images, 1 / data.Basis.Moments.Total, job with { Progress = Job.Default.Progress });
                job.For(reach + 1, dy => Interleave(images.AsSpan(0, count), ((reach + 1 + dy) * size) + 1, size - 1,
                    table.AsSpan((dy * (size - 1) * planeCount) + first), planeCount));
            }
        });
        data.Set.Processes.Sum(table);
    }
}
