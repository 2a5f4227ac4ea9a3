using ScottPlot;

namespace MultiBeamClean.Plots;

/// <summary>An axis of UTC. Gaps that would crowd out the data, such as the days between epochs, are cut out and marked.</summary>
internal sealed class ClockAxis
{
    private const int MostEpochs = 12, PixelsPerTick = 76;

    private static readonly double[] StepsSeconds = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800, 21600, 43200];

    private readonly List<(double StartMjd, double EndMjd, double Position)> epochs = [];
    private readonly double breakDays;

    /// <param name="timesMjd">Ascending.</param>
    public ClockAxis(double[] timesMjd)
    {
        // The longest steps are cut for as long as each is longer than all that would be left.
        int[] longest = [.. Enumerable.Range(1, timesMjd.Length - 1).OrderByDescending(at => timesMjd[at] - timesMjd[at - 1]).Take(MostEpochs - 1)];
        double leftDays = timesMjd[^1] - timesMjd[0], shownDays = leftDays;
        int cuts = 0;
        foreach ((int index, int at) in longest.Index())
        {
            double stepDays = timesMjd[at] - timesMjd[at - 1];
            leftDays -= stepDays;
            (cuts, shownDays) = stepDays > leftDays && stepDays > 0.25 && timesMjd.Length > 2 * (index + 2) ? (index + 1, leftDays) : (cuts, shownDays);
        }

        breakDays = shownDays / 25;
        int[] starts = [0, .. longest.Take(cuts).Order(), timesMjd.Length];
        for (int epoch = 0; epoch <= cuts; epoch++)
        {
            epochs.Add((timesMjd[starts[epoch]], timesMjd[starts[epoch + 1] - 1], epoch == 0 ? 0 : Length + breakDays));
        }
    }

    /// <summary>The position of the last time. The first is at 0.</summary>
    public double Length => epochs[^1].Position + (epochs[^1].EndMjd - epochs[^1].StartMjd);

    public string Label => SpansDays ? "Time (UTC)" : Invariant($"Time (UTC) from {Mjd.ToUtc(epochs[0].StartMjd):yyyy-MM-dd}");

    /// <summary>The room for dates under the times.</summary>
    public int ExtraHeight => SpansDays ? 14 : 0;

    private bool SpansDays => epochs.Count > 1 || Length > 1;

    public double PositionOf(double mjd)
    {
        var epoch = epochs[Math.Max(0, epochs.FindLastIndex(epoch => epoch.StartMjd <= mjd))];
        return epoch.Position + (mjd - epoch.StartMjd);
    }

    /// <summary>Sets the ticks and limits of a plot's bottom axis, and marks the cuts.</summary>
    public void Apply(Plot plot, double from, double to, int pixels)
    {
        double daysPerTick = (to - from) * PixelsPerTick / pixels;
        double stepDays = StepsSeconds.Select(seconds => seconds / Mjd.SecondsPerDay).FirstOrDefault(step => step >= 0.8 * daysPerTick, Math.Ceiling(daysPerTick * 1.2));
        List<(double Position, string Label)> ticks = [];
        DateTime lastDate = default;
        foreach (double mjd in epochs.SelectMany(epoch => RoundTimes(epoch.StartMjd, epoch.EndMjd, stepDays)))
        {
            if (ticks.Count == 0 || PositionOf(mjd) - ticks[^1].Position > (SpansDays ? 0.95 : 0.7) * daysPerTick)
            {
                DateTime time = Mjd.ToUtc(mjd);
                string date = Invariant($"{time:yyyy-MM-dd}"), clock = stepDays * Mjd.SecondsPerDay < 59 ? Invariant($"{time:HH:mm:ss}") : Invariant($"{time:HH:mm}");
                ticks.Add((PositionOf(mjd), stepDays >= 1 ? date : SpansDays && time.Date != lastDate ? $"{clock}\n{date}" : clock));
                lastDate = time.Date;
            }
        }

        Ticks.Set(plot.Axes.Bottom, from, to, ticks);
        foreach (var epoch in epochs.Skip(1))
        {
            plot.Add.VerticalLine(epoch.Position - (breakDays / 2), 5, Colors.Gray.WithAlpha(0.6));
        }
    }

    private static IEnumerable<double> RoundTimes(double startMjd, double endMjd, double stepDays)
    {
        double first = Math.Ceiling(startMjd / stepDays);
        return Enumerable.Range(0, (int)(Math.Floor(endMjd / stepDays) - first) + 1).Select(index => Math.Max(startMjd, (first + index) * stepDays)).DefaultIfEmpty((startMjd + endMjd) / 2);
    }
}
