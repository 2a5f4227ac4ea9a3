using ScottPlot;

namespace MultiBeamClean.Plots;

/// <summary>The noise and the share flagged, by antenna, or against baseline length, frequency or time.</summary>
internal static class QualityChart
{
    private const int MostNamePixels = 70;

    // A low panel gets the ticks of one this high, so that it has at least two besides zero.
    private const int LeastTickPixels = 210;

    public static QualityAxis AxisOf(DataQuality row) => row switch
    {
        AntennaQuality => QualityAxis.Antenna,
        BaselineQuality => QualityAxis.Baseline,
        ChannelQuality => QualityAxis.Channel,
        _ => QualityAxis.Time,
    };

    /// <param name="rows">All of one kind. Each label has its own colour.</param>
    public static byte[] Draw(IReadOnlyList<Labelled<DataQuality>> rows, PlotOptions options)
    {
        PlotLibrary.Require();
        DataQuality[] all = [.. rows.Select(row => row.Value)];
        Across across = AcrossOf(all);
        AxisUnit unit = AxisUnit.OfValue(Highest(all.Select(row => row.NoiseJy)), "Jy");
        Func<DataQuality, double>[] values = [row => row.NoiseJy / unit.Size, row => 100 * row.FlaggedShare];
        var series = rows.GroupBy(row => row.Label, row => row.Value).ToList();
        using var chart = new LineChart(
            series.ConvertAll(one => new Labelled<bool>(one.Key, true)),
            across.Label, [unit.Label("Noise"), "Flagged (%)"], options, across.ExtraHeight);
        foreach ((int panel, Func<DataQuality, double> value) in values.Index())
        {
            Plot plot = chart.Panels[panel].Plot;
            foreach ((int index, IEnumerable<DataQuality> own) in series.Index())
            {
                DataQuality[] shown = [.. own.Where(row => double.IsFinite(across.Position(row) + value(row)))];
                plot.Add.ScatterPoints(shown.Select(across.Position).ToArray(), shown.Select(value).ToArray(),
                    LineChart.ColourOf(index)).MarkerSize = shown.Length > chart.Area.Width / 5 ? 3 : 6;
            }

            double top = Highest(all.Select(value)) is > 0 and double highest ? highest : 1;
            Ticks.SetLinear(plot.Axes.Left, -0.06 * top, 1.1 * top, Math.Max(LeastTickPixels, chart.Area.Height));
            across.SetTicks(plot, chart.Area.Width);
        }

        int every = (int)Math.Ceiling(across.Names.Length * LineChart.NameSize / chart.Area.Width);
        IEnumerable<(double, string)> names =
            across.Names.Select((name, at) => ((at + 0.5) / across.Names.Length, name));
        chart.AddNames(names.Where((_, at) => at % every == 0), MostNamePixels);
        return chart.Encode();
    }

    private static double Highest(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty().Max();

    private static Across AcrossOf(DataQuality[] rows) => AxisOf(rows[0]) switch
    {
        QualityAxis.Antenna => OfNames([.. rows.Select(row => $"{row}").Distinct()]),
        QualityAxis.Baseline => Linear(rows, row => ((BaselineQuality)row).UvMetres, "Baseline length", "m"),
        QualityAxis.Channel => Linear(rows, row => ((ChannelQuality)row).FrequencyHz, "Frequency", "Hz"),
        _ => OfTimes(new ClockAxis([.. rows.Select(row => ((TimeQuality)row).Mjd).Distinct().Order()])),
    };

    private static Across OfNames(string[] names)
    {
        void SetTicks(Plot plot, int pixels) =>
            Ticks.Set(plot.Axes.Bottom, -0.5, names.Length - 0.5, names.Select((_, at) => ((double)at, "")));
        int namePixels = Math.Min(MostNamePixels, 8 * names.Max(name => name.Length));
        return new("Antenna", row => Array.IndexOf(names, $"{row}"), SetTicks)
        {
            Names = names,
            ExtraHeight = Math.Max(0, namePixels - 18),
        };
    }

    private static Across OfTimes(ClockAxis clock)
    {
        double margin = clock.Length > 0 ? clock.Length / 50 : 1 / 48.0;
        void SetTicks(Plot plot, int pixels) => clock.Apply(plot, -margin, clock.Length + margin, pixels);
        return new(clock.Label, row => clock.PositionOf(((TimeQuality)row).Mjd), SetTicks)
        {
            ExtraHeight = clock.ExtraHeight,
        };
    }

    private static Across Linear(DataQuality[] rows, Func<DataQuality, double> value, string quantity, string unitName)
    {
        double[] known = [.. rows.Select(value).Where(double.IsFinite).DefaultIfEmpty()];
        AxisUnit unit =
            unitName == "m" && known.Max() >= 1e3 ? new("km", 1e3) : AxisUnit.WithPrefix(known.Max(), unitName);
        double margin = (known.Max() - known.Min()) / 30;
        (double low, double high) =
            new PlotOptions().Limits((known.Min() - margin) / unit.Size, (known.Max() + margin) / unit.Size);
        return new(
            unit.Label(quantity),
            row => value(row) / unit.Size,
            (plot, pixels) => Ticks.SetLinear(plot.Axes.Bottom, low, high, pixels));
    }

    /// <summary>The horizontal axis.</summary>
    private sealed record Across(string Label, Func<DataQuality, double> Position, Action<Plot, int> SetTicks)
    {
        public string[] Names { get; init; } = [];

        public int ExtraHeight { get; init; }
    }
}
