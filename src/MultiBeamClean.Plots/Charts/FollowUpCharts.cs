namespace MultiBeamClean.Plots;

/// <summary>
/// What is measured of one source: its folded profile, its Faraday spectrum, and its rotation measure over time.
/// </summary>
internal static class FollowUpCharts
{
    /// <summary>Two turns are drawn, so that a pulse at phase 0 is seen whole.</summary>
    public static byte[] Profiles(IReadOnlyList<Labelled<ProfilePoint[]>> profiles, PlotOptions options)
    {
        AxisUnit unit = AxisUnit.OfValue(profiles.SelectMany(one => one.Value).Max(bin => Math.Abs(bin.Flux)), "Jy");
        Point[] Turns(ProfilePoint[] bins) =>
        [
            .. from turn in Enumerable.Range(0, 2)
               from bin in bins.OrderBy(bin => bin.Phase)
               select new Point(turn + bin.Phase, bin.Flux, bin.Error),
        ];
        Labelled<Point[]>[] curves = [.. profiles.Select(one => new Labelled<Point[]>(one.Label, Turns(one.Value)))];
        return Draw(curves, "Phase (turns)", unit.Label("Flux density"), unit.Size, options);
    }

    /// <summary>One measurement is drawn as its Faraday spectrum, and several against time.</summary>
    public static byte[] RotationMeasures(IReadOnlyList<Labelled<RotationMeasure[]>> measures, PlotOptions options)
    {
        RotationMeasure[] all = [.. measures.SelectMany(one => one.Value)];
        Labelled<Point[]>[] Curves(Func<RotationMeasure, IEnumerable<Point>> points) =>
            [.. measures.Select(
                one => new Labelled<Point[]>(one.Label, [.. one.Value.SelectMany(points).OrderBy(point => point.X)]))];
        if (all.Length == measures.Count)
        {
            AxisUnit unit = AxisUnit.OfValue(all.Max(one => one.FaradaySpectrumJy.Max()), "Jy");
            Labelled<Point[]>[] spectra =
                Curves(one =>
                    one.FaradayDepths.Zip(one.FaradaySpectrumJy, (depth, fluxJy) => new Point(depth, fluxJy, 0)));
            return Draw(spectra, "Faraday depth (rad/m²)", unit.Label("Polarised flux density"), unit.Size, options);
        }

        RotationMeasure first = all.MinBy(one => one.Mjd)!;
        Labelled<Point[]>[] curves =
            Curves(one =>
                [new((one.Time - first.Time).TotalMinutes, one.RadiansPerSquareMetre, one.ErrorRadiansPerSquareMetre)]);
        string clock = Invariant($"Minutes from {first.Time:yyyy-MM-dd HH:mm:ss} UTC");
        return Draw(curves, clock, "Rotation measure (rad/m²)", 1, options);
    }

    private static byte[] Draw(
        Labelled<Point[]>[] curves, string xLabel, string yLabel, double unitSize, PlotOptions options)
    {
        PlotLibrary.Require();
        Point[] all = [.. curves.SelectMany(curve => curve.Value)];
        (double low, double high) = (all.Min(point => point.Y - point.Error), all.Max(point => point.Y + point.Error));
        (low, high) = options.Limits(low - ((high - low) / 20), high + ((high - low) / 20));
        using var chart =
            new LineChart([.. curves.Select(curve => new Labelled<bool>(curve.Label, false))], xLabel, yLabel, options);
        foreach ((int series, Point[] points) in curves.Select(curve => curve.Value).Index())
        {
            double[] xs = Array.ConvertAll(points, point => point.X);
            double[] ys = Array.ConvertAll(points, point => point.Y / unitSize);
            double[] errors = Array.ConvertAll(points, point => point.Error / unitSize);
            bool hasErrors = Array.Exists(errors, error => error > 0);
            if (hasErrors)
            {
                var bars = chart.Plot.Add.ErrorBar(xs, ys, errors);
                (bars.Color, bars.CapSize) = (LineChart.ColourOf(series).WithAlpha(0.5), 0);
            }

            chart.AddLine(series, xs, ys, withMarkers: hasErrors);
        }

        (double left, double right) = (all.Min(point => point.X), all.Max(point => point.X));
        Ticks.SetLinear(
            chart.Plot.Axes.Bottom, left - ((right - left) / 50), right + ((right - left) / 50), chart.Area.Width);
        Ticks.SetLinear(chart.Plot.Axes.Left, low / unitSize, high / unitSize, chart.Area.Height);
        return chart.Encode();
    }

    private readonly record struct Point(double X, double Y, double Error)
    {
        // A bin of one point without an error has no scatter to give it one.
        public double Error { get; } = double.IsFinite(Error) ? Error : 0;
    }
}
