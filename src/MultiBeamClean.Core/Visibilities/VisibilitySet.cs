namespace MultiBeamClean.Visibilities;

/// <summary>The calibrated visibilities of one field in one polarisation. Small sets are held in memory, large ones read again as needed.</summary>
public sealed class VisibilitySet
{
    private VisibilitySet(IVisibilitySource source, VisibilitySurvey survey, IProcessGroup processes, long? memoryLimitBytes)
    {
        (Source, Survey, Processes, MemoryLimitBytes) = (source, survey, processes, memoryLimitBytes);
        var channels = Observation.Layouts
            .SelectMany(layout => layout.FrequenciesHz.Zip(layout.WidthsHz, layout.Windows))
            .Where((_, channel) => survey.UsesChannel(channel))
            .ToList();
        Windows = channels.Select(channel => channel.Third).Distinct().Order().ToReadOnly();
        channels = [.. channels.DistinctBy(channel => channel.First)];
        ChannelCount = channels.Count;
        MinFrequencyHz = channels.Min(channel => channel.First);
        MaxFrequencyHz = channels.Max(channel => channel.First);
        BandwidthHz = channels.Max(channel => channel.First + (Math.Abs(channel.Second) / 2)) - channels.Min(channel => channel.First - (Math.Abs(channel.Second) / 2));
        Antennas = Observation.Antennas.Where((_, antenna) => survey.UsesAntenna(antenna)).ToReadOnly();
    }

    public IReadOnlyList<string> Origins => Observation.Origins.ToReadOnly();

    public string Field => Observation.FieldName;

    public string Telescope => Observation.Telescope;

    public SkyDirection PhaseCentre => Observation.PhaseCentre;

    public Stokes Stokes => Observation.Stokes;

    /// <summary>Whether a source in it can have a flux density of either sign.</summary>
    internal bool IsSigned => Stokes is Stokes.Q or Stokes.U or Stokes.V;

    public string? DataColumn => Observation.DataColumn;

    /// <summary>The antennas that have usable samples.</summary>
    public IReadOnlyList<Antenna> Antennas { get; }

    public IReadOnlyList<int> Windows { get; }

    public long RowCount => Survey.RowCount;

    /// <summary>The usable (row, channel) pairs.</summary>
    public long SampleCount => Survey.SampleCount;

    public long FlaggedCount => Survey.FlaggedCount;

    public long NonFiniteCount => Survey.NonFiniteCount;

    public int IntegrationCount => Survey.TimesMjd.Length;

    public double StartMjd => Survey.TimesMjd[0];

    public double EndMjd => Survey.TimesMjd[^1];

    internal double SpanHours => 24 * (EndMjd - StartMjd);

    public DateTime StartTime => Mjd.ToUtc(StartMjd);

    public DateTime EndTime => Mjd.ToUtc(EndMjd);

    public int ChannelCount { get; }

    public double MinFrequencyHz { get; }

    public double MaxFrequencyHz { get; }

    /// <summary>Half way between the lowest and the highest channel.</summary>
    public double MidFrequencyHz => (MinFrequencyHz + MaxFrequencyHz) / 2;

    /// <summary>From the lower edge of the lowest channel to the upper edge of the highest.</summary>
    public double BandwidthHz { get; }

    public double MinUvWavelengths => Survey.MinUvWavelengths;

    public double MaxUvWavelengths => Survey.MaxUvWavelengths;

    /// <summary>This process's number among those that share the set, from 0.</summary>
    public int Rank => Processes.Rank;

    public int RankCount => Processes.Size;

    /// <summary>This process's share of the blocks.</summary>
    internal IVisibilitySource Source { get; }

    internal Observation Observation => Source.Observation;

    internal VisibilitySurvey Survey { get; }

    internal IProcessGroup Processes { get; }

    /// <summary>The limit the set was made under. Later steps keep to it unless they are given their own.</summary>
    internal long? MemoryLimitBytes { get; }

    /// <summary>
    /// The same object in the sets of one import and in all that is made of them. Null for a lone set.
    /// </summary>
    internal Siblings? Siblings => Observation.Siblings;

    /// <summary>Whether rows were moved from their stamps to the time of their integration.</summary>
    internal bool HasSnappedTimes { get; private init; }

