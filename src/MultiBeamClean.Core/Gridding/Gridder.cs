using System.Runtime.InteropServices;

namespace MultiBeamClean.Gridding;

/// <summary>
/// Visibilities to images and back, for many terms at once. Terms and w-planes go through in batches that fit the
/// memory given. One job uses a gridder at a time.
/// </summary>
internal sealed unsafe class Gridder : IDisposable
{
    // Beyond this the grids leave the caches, and sharing the kernels saves no more.
    private const int MostGrids = 32;

    // Most samples reach only the first few planes, so more large grids than this would only take memory.
    private const int EnoughGrids = 6;
    private const long EnoughBytes = 360L << 20;

    // A hundredth of a radian of w-term does not change which components are taken next.
    public const double RoughAccuracy = 0.01;

    private readonly Screens screens, roughScreens;
    private readonly HalfPlaneFft fft;
    private readonly NativeBuffer<float> grids;
    private readonly int gridCount;

    // How many of the first grids may hold something. Transforming a grid to an image leaves it zeroed.
    private int usedGridCount;

    /// <param name="maxWWavelengths">Null ignores the w-term.</param>
    /// <param name="imageBytes">Of the images to be made, if many. Their grids may take half as much again.</param>
    public Gridder(GridLayout layout, double? maxWWavelengths, double accuracy, long budgetBytes, long imageBytes = 0)
    {
        Layout = layout;
        ImageGeometry geometry = layout.Geometry;
        Screens ScreensFor(double wanted) =>
            new(layout, maxWWavelengths is double maxW ? WPlanes.Plan(layout, maxW, wanted) : new FlatSky());
        screens = ScreensFor(accuracy);
        roughScreens = accuracy < RoughAccuracy ? ScreensFor(RoughAccuracy) : screens;

        // The screens' tables and the sum over planes take about two images.
        long gridBytes = layout.Plane.FloatCount * sizeof(float);
        budgetBytes -= HalfPlaneFft.ScratchBytes(layout.Plane, geometry.Width)
            + (Planes.Count > 1 ? 2L * geometry.PixelCount * sizeof(float) : 0);
        long enoughBytes = Math.Max(Math.Max(EnoughBytes, EnoughGrids * gridBytes), imageBytes / 2);
        gridCount = (int)Math.Clamp(Math.Min(budgetBytes, enoughBytes) / gridBytes, 1, MostGrids);
        fft = new HalfPlaneFft(layout.Plane, geometry.Width, geometry.Height);
        grids = new NativeBuffer<float>(layout.Plane.FloatCount * gridCount);
    }

    public GridLayout Layout { get; }

    public WPlanes Planes => screens.Planes;

    /// <summary>Adds scale × Σ W f Re[V exp(−2πi (ul + vm + w(n − 1)))] to the image of each term f.</summary>
    /// <param name="values">Null stands for V = 1.</param>
    /// <param name="rough">Corrects the w-term only well enough to steer a clean.</param>
    /// <param name="firstBeam">This term and later ones have V = 1. Sharing a pass costs them half as much.</param>
    public void AddImages(
        SampleChunk chunk, CellOrder order, ComplexFloat[]? values, IReadOnlyList<SampledTerm> terms, float[][] images,
        double scale, Job job, bool rough = false, int firstBeam = int.MaxValue)
    {
        Screens own = rough ? roughScreens : screens;
        foreach ((GridBatch batch, int firstTerm) in Batches(chunk, order, terms, own.Planes, "Gridding", job))
        {
            job.For(usedGridCount, grid => NativeMemory.Clear(GridAt(grid), (nuint)Layout.Plane.FloatCount * sizeof(float)));
            usedGridCount = batch.Terms.Count * batch.PlaneCount;
            foreach (int[] tiles in order.Colours)
            {
                job.For(tiles.Length, () => new TileWorker(batch), (index, worker) =>
                    worker.Spread(tiles[index], values, firstBeam - firstTerm, job.Cancellation));
            }

            for (int grid = 0; grid < batch.Terms.Count * batch.PlaneCount; grid++)
            {
                // Terms share a batch only if it holds all their planes, so each term's planes come in a row.
                (int term, int plane) = (grid / batch.PlaneCount, batch.FirstPlane + (grid % batch.PlaneCount));
                fft.AddToImage(GridAt(grid), images[firstTerm + term], own.Of(plane, (float)scale), job,
                    isFirst: plane == 0, isLast: plane == own.Planes.Count - 1);
            }

            usedGridCount = 0;
        }
    }

    /// <summary>Subtracts from the values the visibilities of one model image for each term.</summary>
    /// <param name="modelOf">Gives a term's image, which is used before the next call.</param>
    public void Subtract(SampleChunk chunk, CellOrder order, ComplexFloat[] values, IReadOnlyList<SampledTerm> terms, Func<int, float[]> modelOf, Job job)
    {
        int[] tiles = [.. order.Colours.SelectMany(colour => colour).OrderByDescending(tile => order.TileStarts[tile + 1] - order.TileStarts[tile])];
        foreach ((GridBatch batch, int firstTerm) in Batches(chunk, order, terms, Planes, "Predicting", job))
        {
            usedGridCount = Math.Max(usedGridCount, batch.Terms.Count * batch.PlaneCount);
            for (int term = 0; term < batch.Terms.Count; term++)
            {
                float[] model = modelOf(firstTerm + term);
                for (int plane = 0; plane < batch.PlaneCount; plane++)
                {
                    fft.FromImage(
                        model, GridAt((term * batch.PlaneCount) + plane), screens.Of(batch.FirstPlane + plane, 1), job);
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
            byte[]? usedRows = table.UsedRows(chunk);
            for (int firstPlane = 0; firstPlane < planes.Count; firstPlane += planesPerBatch)
            {
                job.Progress(step, (firstTerm + ((double)table.Count * firstPlane / planes.Count)) / terms.Count);
                int planeCount = Math.Min(planesPerBatch, planes.Count - firstPlane);
                yield return (
                    new(chunk, order, table, planes, firstPlane, planeCount, grids) { UsedRows = usedRows }, firstTerm);
            }
        }
    }
}
