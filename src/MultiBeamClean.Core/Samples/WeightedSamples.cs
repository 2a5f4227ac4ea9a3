namespace MultiBeamClean.Samples;

/// <summary>A set of visibilities with the imaging weights for one image. Every pass through the data starts here.</summary>
internal sealed class WeightedSamples
{
    private readonly ChunkStore store;
    private readonly WeightDensity density;

    public WeightedSamples(
        VisibilitySet set, ImageGeometry geometry, Weighting weighting, double robust, MemoryPlan memory, Job job,
        IReweighting? reweighting = null, Taper? taper = null)
    {
        (Set, Geometry, Reweighting) = (set, geometry, reweighting);
        store = new ChunkStore(set, reweighting);
        density = new WeightDensity(set, geometry, weighting, taper, job);
        job.Progress("Weighting", 0);
        store.ForEach(memory.SampleBytes, job, chunk => density.Add(chunk, job));
        density.Complete(robust, set);
        ReportUnsampled(geometry, job);
    }

    public VisibilitySet Set { get; }

    public ImageGeometry Geometry { get; }

    public IReweighting? Reweighting { get; }

    /// <summary>The factor by which the chunks' natural weights exceed those that were loaded.</summary>
    public double NaturalScale => density.NaturalScale;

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

    /// <summary>Whether every process keeps its chunks from pass to pass.</summary>
    public bool AreHeld(MemoryPlan memory) => Set.Processes.Min(store.FitsIn(memory.SampleBytes) ? 1 : 0) > 0;

    /// <summary>Gives back the chunks, which are loaded again if they are needed.</summary>
    public void Release() => store.Forget();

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
