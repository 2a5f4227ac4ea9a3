namespace MultiBeamClean.Gridding;

/// <summary>A set of visibilities with the imaging weights for one image. Every pass through the data starts here.</summary>
internal sealed class WeightedSamples
{
    private readonly ChunkStore store;
    private readonly WeightDensity density;

    public WeightedSamples(VisibilitySet set, ImageGeometry geometry, Weighting weighting, double robust, double accuracy, MemoryPlan memory, Job job)
    {
        (Set, Accuracy) = (set, accuracy);
        store = new ChunkStore(set);
        density = new WeightDensity(set, geometry, weighting, job);
        job.Progress("Weighting", 0);
        store.ForEach(memory.SampleBytes, job, chunk => density.Add(chunk, job));
        density.Complete(robust, set);
        ReportUnsampled(geometry, job);
        Layout = new GridLayout(geometry, Extent, accuracy);
    }

    public VisibilitySet Set { get; }

    public double Accuracy { get; }

    public GridLayout Layout { get; }

    public ImageGeometry Geometry => Layout.Geometry;

    public UvwExtent Extent => density.Extent;

    /// <inheritdoc cref="WeightDensity.TimeWeights"/>
    public double[] TimeWeights => density.TimeWeights;

    public double[] ChannelWeights => density.ChannelWeights;

    public void ForEachChunk(MemoryPlan memory, Job job, Action<SampleChunk> visit) => store.ForEach(memory.SampleBytes, job, chunk =>
    {
        if (!chunk.IsWeighted)
        {
            try
            {
                density.Weigh(chunk, job);
                chunk.IsWeighted = true;
            }
            catch (OperationCanceledException)
            {
                // The natural weights are scaled in place, and now only some of them are.
                store.Forget();
                throw;
            }
        }

        visit(chunk);
    });

    /// <summary>The chunk's samples in the order of a grid. That of the image's own grid is kept.</summary>
    public CellOrder OrderOf(SampleChunk chunk, GridLayout layout, Job job)
    {
        if (!ReferenceEquals(layout, Layout))
        {
            // Sorting into the kept order's memory holds the footprint down, for the price of one more sort later.
            chunk.IsOrdered = false;
            return chunk.Order = new CellOrder(chunk, layout, job, chunk.Order);
        }

        if (!chunk.IsOrdered)
        {
            chunk.Order = new CellOrder(chunk, layout, job, chunk.Order);
            chunk.IsOrdered = true;
        }

        return chunk.Order!;
    }

    /// <summary>A gridder, with the w-term, for this image or for one of another size with the same cell.</summary>
    public Gridder NewGridder(MemoryPlan memory, ImageGeometry? geometry = null) =>
        new(geometry is null || geometry == Geometry ? Layout : new GridLayout(geometry, Extent, Accuracy), Extent.MaxW, Accuracy, memory.GridBytes);

    private void ReportUnsampled(ImageGeometry geometry, Job job)
    {
        string origin = string.Join(", ", Set.Origins);
        string remedy = $"Use a -Cell of at most {Angle.FromRadians(0.49 / Set.MaxUvWavelengths).Rounded()} to keep them all.";
        if (density.UnsampledCount == Set.SampleCount)
        {
            throw new MultiBeamCleanException("CellTooCoarse", $"{origin}: a cell of {geometry.Cell} is too coarse for every baseline. {remedy}");
        }

        if (density.UnsampledCount > 0)
        {
            job.Warn(Invariant($"{origin}: {density.UnsampledCount:N0} of {Set.SampleCount:N0} samples are left out, because their baselines are too long for a cell of {geometry.Cell}. {remedy}"));
        }
    }
}
