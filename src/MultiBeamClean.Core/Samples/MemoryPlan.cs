namespace MultiBeamClean.Samples;

/// <summary>How a job's memory is shared out once the images that it must hold are paid for.</summary>
internal sealed record MemoryPlan(long SampleBytes, long GridBytes, long CrossBeamBytes)
{
    private const long HostBytes = 200L << 20;

    // One padded grid with its transform's scratch, in images.
    private const double LeastGridImages = 4;

    /// <summary>For the sums at sources and on baselines, out of the share that the others leave.</summary>
    public long SumBytes => (SampleBytes + GridBytes + CrossBeamBytes) / 10;

    public static MemoryPlan For(Job job, ImageGeometry geometry, VisibilitySet? visibilities, double imageCount, long wantedCrossBeamBytes = 0)
    {
        long limitBytes = MemoryBudget.LimitBytes(job);
        double imageBytes = (double)geometry.Width * geometry.Height * sizeof(float);
        long heldBytes = visibilities?.Source is MemorySource held ? Enumerable.Range(0, held.BlockCount).Sum(block => held.ReadBlock(block).SizeBytes) : 0;
        double fixedBytes = Math.Min(HostBytes, limitBytes / 4) + Math.Min(heldBytes, limitBytes / 4) + (imageCount * imageBytes);
        MemoryBudget.Require(
            job,
            fixedBytes + (2 * LeastGridImages * imageBytes),
            Invariant($"Imaging {geometry.Width} x {geometry.Height} pixels"),
            "Use a smaller -Size or fewer terms, or raise -MemoryLimit.");
        double spareBytes = limitBytes - fixedBytes;
        double gridBytes = Math.Max(LeastGridImages * imageBytes, 0.2 * spareBytes), crossBeamBytes = Math.Min(wantedCrossBeamBytes, 0.3 * spareBytes);
        return new MemoryPlan((long)Math.Max(0, (0.85 * spareBytes) - gridBytes - crossBeamBytes), (long)gridBytes, (long)crossBeamBytes);
    }
}
