namespace MultiBeamClean.Samples;

/// <summary>Replaces the file's weights as rows are loaded.</summary>
internal interface IReweighting
{
    /// <summary>
    /// A flagged sample gets the negative of its weight, so that it can be judged again and given back.
    /// </summary>
    void Apply(in ChunkRow row, Span<float> weights);

    /// <summary>What the rows are loaded from: the set's source, with its hands balanced if they need that.</summary>
    IVisibilitySource SourceOf(VisibilitySet set) => set.Source;
}
