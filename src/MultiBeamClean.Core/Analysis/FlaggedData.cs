using MultiBeamClean.Noise;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>A set under the flags and weights of a noise model. Its values stay as they are.</summary>
internal sealed class FlaggedData(VisibilitySet set, NoiseModel noise) : IVisibilitySource
{
    public Observation Observation => set.Observation;

    public int BlockCount => set.Source.BlockCount;

    /// <summary>Flags what needs no model of the sky to be found. Gives the set itself if that is nothing.</summary>
    public static VisibilitySet Of(VisibilitySet set, Job job)
    {
        job = set.WithLimit(job);
        VisibilitySet usable = DataScreen.WithoutBadRows(set, job);
        VisibilitySet flagged = Under(usable, FirstModel(usable, job), job);
        long count = set.SampleCount - flagged.SampleCount;
        job.Verbose(Invariant($"Flagged {count:N0} of {set.SampleCount:N0} samples."));
        return flagged;
    }

    /// <summary>A result's data, with the flags and weights that its clean found.</summary>
    public static VisibilitySet Of(CleanRecord record, Job job) =>
        Under(record.RequireVisibilities("Flagging"), record.State.Noise, job);

    public IVisibilitySource? Product(Correlation product) => set.Source.Product(product);

    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = set.Source.ReadBlock(index);
        var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length) { Reweighting = noise };
        chunk.Load(block, Observation);
        (ComplexFloat[] values, float[] weights) = ([.. block.Values], chunk.NaturalWeights[..block.Values.Length]);
        for (int at = 0; at < values.Length; at++)
        {
            if (!(weights[at] > 0))
            {
                (values[at], weights[at]) = (default, 0);
            }
        }

        return block with { Values = values, Weights = weights };
    }

    /// <summary>An image that costs nothing, with a cell so fine that no baseline is left out of it.</summary>
    public static ImageGeometry GeometryForAll(VisibilitySet set) =>
        new(16, 16, Angle.FromRadians(0.25 / Math.Max(100, set.MaxUvWavelengths)), set.PhaseCentre);

    private static NoiseModel? FirstModel(VisibilitySet set, Job job)
    {
        ImageGeometry geometry = GeometryForAll(set);
        var memory = MemoryPlan.For(job, geometry, set, imageCount: 0);
        var samples = new WeightedSamples(set, geometry, Weighting.Natural, 0, memory, job);
        return DataScreen.FirstModel(samples, memory, flags: true, job);
    }

    private static VisibilitySet Under(VisibilitySet set, NoiseModel? noise, Job job) =>
        noise is null ? set : set.Derive(new FlaggedData(set, noise), job);
}
