using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MultiBeamClean.Gridding;

/// <summary>
/// Visibilities to images and back, for many terms at once. Terms and w-planes go through in batches that fit the
/// memory given. One job uses a gridder at a time.
/// </summary>
internal sealed unsafe class Gridder : IDisposable
{
    // Beyond this the grids leave the caches, and sharing the kernels saves no more.
    private const int MostGrids = 32;

    // A hundredth of a radian of w-term does not change which components are taken next.
    private const double RoughAccuracy = 0.01;

    private readonly WPlanes planes, roughPlanes;
    private readonly HalfPlaneFft fft;
    private readonly NativeBuffer<float> grids;
    private readonly int gridCount;
    private readonly float[] correctionsX, correctionsY;
    private readonly double[] lSquared, mSquared;

    // How many of the first grids may hold something. Transforming a grid to an image leaves it zeroed.
    private int usedGridCount;

    /// <param name="maxWWavelengths">Null ignores the w-term.</param>
    public Gridder(GridLayout layout, double? maxWWavelengths, double accuracy, long budgetBytes)
    {
        Layout = layout;
        ImageGeometry geometry = layout.Geometry;
        int[] xs = [.. Enumerable.Range(0, Simd.RoundUp(geometry.Width, HalfPlaneFft.StripWidth)).Select(x => Math.Min(x, geometry.Width - 1))];
        int[] ys = [.. Enumerable.Range(0, geometry.Height)];
        lSquared = Array.ConvertAll(xs, x => Math.Pow(geometry.LOf(x), 2));
        mSquared = Array.ConvertAll(ys, y => Math.Pow(geometry.MOf(y), 2));
        correctionsX = Array.ConvertAll(xs, x => (float)layout.Kernel.Correction((x - geometry.CentreX) / layout.Plane.LengthU));
        correctionsY = Array.ConvertAll(ys, y => (float)layout.Kernel.Correction((y - geometry.CentreY) / layout.Plane.LengthV));
        planes = maxWWavelengths is double maxW ? WPlanes.Plan(layout, maxW, accuracy) : new FlatSky();
        roughPlanes = maxWWavelengths is double sameW && accuracy < RoughAccuracy ? WPlanes.Plan(layout, sameW, RoughAccuracy) : planes;
        gridCount = (int)Math.Clamp((budgetBytes - HalfPlaneFft.ScratchBytes(layout.Plane, geometry.Width)) / (layout.Plane.FloatCount * sizeof(float)), 1, MostGrids);
        fft = new HalfPlaneFft(layout.Plane, geometry.Width, geometry.Height);
        grids = new NativeBuffer<float>(layout.Plane.FloatCount * gridCount);
    }

    public GridLayout Layout { get; }

    public WPlanes Planes => planes;

    /// <summary>Adds scale × Σ W f Re[V exp(−2πi (ul + vm + w(n − 1)))] to the image of each term f.</summary>
    /// <param name="values">Null stands for V = 1.</param>
    /// <param name="rough">Corrects the w-term only well enough to steer a clean.</param>
    public void AddImages(SampleChunk chunk, CellOrder order, ComplexFloat[]? values, IReadOnlyList<SampledTerm> terms, float[][] images, double scale, Job job, bool rough = false)
    {
        foreach ((GridBatch batch, int firstTerm) in Batches(chunk, order, terms, rough ? roughPlanes : planes, "Gridding", job))
        {
            job.For(usedGridCount, grid => NativeMemory.Clear(GridAt(grid), (nuint)Layout.Plane.FloatCount * sizeof(float)));
            usedGridCount = batch.Terms.Count * batch.PlaneCount;
            foreach (int[] tiles in order.Colours)
            {
                job.For(tiles.Length, () => new TileWorker(batch), (index, worker) => worker.Spread(tiles[index], values, job.Cancellation));
            }

            for (int grid = 0; grid < batch.Terms.Count * batch.PlaneCount; grid++)
            {
                fft.AddToImage(GridAt(grid), images[firstTerm + (grid / batch.PlaneCount)], ScreenOf(batch.Planes, batch.FirstPlane + (grid % batch.PlaneCount), (float)scale), job);
            }

            usedGridCount = 0;
        }
    }

