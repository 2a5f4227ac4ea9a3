namespace MultiBeamClean.Visibilities;

/// <summary>The calibrated visibilities of one field in one polarisation. Small sets are held in memory, large ones read again as needed.</summary>
public sealed class VisibilitySet
{
    private const long MostBytesHeld = 256L << 20;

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

    /// <summary>Whether rows were moved from their stamps to the time of their integration.</summary>
    internal bool HasSnappedTimes { get; private init; }

    /// <summary>
    /// Reads the source once, to survey it and to refuse one that has nothing to image. Rows of one integration get
    /// one time, however their stamps jitter.
    /// </summary>
    internal static VisibilitySet Create(IVisibilitySource source, Job job, IProcessGroup? processes = null) =>
        Read(source, job, processes ?? SingleProcess.Instance, new StampSurvey(source.Observation.Antennas.Count), false);

    /// <summary>A set made from a view of this one, with its times, among its processes and under its limit.</summary>
    internal VisibilitySet Derive(IVisibilitySource view, Job job) =>
        Read(view, WithLimit(job), Processes, null, HasSnappedTimes);

    /// <summary>The set with each row at the time its file stamped it, as version 0.1 read it.</summary>
    internal VisibilitySet AsStamped(Job job) => HasSnappedTimes
        ? Read(new RetimedSource(Source, row => row.StampMjd), WithLimit(job), Processes, null, false)
        : this;

    internal Job WithLimit(Job job) => job with { MemoryLimitBytes = job.MemoryLimitBytes ?? MemoryLimitBytes };

    internal ImageMetadata Describe() => new()
    {
        ObjectName = Field,
        Telescope = Telescope,
        Stokes = Stokes,
        Frame = Observation.Frame,
        StartMjd = StartMjd,
        FrequencyHz = MidFrequencyHz,
        BandwidthHz = BandwidthHz,
    };

    public override string ToString() => Invariant($"{Field} ({Telescope}), Stokes {Stokes}, {SampleCount:N0} samples");

    private static VisibilitySet Read(
        IVisibilitySource source, Job job, IProcessGroup processes, StampSurvey? stamps, bool wasSnapped)
    {
        var survey = new VisibilitySurvey(source.Observation, source.BlockCount);
        long bytesLeft = Math.Min(MostBytesHeld, MemoryBudget.LimitBytes(job) / 8);
        VisibilityBlock[]? held = new VisibilityBlock[source.BlockCount];
        var garbage = new GarbageMeter(job);
        job.For(source.BlockCount, index =>
        {
            VisibilityBlock block = source.ReadBlock(index);
            survey.Add(index, block);
            stamps?.Add(block);
            if (Interlocked.Add(ref bytesLeft, -block.SizeBytes) < 0)
            {
                held = null;
                garbage.Discarded(block.SizeBytes);
            }

            held?[index] = block;
            job.Progress("Reading visibilities", (index + 1.0) / source.BlockCount);
        });
        survey.Complete(processes);
        string origin = string.Join(", ", source.Observation.Origins);
        RefuseIfEmpty(survey, origin);
        source = held is null ? source : new MemorySource(source.Observation, held);
        if (stamps?.Complete(processes) is { Count: > 0 } moves)
        {
            int stampCount = survey.TimesMjd.Length;
            survey.MoveTimes(moves);
            job.Verbose(Invariant($"{origin}: {stampCount:N0} time stamps make {survey.TimesMjd.Length:N0} integrations."));
            source = new RetimedSource(source, row => moves.GetValueOrDefault(row.TimeMjd, row.TimeMjd));
            for (int index = 0; index < held?.Length; index++)
            {
                held[index] = source.ReadBlock(index);
            }

            (source, wasSnapped) = (held is null ? source : new MemorySource(source.Observation, held), true);
        }

        return new VisibilitySet(source, survey, processes, job.MemoryLimitBytes) { HasSnappedTimes = wasSnapped };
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
