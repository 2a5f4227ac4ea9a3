namespace MultiBeamClean.Visibilities;

/// <summary>Sources with one phase centre, end to end. Antennas and channel layouts that they share are listed once.</summary>
internal sealed class ConcatenatedSource : IVisibilitySource
{
    // Between epochs a station's position is refined, or drifts by centimetres. A moved antenna goes much further.
    private const double MostMetresApart = 1;

    // Far inside any primary beam, and well above the rounding of a header.
    private const double MostPointingDegreesApart = 0.1 / 3600;

    private readonly IReadOnlyList<IVisibilitySource> sources;
    private readonly List<(Part Part, int Index)> blocks = [];

    public ConcatenatedSource(IReadOnlyList<IVisibilitySource> sources)
    {
        this.sources = sources;
        List<Antenna> antennas = [];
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
            var part = new Part(source, Enlist(source.Observation.Antennas, antennas),
                [.. source.Observation.Layouts.Select(IndexOfLayout)]);
            blocks.AddRange(Enumerable.Range(0, source.BlockCount).Select(index => (part, index)));
        }

        string Listed(Func<Observation, string?> property) => string.Join(", ", sources.Select(source => property(source.Observation)).OfType<string>().Distinct());
        Observation = sources[0].Observation with
        {
            Origins = sources.SelectMany(source => source.Observation.Origins).ToList().AsReadOnly(),
            Telescope = Listed(observation => observation.Telescope),
            DataColumn = Listed(observation => observation.DataColumn) is { Length: > 0 } columns ? columns : null,
            Antennas = antennas,
            PointingCentre = sources[0].Observation.PointingCentre is { } first && sources.All(source =>
                source.Observation.PointingCentre is { } other
                && FieldJoiner.DegreesApart(first, other) <= MostPointingDegreesApart) ? first : null,
            Layouts = layouts,
            SpectralFrame = sources.Select(source => source.Observation.SpectralFrame).Distinct()
                .ToList() is [var frame] ? frame : null,
            Correlations = [.. sources.SelectMany(source => source.Observation.Correlations).Distinct().Order()],
            HandsAreCopies = sources.Any(source => source.Observation.HandsAreCopies),
            HasCorrectedClock = sources.Any(source => source.Observation.HasCorrectedClock),
        };
    }

    public Observation Observation { get; }

    public int BlockCount => blocks.Count;

    public IVisibilitySource? Product(Correlation product) =>
        sources.Select(source => source.Product(product)).ToList() is var parts && !parts.Contains(null)
            ? new ConcatenatedSource(parts!)
            : null;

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

    /// <summary>
    /// Adds the antennas that are new, and returns the index of each. No two of one source become one.
    /// </summary>
    private static int[] Enlist(IReadOnlyList<Antenna> own, List<Antenna> known)
    {
        ILookup<string, int> byName = Enumerable.Range(0, known.Count).ToLookup(index => known[index].Name);
        HashSet<int> taken = [];
        return [.. own.Select(antenna =>
        {
            int index = byName[antenna.Name].FirstOrDefault(at => AreTogether(known[at], antenna) && taken.Add(at), -1);
            if (index < 0)
            {
                known.Add(antenna);
                return known.Count - 1;
            }

            known[index] = known[index] with
            {
                DiameterMetres = known[index].DiameterMetres > 0 ? known[index].DiameterMetres : antenna.DiameterMetres,
                Mount = known[index].Mount == Mount.Unknown ? antenna.Mount : known[index].Mount,
            };
            return index;
        })];
    }

    private static bool AreTogether(Antenna a, Antenna b) =>
        double.Hypot(
            double.Hypot(a.XMetres - b.XMetres, a.YMetres - b.YMetres), a.ZMetres - b.ZMetres) <= MostMetresApart;

    private sealed record Part(IVisibilitySource Source, int[] Antennas, int[] Layouts);
}