    /// <summary>
    /// Reads the source once, to survey it and to refuse one that has nothing to image. Rows of one integration get
    /// one time, however their stamps jitter.
    /// </summary>
    internal static VisibilitySet Create(IVisibilitySource source, Job job, IProcessGroup? processes = null) =>
        CreateSiblings([source], job, processes)[0];

    /// <summary>The same for the polarisations of one import, in one pass for all.</summary>
    internal static VisibilitySet[] CreateSiblings(
        IReadOnlyList<IVisibilitySource> sources, Job job, IProcessGroup? processes = null)
    {
        processes ??= SingleProcess.Instance;
        var stamps = new StampSurvey(sources[0].Observation.Antennas.Count);
        var read = SourcePass.Run(sources, stamps, processes, job);
        Dictionary<double, double> moves = stamps.Complete(processes);
        if (moves.Count > 0)
        {
            string origin = string.Join(", ", sources[0].Observation.Origins);
            job.Verbose(
                Invariant($"{origin}: {moves.Count:N0} time stamps that jitter are moved to their integration."));
        }

        return [.. read.Select(one =>
        {
            IVisibilitySource source = one.Source;
            if (moves.Count > 0)
            {
                one.Survey.MoveTimes(moves);
                source = new RetimedSource(source, row => moves.GetValueOrDefault(row.TimeMjd, row.TimeMjd));
                source = one.Source is MemorySource
                    ? MemorySource.Of(source, [.. Enumerable.Range(0, source.BlockCount).Select(source.ReadBlock)])
                    : source;
            }

            return Checked(source, one.Survey, processes, job, moves.Count > 0 || source.Observation.HasCorrectedClock);
        })];
    }

    /// <summary>A set made from a view of this one, with its times, among its processes and under its limit.</summary>
    internal VisibilitySet Derive(IVisibilitySource view, Job job) => Derive(view, job, HasSnappedTimes);

    /// <summary>The set with each row at the time its file stamped it, as version 0.1 read it.</summary>
    internal VisibilitySet AsStamped(Job job) =>
        HasSnappedTimes ? Derive(new RetimedSource(Source, row => row.StampMjd), job, false) : this;

    internal Job WithLimit(Job job) => job with { MemoryLimitBytes = job.MemoryLimitBytes ?? MemoryLimitBytes };

    internal ImageMetadata Describe() => new()
    {
        ObjectName = Field,
        Telescope = Telescope,
        Stokes = Stokes,
        Frame = Observation.Frame,
        SpectralFrame = Observation.SpectralFrame,
        StartMjd = StartMjd,
        FrequencyHz = MidFrequencyHz,
        BandwidthHz = BandwidthHz,
    };

    public override string ToString() => Invariant($"{Field} ({Telescope}), Stokes {Stokes}, {SampleCount:N0} samples");

    private static VisibilitySet Checked(
        IVisibilitySource source, VisibilitySurvey survey, IProcessGroup processes, Job job, bool hasSnappedTimes)
    {
        Observation observation = source.Observation;
        string stokes = observation.Siblings is null ? "" : $", Stokes {observation.Stokes}";
        RefuseIfEmpty(survey, string.Join(", ", observation.Origins) + stokes);
        return new VisibilitySet(source, survey, processes, job.MemoryLimitBytes) { HasSnappedTimes = hasSnappedTimes };
    }

    private VisibilitySet Derive(IVisibilitySource view, Job job, bool hasSnappedTimes)
    {
        (IVisibilitySource source, VisibilitySurvey survey) =
            SourcePass.Run([view], null, Processes, WithLimit(job))[0];
        return Checked(source, survey, Processes, WithLimit(job), hasSnappedTimes);
    }

    private static void RefuseIfEmpty(VisibilitySurvey survey, string origin)
    {
        if (survey.SampleCount > 0)
        {
            return;
        }

        throw survey.FlaggedCount > 0
            ? new MultiBeamCleanException("AllDataFlagged", Invariant(
                $"{origin}: all data are flagged ({survey.FlaggedCount:N0} samples, {survey.NonFiniteCount:N0} of them NaN or infinite). Check the flags and weights, or choose another field, column or polarisation."))
            : new MultiBeamCleanException("NoCrossCorrelations", Invariant(
                $"{origin}: there are no usable cross-correlations ({survey.AutocorrelationCount:N0} autocorrelation rows were left out). Imaging needs data from pairs of antennas."));
    }
}
