namespace MultiBeamClean.Visibilities;

/// <summary>Makes a set smaller by weighted means in time, in frequency, or both.</summary>
internal static class Averaging
{
    public static VisibilitySet Apply(VisibilitySet set, Duration? interval, Frequency? width, Job job)
    {
        string origin = string.Join(", ", set.Origins);
        if (interval?.Seconds is not (null or > 0) || width?.Hz is not (null or > 0))
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", "-AverageTime and -AverageFrequency must be above zero, such as 30sec and 8MHz.");
        }

        if (interval is not null && set.Processes.Size > 1)
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", $"{origin}: the rows of one average lie with different "
                + "processes. Import without -Distributed, average and export, then share the smaller file.");
        }

        IVisibilitySource view = set.Source;
        if (width is { } band)
        {
            var channels = new ChannelAveragedSource(view, band.Hz);
            view = channels.JoinsAny ? channels : Unchanged($"no two neighbouring channels of a window fit in {band}");
        }

        if (interval is { } time)
        {
            var plan = new AveragingPlan(view, set.Survey.TimesMjd, time.Seconds, set.WithLimit(job));
            view = plan.JoinsAny
                ? new TimeAveragedSource(view, plan)
                : Unchanged($"no two successive integrations of a scan fit in {time}");
        }

        return view == set.Source ? set : set.Derive(view, job);

        IVisibilitySource Unchanged(string cause)
        {
            job.Warn($"{origin}: {cause}, so they are not averaged.");
            return view;
        }
    }
}