    /// <summary>Subtracts from the values the visibilities of one model image for each term.</summary>
    /// <param name="modelOf">Gives a term's image, which is used before the next call.</param>
    public void Subtract(SampleChunk chunk, CellOrder order, ComplexFloat[] values, IReadOnlyList<SampledTerm> terms, Func<int, float[]> modelOf, Job job)
    {
        int[] tiles = [.. order.Colours.SelectMany(colour => colour).OrderByDescending(tile => order.TileStarts[tile + 1] - order.TileStarts[tile])];
        foreach ((GridBatch batch, int firstTerm) in Batches(chunk, order, terms, planes, "Predicting", job))
        {
            usedGridCount = Math.Max(usedGridCount, batch.Terms.Count * batch.PlaneCount);
            for (int term = 0; term < batch.Terms.Count; term++)
            {
                float[] model = modelOf(firstTerm + term);
                for (int plane = 0; plane < batch.PlaneCount; plane++)
                {
                    fft.FromImage(model, GridAt((term * batch.PlaneCount) + plane), ScreenOf(batch.Planes, batch.FirstPlane + plane, 1), job);
                }
            }

            job.For(tiles.Length, () => new TileWorker(batch), (index, worker) => worker.Subtract(tiles[index], values, job.Cancellation));
            job.Cancellation.ThrowIfCancellationRequested();
        }
    }

    public void Dispose()
    {
        fft.Dispose();
        grids.Dispose();
    }

    private float* GridAt(int grid) => grids.Pointer + (grid * Layout.Plane.FloatCount);

    private IEnumerable<(GridBatch Batch, int FirstTerm)> Batches(SampleChunk chunk, CellOrder order, IReadOnlyList<SampledTerm> terms, WPlanes planes, string step, Job job)
    {
        int planesPerBatch = Math.Min(Math.Min(planes.Count, WPlanes.MostAtOnce), gridCount), termsPerBatch = gridCount / planesPerBatch;
        for (int firstTerm = 0; firstTerm < terms.Count && order.Colours.Length > 0; firstTerm += termsPerBatch)
        {
            var table = new TermTable([.. terms.Skip(firstTerm).Take(termsPerBatch)]);
            for (int firstPlane = 0; firstPlane < planes.Count; firstPlane += planesPerBatch)
            {
                job.Progress(step, (firstTerm + ((double)table.Count * firstPlane / planes.Count)) / terms.Count);
                yield return (new GridBatch(chunk, order, table, planes, firstPlane, Math.Min(planesPerBatch, planes.Count - firstPlane), grids), firstTerm);
            }
        }
    }

    private ScreenFiller ScreenOf(WPlanes planes, int plane, float scale) => (firstX, factors) => FillScreen(planes, plane, scale, firstX, factors);

    [MethodImpl(Simd.Hot)]
    private void FillScreen(WPlanes planes, int plane, float scale, int firstX, float* factors)
    {
        Floats left = Vector256.Create(correctionsX, firstX) * scale, right = Vector256.Create(correctionsX, firstX + Simd.Lanes) * scale;
        for (int y = 0; y < correctionsY.Length; y++)
        {
            ((Floats*)factors)[2 * y] = left * correctionsY[y];
            ((Floats*)factors)[(2 * y) + 1] = right * correctionsY[y];
        }

        planes.ApplyScreen(plane, lSquared.AsSpan(firstX, HalfPlaneFft.StripWidth), mSquared, factors);

        // Pixels beyond the horizon are no part of the sky.
        for (int at = 0; lSquared[0] + mSquared[0] >= 1 && at < mSquared.Length * HalfPlaneFft.StripWidth; at++)
        {
            if (lSquared[firstX + (at % HalfPlaneFft.StripWidth)] + mSquared[at / HalfPlaneFft.StripWidth] >= 1)
            {
                factors[at] = 0;
            }
        }
    }
}
