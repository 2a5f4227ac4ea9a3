using MultiBeamClean.Simulation;

namespace MultiBeamClean.Plots;

/// <summary>The share of bursts recovered against their flux density, with a curve for each duration.</summary>
internal static class CompletenessChart
{
    public static byte[] Draw(IEnumerable<Labelled<CompletenessPoint>> points, PlotOptions options)
    {
        const double Room = 1.2;
        PlotLibrary.Require();
        Labelled<CompletenessPoint[]>[] curves =
        [
            .. from point in points
               group point.Value by (point.Label, point.Value.DurationSeconds) into curve
               select new Labelled<CompletenessPoint[]>(
                   LabelOf(curve.Key.Label, curve.First()), [.. curve.OrderBy(point => point.FluxJy)]),
        ];
        double lowJy = curves.Min(curve => curve.Value[0].FluxJy) / Room;
        double highJy = curves.Max(curve => curve.Value[^1].FluxJy) * Room;
        AxisUnit unit = AxisUnit.OfValue(Math.Sqrt(lowJy * highJy), "Jy");
        Labelled<bool>[] key = [.. curves.Select(curve => new Labelled<bool>(curve.Label, false))];
        using var chart = new LineChart(key, unit.Label("Flux density of the burst"), "Share recovered", options);
        foreach ((int series, Labelled<CompletenessPoint[]> curve) in curves.Index())
        {
            double[] logs = [.. curve.Value.Select(point => Math.Log10(point.FluxJy / unit.Size))];
            foreach ((double x, CompletenessPoint point) in logs.Zip(curve.Value))
            {
                chart.Plot.Add.Line(x, point.ShareLow, x, point.ShareHigh).Color =
                    LineChart.ColourOf(series).WithAlpha(0.5);
            }

            chart.AddLine(series, logs, [.. curve.Value.Select(point => point.Share)], withMarkers: true);
        }

        (double low, double high) = options.Limits(-0.03, 1.03);
        Ticks.SetLog(chart.Plot.Axes.Bottom, lowJy / unit.Size, highJy / unit.Size, chart.Area.Width);
        Ticks.SetLinear(chart.Plot.Axes.Left, low, high, chart.Area.Height);
        return chart.Encode();
    }

    private static string LabelOf(string? label, CompletenessPoint point)
    {
        string limit = point.UpperLimitJy is double limitJy
            ? FormattableString.Invariant($", {100 * point.Confidence:0.#}% at {FluxDensity.FromJy(limitJy)}")
            : "";
        return $"{(label is null ? "" : $"{label}: ")}{point.Duration}{limit}";
    }
}
