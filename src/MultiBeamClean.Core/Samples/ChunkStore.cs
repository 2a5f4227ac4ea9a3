namespace MultiBeamClean.Samples;

/// <summary>Hands out a set as chunks: kept from pass to pass if they all fit, else read again into one reused chunk.</summary>
internal sealed class ChunkStore(VisibilitySet set, IReweighting? reweighting)
{
    private const int MostSamplesInChunk = 1 << 28;

    private readonly Lock gate = new();
    private readonly IVisibilitySource source = reweighting?.SourceOf(set) ?? set.Source;
    private List<SampleChunk>? resident;
    private SampleChunk? streamed;

    /// <summary>Visits each chunk. One pass runs at a time, as chunks hold scratch.</summary>
    public void ForEach(long budgetBytes, Job job, Action<SampleChunk> visit)
    {
        lock (gate)
        {
            if (FitsIn(budgetBytes))
            {
                VisitResident(job, visit);
            }
            else
            {
                VisitStreamed(budgetBytes, job, visit);
            }
        }
    }

    public bool FitsIn(long budgetBytes) =>
        set.Survey.BlockShapes.Sum(shape => BytesOf(shape.Rows, shape.Samples)) <= budgetBytes;

    /// <summary>Makes the next pass read the data again.</summary>
    public void Forget() => (resident, streamed) = (null, null);

    private static long BytesOf(long rows, long samples) => (rows * SampleChunk.BytesPerRow) + (samples * SampleChunk.BytesPerSample);

    private void VisitResident(Job job, Action<SampleChunk> visit)
    {
        if (resident is not null)
        {
            resident.ForEach(visit);
            return;
        }

        streamed = null;
        List<SampleChunk> loaded = [];
        foreach (Stretch stretch in Divide(long.MaxValue))
        {
            loaded.Add(new SampleChunk(set.Survey, stretch.Rows, stretch.Samples) { Reweighting = reweighting });
            loaded[^1].Load(source, stretch.FirstBlock, stretch.BlockCount, job);
            visit(loaded[^1]);
        }

        resident = loaded;
    }

    private void VisitStreamed(long budgetBytes, Job job, Action<SampleChunk> visit)
    {
        List<Stretch> stretches = Divide(budgetBytes);
        (int rows, int samples) = (stretches.Max(stretch => stretch.Rows), stretches.Max(stretch => stretch.Samples));
        if (streamed is null || streamed.Rows.Length != rows || streamed.Data.Length != samples + Simd.Lanes)
        {
            (resident, streamed) = (null, null);
            MemoryBudget.HandBack();
            streamed = new SampleChunk(set.Survey, rows, samples) { Reweighting = reweighting };
            job.Verbose(Invariant($"The visibilities do not fit in memory, so each pass reads them again, in {stretches.Count} parts."));
        }

        foreach (Stretch stretch in stretches)
        {
            streamed.Load(source, stretch.FirstBlock, stretch.BlockCount, job);
            visit(streamed);
        }
    }

    private List<Stretch> Divide(long budgetBytes)
    {
        long mostRows = Math.Min(MostSamplesInChunk, 1L << (32 - SampleChunk.ChannelBits(set.Observation.Layouts.Max(layout => layout.Count))));
        List<Stretch> stretches = [default];
        foreach ((int rows, int samples) in set.Survey.BlockShapes)
        {
            Stretch last = stretches[^1], grown = new(last.FirstBlock, last.BlockCount + 1, last.Rows + rows, last.Samples + samples);
            if (last.Samples > 0 && (grown.Rows > mostRows || grown.Samples > MostSamplesInChunk || BytesOf(grown.Rows, grown.Samples) > budgetBytes))
            {
                stretches.Add(new Stretch(last.FirstBlock + last.BlockCount, 1, rows, samples));
            }
            else
            {
                stretches[^1] = grown;
            }
        }

        return stretches;
    }

    private readonly record struct Stretch(int FirstBlock, int BlockCount, int Rows, int Samples);
}
