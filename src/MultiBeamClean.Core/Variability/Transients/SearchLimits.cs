namespace MultiBeamClean.Variability.Transients;

/// <summary>What the user asks of a search. Null leaves a limit to the data.</summary>
internal sealed record TransientOptions
{
    public Duration? MinDuration { get; init; }

    public Duration? MaxDuration { get; init; }

    public Duration? MinPeriod { get; init; }

    public Duration? MaxPeriod { get; init; }

    public int? Subbands { get; init; }

    public bool Folds { get; init; } = true;

    public RestoringBeam? Taper { get; init; }

    public double FalseAlarmRate { get; init; } = Objective.FalseAlarmRate;

    public bool IncludeRejected { get; init; }
}

/// <summary>Adjacent integrations.</summary>
internal readonly record struct TimeRange(int First, int Count)
{
    public int End => First + Count;
}

/// <summary>The durations and periods that are searched, checked against those that the data can show.</summary>
internal sealed class SearchLimits
{
    /// <summary>A shorter period cannot be told from its aliases.</summary>
    public const int LeastPeriodIntegrations = 3;

    private const int DefaultSubbands = 4;

    // Integrations of 8 s of hour angle last 7.98 s, and time stamps are rounded: limits are met to this share.
    private const double Slack = 0.02;

    // Folding across a longer gap would spend nearly all its trials on counting the turns within it.
    private const double TrackGapSeconds = 6 * 3600;

    private readonly SearchAxes axes;

    public SearchLimits(SearchAxes axes, TransientOptions options)
    {
        this.axes = axes;
        double step = axes.StepSeconds;
        (MinSeconds, MaxSeconds) =
            Check("Duration", options.MinDuration, options.MaxDuration, step,
                Math.Max(step, axes.SpanSeconds(0, axes.Count) / 2));
        int[] tracks =
            Binning.Number(axes.Count, time => axes.Seconds[time] - axes.Seconds[time - 1] > TrackGapSeconds);
        Tracks = [.. tracks.Index().GroupBy(time => time.Item, time => time.Index)
            .Select(run => new TimeRange(run.First(), run.Count()))];
        double longest = Tracks.Max(track => axes.SpanSeconds(track.First, track.Count)) / 2;
        bool isAsked = (options.MinPeriod ?? options.MaxPeriod) is not null;
        if (isAsked && !options.Folds)
        {
            throw new MultiBeamCleanException("InvalidArgument",
                "-NoFolding searches no periods. Leave out either it, or -MinPeriod and -MaxPeriod.");
        }

        Folds = isAsked || (options.Folds && longest > LeastPeriodIntegrations * step && longest > 2 * MinSeconds);
        if (Folds)
        {
            (MinPeriodSeconds, MaxPeriodSeconds) =
                Check("Period", options.MinPeriod, options.MaxPeriod, LeastPeriodIntegrations * step, longest);
        }

        Boxes = [.. Widths(axes.Count / 2).Select(BoxesOf).Where(boxes => boxes.Length > 0)];
        if (Boxes.Length == 0)
        {
            throw new MultiBeamCleanException(
                "OutsideSearchRange", $"No run of integrations lasts from {Text(MinSeconds)} " +
                $"to {Text(MaxSeconds)}: they are {Text(step)} apart. Widen -MinDuration and -MaxDuration.");
        }
    }

    public double MinSeconds { get; }

    public double MaxSeconds { get; }

    public bool Folds { get; }

    public double MinPeriodSeconds { get; }

    public double MaxPeriodSeconds { get; }

    /// <summary>The stretches that are folded, each by itself.</summary>
    public TimeRange[] Tracks { get; }

    /// <summary>The boxcars that screen for single bursts, by width.</summary>
    public TimeRange[][] Boxes { get; }

    public static int SubbandCount(VisibilitySet set, TransientOptions options) => options.Subbands > set.ChannelCount
        ? throw new MultiBeamCleanException("OutsideSearchRange",
            Invariant($"These data have {set.ChannelCount} channels, so they cannot show {options.Subbands} ") +
            Invariant($"sub-bands. Give -Subbands from 1 to {set.ChannelCount}."))
        : options.Subbands ?? Math.Min(DefaultSubbands, set.ChannelCount);

    /// <summary>Whether a burst may last this long. It must leave half of the data to compare it with.</summary>
    public bool Allows(TimeRange box) =>
        box.First >= 0 && box.Count > 0 && box.End <= axes.Count && box.Count <= axes.Count / 2
        && Allows(axes.SpanSeconds(box.First, box.Count));

    public bool Allows(double seconds) => seconds >= MinSeconds * (1 - Slack) && seconds <= MaxSeconds * (1 + Slack);

    /// <summary>
    /// Steps of √2, at which a burst between two widths loses 8% at the most, and the user's own limits.
    /// </summary>
    public IEnumerable<int> Widths(int most, double binSeconds = 0)
    {
        double step = binSeconds > 0 ? binSeconds : axes.StepSeconds;
        return Enumerable.Range(0, 60).Select(half => Math.Round(Math.Pow(2, half / 2.0)))
            .Append(Math.Ceiling(MinSeconds * (1 - Slack) / step)).Append(Math.Floor(MaxSeconds * (1 + Slack) / step))
            .Where(width => width >= 1 && width <= most).Select(width => (int)width).Distinct().Order();
    }

    private static Duration Text(double seconds) => Duration.FromSeconds(seconds);

    private static (double Least, double Most) Check(
        string name, Duration? least, Duration? most, double lowest, double highest)
    {
        string usable = highest >= lowest
            ? $"These data can show from {Text(lowest)} to {Text(highest)}."
            : "These data have too few integrations to show any.";
        foreach ((string end, Duration? given) in new[] { ("Min", least), ("Max", most) })
        {
            if (given is { Seconds: var seconds }
                && !(seconds >= lowest * (1 - Slack) && seconds <= highest * (1 + Slack) && highest >= lowest))
            {
                throw new MultiBeamCleanException(
                    "OutsideSearchRange", $"-{end}{name} {given} cannot be searched. {usable}");
            }
        }

        return least?.Seconds > most?.Seconds
            ? throw new MultiBeamCleanException(
                "OutsideSearchRange", $"-Min{name} {least} is above -Max{name} {most}. {usable}")
            : (Math.Clamp(least?.Seconds ?? lowest, lowest, highest),
                Math.Clamp(most?.Seconds ?? highest, lowest, highest));
    }

    // A boxcar that is a sixteenth of its width out of place loses 6%.
    private TimeRange[] BoxesOf(int width) =>
    [
        .. Enumerable.Range(0, axes.Count - width + 1)
            .Where(first => first % Math.Max(1, width / 8) == 0 || first + width == axes.Count)
            .Select(first => new TimeRange(first, width)).Where(Allows),
    ];
}
