namespace MultiBeamClean.Visibilities;

/// <summary>Blocks that are already in memory.</summary>
internal sealed class MemorySource(Observation observation, IReadOnlyList<VisibilityBlock> blocks) : IVisibilitySource
{
    private Dictionary<Correlation, IVisibilitySource?> products = [];

    public Observation Observation => observation;

    public int BlockCount => blocks.Count;

    /// <summary>The blocks of a source. It keeps the way to that source's products, but not the source alive.</summary>
    public static MemorySource Of(IVisibilitySource source, IReadOnlyList<VisibilityBlock> blocks) =>
        new(source.Observation, blocks)
        {
            products = source.Observation.Correlations.ToDictionary(product => product, source.Product),
        };

    public VisibilityBlock ReadBlock(int index) => blocks[index];

    public IVisibilitySource? Product(Correlation product) => products.GetValueOrDefault(product);
}
