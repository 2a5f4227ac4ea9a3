namespace MultiBeamClean.Plots;

/// <summary>Antenna gains against time: phases, and under them amplitudes and delays if those were solved.</summary>
internal static class GainChart
{
    public static byte[] Draw(IReadOnlyList<Labelled<AntennaGain>> gains, PlotOptions options, Job job)
    {
        PlotLibrary.Require();
        AntennaGain[] all = [.. gains.Select(gain => gain.Value)];
        List<(string Label, Func<AntennaGain, double> Value)> panels = [("Phase (degrees)", gain => gain.PhaseDegrees)];
        if (Array.Exists(all, gain => gain.Amplitude != 1))
        {
            panels.Add(("Amplitude", gain => gain.Amplitude));
        }

        if (Array.Exists(all, gain => gain.DelaySeconds is not null))
        {
            panels.Add(("Delay (ns)", gain => 1e9 * (gain.DelaySeconds ?? 0)));
        }

        // An antenna's windows and hands share its style. A key to more lines than there are styles would mislead.
        var series = gains.GroupBy(gain => $"{gain.Label} {gain.Value.Antenna}".Trim(), gain => gain.Value).ToList();
        bool hasKey = series.Count <= LineChart.StyleCount;
        var clock = new ClockAxis([.. all.Select(gain => gain.Mjd).Distinct().Order()]);
        using var chart = new LineChart(
            series.ConvertAll(one => new Labelled<bool>(hasKey ? one.Key : null, false)),
            clock.Label, [.. panels.Select(panel => panel.Label)], options, clock.ExtraHeight);
        foreach ((int panel, Func<AntennaGain, double> value) in panels.Select(panel => panel.Value).Index())
        {
            foreach ((int index, IEnumerable<AntennaGain> own) in series.Index())
            {
                job.Cancellation.ThrowIfCancellationRequested();
                foreach (AntennaGain[] run in own.GroupBy(gain => (gain.Window, gain.Hand)).SelectMany(Runs))
                {
                    double[] xs = Array.ConvertAll(run, gain => clock.PositionOf(gain.Mjd));
                    bool isShort = (xs[^1] - xs[0]) * chart.Area.Width <= 3 * clock.Length;
                    chart.AddLine(index, xs, [.. run.Select(value)], isShort, panel);
                }
            }

            (double low, double high) = (all.Min(value), all.Max(value));
            (low, high) = options.Limits(low - ((high - low) / 20), high + ((high - low) / 20));
            double margin = clock.Length > 0 ? clock.Length / 50 : 1 / 48.0;
            clock.Apply(chart.Panels[panel].Plot, -margin, clock.Length + margin, chart.Area.Width);
            Ticks.SetLinear(chart.Panels[panel].Plot.Axes.Left, low, high, chart.Area.Height);
        }

        return chart.Encode();
    }

    /// <summary>A line stops at a gap, where the phase wraps, and where the reference changes.</summary>
    private static IEnumerable<AntennaGain[]> Runs(IEnumerable<AntennaGain> gains)
    {
        AntennaGain[] sorted = [.. gains.OrderBy(gain => gain.Mjd)];
        HashSet<int> gaps = [.. Gaps.Runs(Array.ConvertAll(sorted, gain => gain.Mjd)).Select(run => run.Start.Value)];
        int[] runs = Binning.Number(sorted.Length, at => gaps.Contains(at)
            || Math.Abs(sorted[at].PhaseDegrees - sorted[at - 1].PhaseDegrees) > 180
            || sorted[at].ReferenceAntenna != sorted[at - 1].ReferenceAntenna);
        return sorted.Zip(runs).GroupBy(one => one.Second, one => one.First).Select(run => run.ToArray());
    }
}
