namespace MultiBeamClean.Visibilities;

/// <summary>What to keep of a set. Every range includes its ends, and null keeps everything.</summary>
internal sealed record VisibilitySelection
{
    /// <summary>Times are shown to the millisecond, and one that was shown must select its own integration.</summary>
    private const double RoundingDays = 0.001 / Mjd.SecondsPerDay;

    public double? StartMjd { get; init; }

    public double? EndMjd { get; init; }

    public double? MinFrequencyHz { get; init; }

    public double? MaxFrequencyHz { get; init; }

    public double? MinUvWavelengths { get; init; }

    public double? MaxUvWavelengths { get; init; }

    public IReadOnlyList<int>? Windows { get; init; }

    public IReadOnlyList<int>? Scans { get; init; }

    /// <summary>Keeps baselines to any of these: names, which may have * and ?, or numbers.</summary>
    public IReadOnlyList<string>? Antennas { get; init; }

    public IReadOnlyList<string>? ExcludedAntennas { get; init; }

    public SkyDirection? PhaseCentre { get; init; }

    public VisibilitySet Apply(VisibilitySet set, Job job)
    {
        string origin = string.Join(", ", set.Origins);
        RequireKnown(Windows, set.Windows, "window", origin);
        Func<VisibilityRow, bool> keepsScan = ScanTest(set, origin, job);
        bool[]? wanted = Match(Antennas, set, origin), unwanted = Match(ExcludedAntennas, set, origin);
        static bool Touches(bool[] antennas, VisibilityRow row) => antennas[row.Antenna1] || antennas[row.Antenna2];
        IVisibilitySource view = new SelectedSource(
            set.Source,
            row => !(row.TimeMjd < StartMjd - RoundingDays || row.TimeMjd > EndMjd + RoundingDays)
                && (wanted is null || Touches(wanted, row)) && (unwanted is null || !Touches(unwanted, row)) && keepsScan(row),
            (hz, window) => !(hz * (1 + 1e-14) < MinFrequencyHz || hz * (1 - 1e-14) > MaxFrequencyHz) && Windows?.Contains(window) != false,
            MinUvWavelengths ?? 0,
            MaxUvWavelengths ?? double.PositiveInfinity);
        try
        {
            return set.Derive(PhaseCentre is { } centre ? FieldJoiner.Join([view], centre, job) : view, job);
        }
        catch (MultiBeamCleanException exception) when (exception.ErrorId is "AllDataFlagged" or "NoCrossCorrelations")
        {
            throw new MultiBeamCleanException("EmptySelection", Invariant(
                $"{origin}: the selection leaves no usable samples. The data span {set.StartTime:yyyy-MM-dd HH:mm:ss} to {set.EndTime:yyyy-MM-dd HH:mm:ss} UTC, {Frequency.FromHz(set.MinFrequencyHz)} to {Frequency.FromHz(set.MaxFrequencyHz)}, and {set.MinUvWavelengths:G4} to {set.MaxUvWavelengths:G4} wavelengths. Widen it."), exception);
        }
    }

    private static void RequireKnown(IReadOnlyList<int>? asked, IReadOnlyList<int> known, string noun, string origin)
    {
        if (asked?.Except(known).ToList() is { Count: > 0 } unknown)
        {
            string Listed(IEnumerable<int> numbers) => string.Join(", ", numbers.Take(60)) + (numbers.Count() > 60 ? $" and so on to {numbers.Last()}" : "");

            // A range such as 3..9 may span numbers that belong to other fields.
            if (unknown.Count == asked.Distinct().Count())
            {
                throw new MultiBeamCleanException("EmptySelection", $"{origin}: there are no data in {noun} {Listed(unknown)}. Choose from {Listed(known)}.");
            }
        }
    }

    private static bool[]? Match(IReadOnlyList<string>? patterns, VisibilitySet set, string origin)
    {
        if (patterns is null)
        {
            return null;
        }

        IReadOnlyList<Antenna> antennas = set.Observation.Antennas;
        HashSet<Antenna> matched = [];
        foreach (string pattern in patterns)
        {
            List<Antenna> found = [.. antennas.Where(antenna => antenna.Name == pattern || System.IO.Enumeration.FileSystemName.MatchesSimpleExpression(pattern, antenna.Name))];
            found = found.Count > 0 ? found : [.. antennas.Where(antenna => Invariant($"{antenna.Number}") == pattern)];
            matched.UnionWith(found.Count > 0 ? found : throw new MultiBeamCleanException(
                "AntennaNotFound", $"{origin}: there is no antenna '{pattern}'. Choose from {string.Join(", ", set.Antennas.Take(130).Select(antenna => Invariant($"{antenna.Name} ({antenna.Number})")).Distinct())}."));
        }

        return [.. antennas.Select(matched.Contains)];
    }

    private Func<VisibilityRow, bool> ScanTest(VisibilitySet set, string origin, Job job)
    {
        if (Scans is null)
        {
            return _ => true;
        }

        var byBlock = new int[set.Source.BlockCount][];
        job.For(byBlock.Length, index => byBlock[index] = [.. set.Source.ReadBlock(index).Rows.Select(row => row.Scan).Distinct()]);
        int[] own = [.. set.Processes.Gather([.. byBlock.SelectMany(scans => scans).Distinct().Select(scan => (double)scan)]).Select(scan => (int)scan).Distinct().Order()];
        HashSet<int> wanted = [.. Scans];
        if (own is not [0])
        {
            RequireKnown(Scans, own, "scan", origin);
            return row => wanted.Contains(row.Scan);
        }

        int[] fromGaps = Array.ConvertAll(TimeScans.Number(set.Survey.TimesMjd), scan => scan + 1);
        RequireKnown(Scans, [.. fromGaps.Distinct()], "scan", origin);
        HashSet<double> timesMjd = [.. set.Survey.TimesMjd.Where((_, time) => wanted.Contains(fromGaps[time]))];
        return row => timesMjd.Contains(row.TimeMjd);
    }
}
