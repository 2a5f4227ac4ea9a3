using MathNet.Numerics.Statistics;
using ScottPlot;

namespace MultiBeamClean.Plots;

/// <summary>Light curves. One that scatters is drawn as points with error bars, and a smooth one as a line in a band. Lines stop at gaps.</summary>
internal static class LightCurveChart
{
    private const int FewPoints = 30;

    public static byte[] Draw(IReadOnlyList<Labelled<LightCurvePoint[]>> curves, PlotOptions options, Job job)
    {
        PlotLibrary.Require();
        LightCurvePoint[][] points = [.. curves.Select(curve => curve.Value.Where(point => double.IsFinite(point.Mjd + point.Flux)).OrderBy(point => point.Mjd).ToArray())];
        LightCurvePoint[] all = [.. points.SelectMany(curve => curve)];
        if (all.Length == 0 || Array.Exists(all, point => Math.Abs(point.Mjd) > 500_000))
        {
            throw new MultiBeamCleanException("NothingToPlot", "A light curve needs points with a finite Flux and an Mjd such as 60310.5. For a Julian Date, subtract 2400000.5.");
        }

        // A few wild error bars may run off the plot.
        double longestBar = 3 * all.Select(ErrorOf).Where(error => error > 0).DefaultIfEmpty().Median();
        double low = all.Min(point => point.Flux - Math.Min(longestBar, ErrorOf(point))), high = all.Max(point => point.Flux + Math.Min(longestBar, ErrorOf(point)));
        (low, high) = options.Limits(low - ((high - low) / 20), high + ((high - low) / 20));
        AxisUnit unit = AxisUnit.OfValue(Math.Max(-low, high), "Jy");
        var clock = new ClockAxis([.. all.Select(point => point.Mjd).Distinct().Order()]);
        bool[] scatters = Array.ConvertAll(points, Scatters);
        using var chart = new LineChart([.. curves.Select((curve, index) => new Labelled<bool>(curve.Label, scatters[index]))], clock.Label, unit.Label("Flux density"), options, clock.ExtraHeight);
        foreach (int series in Enumerable.Range(0, points.Length).Where(series => points[series].Length > 0).OrderBy(series => !scatters[series]))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            LightCurvePoint[] curve = points[series];
            double[] xs = Array.ConvertAll(curve, point => clock.PositionOf(point.Mjd)), ys = Array.ConvertAll(curve, point => point.Flux / unit.Size);
            double[] errors = Array.ConvertAll(curve, point => ErrorOf(point) / unit.Size);
            if (scatters[series])
            {
                AddPoints(chart, series, xs, ys, errors);
                continue;
            }

            foreach (System.Range run in Gaps.Runs(Array.ConvertAll(curve, point => point.Mjd)))
            {
                AddBand(chart, series, xs[run], ys[run], errors[run]);

                // A short scan in a long track would be a line too short to see.
                bool isShort = (xs[run][^1] - xs[run][0]) * chart.Area.Width < 5 * clock.Length;
                chart.AddLine(series, xs[run], ys[run], withMarkers: curve.Length < FewPoints || isShort);
            }
        }

        double margin = clock.Length > 0 ? clock.Length / 50 : 1 / 48.0;
        clock.Apply(chart.Plot, -margin, clock.Length + margin, chart.Area.Width);
        Ticks.SetLinear(chart.Plot.Axes.Left, low / unit.Size, high / unit.Size, chart.Area.Height);
        return chart.Encode();
    }

    private static double ErrorOf(LightCurvePoint point) => double.IsFinite(point.Error) ? Math.Abs(point.Error) : 0;

    /// <summary>Noise turns a curve's bend the other way at most points, and a model seldom does.</summary>
    private static bool Scatters(LightCurvePoint[] curve)
    {
        if (!Array.Exists(curve, point => ErrorOf(point) > 0))
        {
            return false;
        }

        double Bend(int at) => curve[at - 1].Flux - (2 * curve[at].Flux) + curve[at + 1].Flux;
        bool Turns(int at) => Bend(at) * Bend(at - 1) < 0 && Math.Abs(Bend(at)) > ErrorOf(curve[at]) / 10;
        return curve.Length < FewPoints || Enumerable.Range(2, curve.Length - 3).Count(Turns) > curve.Length / 3;
    }

    private static void AddPoints(LineChart chart, int series, double[] xs, double[] ys, double[] errors)
    {
        bool crowded = xs.Length > chart.Area.Width / 5;
        var bars = chart.Plot.Add.ErrorBar(xs, ys, errors);
        (bars.Color, bars.CapSize) = (LineChart.ColourOf(series).WithAlpha(crowded ? 0.25 : 0.7), 0);
        chart.Plot.Add.ScatterPoints(xs, ys, LineChart.ColourOf(series)).MarkerSize = crowded ? 3 : 5;
    }

    private static void AddBand(LineChart chart, int series, double[] xs, double[] ys, double[] errors)
    {
        if (xs.Length > 1 && Array.Exists(errors, error => error > 0))
        {
            var band = chart.Plot.Add.FillY(xs, [.. ys.Zip(errors, (y, error) => y - error)], [.. ys.Zip(errors, (y, error) => y + error)]);
            (band.FillColor, band.LineWidth, band.MarkerSize) = (LineChart.ColourOf(series).WithAlpha(0.22), 0, 0);
        }
    }
}
