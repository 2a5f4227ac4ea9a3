namespace MultiBeamClean.Gridding;

/// <summary>Weighted samples on the Fourier grid of their image: the source of gridders and of sort orders.</summary>
internal sealed class SampleGrid(WeightedSamples samples, double accuracy)
{
    public WeightedSamples Samples => samples;

    public double Accuracy => accuracy;

    public GridLayout Layout { get; } = new(samples.Geometry, samples.Extent, accuracy);

    /// <summary>The chunk's samples in the order of a grid. The chunk keeps the last order that was made.</summary>
    public static CellOrder OrderOf(SampleChunk chunk, GridLayout layout, Job job)
    {
        var kept = (CellOrder?)chunk.Order;
        if (!chunk.IsOrdered || !ReferenceEquals(kept!.Layout, layout))
        {
            // Sorting into the kept order's memory holds the footprint down, for the price of one more sort later.
            chunk.IsOrdered = false;
            chunk.Order = kept = new CellOrder(chunk, layout, job, kept);
            chunk.IsOrdered = true;
        }

        return kept;
    }

    /// <summary>A gridder, with the w-term, for this image or for one of another size with the same cell.</summary>
    public Gridder NewGridder(MemoryPlan memory, ImageGeometry? geometry = null, int imageCount = 0)
    {
        bool isOwn = geometry is null || geometry == samples.Geometry;
        GridLayout layout = isOwn ? Layout : new GridLayout(geometry!, samples.Extent, accuracy);
        long imageBytes = (long)imageCount * sizeof(float) * layout.Geometry.PixelCount;
        return new Gridder(layout, samples.Extent.MaxW, accuracy, memory.GridBytes, imageBytes);
    }
}
