namespace MultiBeamClean.Visibilities;

/// <summary>Sources with one phase centre, end to end. Antennas and channel layouts that they share are listed once.</summary>
internal sealed class ConcatenatedSource : IVisibilitySource
{
    private readonly List<(Part Part, int Index)> blocks = [];

    public ConcatenatedSource(IReadOnlyList<IVisibilitySource> sources)
    {
        OrderedDictionary<Antenna, int> antennas = [];
        List<ChannelLayout> layouts = [];
        int IndexOfLayout(ChannelLayout layout)
        {
            int index = layouts.FindIndex(known =>
                known.FrequenciesHz.SequenceEqual(layout.FrequenciesHz) && known.WidthsHz.SequenceEqual(layout.WidthsHz) && known.Windows.SequenceEqual(layout.Windows));
            if (index < 0)
            {
                layouts.Add(layout);
            }

            return index < 0 ? layouts.Count - 1 : index;
        }

        foreach (IVisibilitySource source in sources)
        {
            int[] antennaIndices = [.. source.Observation.Antennas.Select(antenna => antennas.TryAdd(antenna, antennas.Count) ? antennas.Count - 1 : antennas[antenna])];
            var part = new Part(source, antennaIndices, [.. source.Observation.Layouts.Select(IndexOfLayout)]);
            blocks.AddRange(Enumerable.Range(0, source.BlockCount).Select(index => (part, index)));
        }

        string Listed(Func<Observation, string?> property) => string.Join(", ", sources.Select(source => property(source.Observation)).OfType<string>().Distinct());
        Observation = sources[0].Observation with
        {
            Origins = sources.SelectMany(source => source.Observation.Origins).ToList().AsReadOnly(),
            Telescope = Listed(observation => observation.Telescope),
            DataColumn = Listed(observation => observation.DataColumn) is { Length: > 0 } columns ? columns : null,
            Antennas = [.. antennas.Keys],
            Layouts = layouts,
        };
    }

    public Observation Observation { get; }

    public int BlockCount => blocks.Count;

    public VisibilityBlock ReadBlock(int index)
    {
        (Part part, int own) = blocks[index];
        VisibilityBlock block = part.Source.ReadBlock(own);
        return block with
        {
            LayoutIndex = block.Rows.Length == 0 ? 0 : part.Layouts[block.LayoutIndex],
            Rows = Array.ConvertAll(block.Rows, row => row with { Antenna1 = part.Antennas[row.Antenna1], Antenna2 = part.Antennas[row.Antenna2] }),
        };
    }

    private sealed record Part(IVisibilitySource Source, int[] Antennas, int[] Layouts);
}
