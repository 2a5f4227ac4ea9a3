namespace MultiBeamClean.Visibilities;

/// <summary>The one pass that makes sets of sources: it surveys their blocks, and keeps them if they are few.</summary>
internal static class SourcePass
{
    private const long MostBytesHeld = 256L << 20;

    /// <param name="sources">The same rows in one or more polarisations.</param>
    /// <param name="stamps">Is shown every row, if it is given.</param>
    public static (IVisibilitySource Source, VisibilitySurvey Survey)[] Run(
        IReadOnlyList<IVisibilitySource> sources, StampSurvey? stamps, IProcessGroup processes, Job job)
    {
        int blockCount = sources[0].BlockCount;
        VisibilitySurvey[] surveys =
            [.. sources.Select(source => new VisibilitySurvey(source.Observation, blockCount))];
        long bytesLeft = Math.Min(MostBytesHeld * sources.Count, MemoryBudget.LimitBytes(job) / 8);
        VisibilityBlock[][]? held = [.. sources.Select(_ => new VisibilityBlock[blockCount])];
        var garbage = new GarbageMeter(job);
        job.For(blockCount, index =>
        {
            VisibilityBlock[] blocks = Siblings.ReadTogether(sources, index);
            stamps?.Add(blocks[0]);
            foreach ((int source, VisibilityBlock block) in blocks.Index())
            {
                surveys[source].Add(index, block);
                if (Interlocked.Add(ref bytesLeft, -block.SizeBytes) < 0)
                {
                    held = null;
                    garbage.Discarded(block.SizeBytes);
                }

                held?[source][index] = block;
            }

            job.Progress("Reading visibilities", (index + 1.0) / blockCount);
        });
        Array.ForEach(surveys, survey => survey.Complete(processes));
        return [.. sources.Select(
            (source, at) => (held is null ? source : MemorySource.Of(source, held[at]), surveys[at]))];
    }
}
