namespace MultiBeamClean.Visibilities;

/// <summary>Blocks that are already in memory.</summary>
internal sealed class MemorySource(Observation observation, IReadOnlyList<VisibilityBlock> blocks) : IVisibilitySource
{
    public Observation Observation => observation;

    public int BlockCount => blocks.Count;

    public VisibilityBlock ReadBlock(int index) => blocks[index];
}
