using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Plots;

/// <summary>Curves that fall over decades: radial RMS profiles, and the convergence of a clean.</summary>
internal static class LogCharts
{
    public static byte[] RadialProfiles(IReadOnlyList<Labelled<RadialProfilePoint[]>> profiles, PlotOptions options)
    {
        RadialProfilePoint[] all = [.. profiles.SelectMany(profile => profile.Value)];
        AxisUnit unit = AxisUnit.OfAngle(all.Select(point => point.RadiusArcsec).DefaultIfEmpty().Max());
        return Draw(
            [.. profiles.Select(profile => new Labelled<(double, double)[]>(profile.Label, [.. profile.Value.Select(point => (point.RadiusArcsec / unit.Size, point.Rms))]))],
            unit.Label("Radius"),
            "RMS",
            all.FirstOrDefault()?.Unit ?? "",
            options);
    }

    /// <summary>The peak and the noise of each clean, against its iterations.</summary>
    public static byte[] Convergence(IReadOnlyList<Labelled<MajorCycle[]>> cleans, PlotOptions options)
    {
        static Labelled<(double, double)[]> Series(Labelled<MajorCycle[]> clean, string name, Func<MajorCycle, double> value) =>
            new(clean.Label is null ? name : $"{clean.Label}: {name}", [.. clean.Value.Select(cycle => ((double)cycle.Iterations, value(cycle)))]);
        return Draw(
            [.. cleans.SelectMany(clean => new[] { Series(clean, "peak", cycle => cycle.PeakJy), Series(clean, "noise", cycle => cycle.NoiseJy) })],
            "Iterations",
            "Residual",
            ImageMetadata.JyPerBeam,
            options);
    }

    private static byte[] Draw(IReadOnlyList<Labelled<(double X, double Y)[]>> curves, string xLabel, string quantity, string unitName, PlotOptions options)
    {
        PlotLibrary.Require();
        (double X, double Y)[][] points = [.. curves.Select(curve => curve.Value.Where(point => point.Y > 0 && double.IsFinite(point.X + point.Y)).OrderBy(point => point.X).ToArray())];
        (double X, double Y)[] all = [.. points.SelectMany(curve => curve)];
        if (all.Length == 0 || options.Minimum <= 0 || options.Maximum <= 0)
        {
            throw new MultiBeamCleanException("NothingToPlot", $"The {quantity} axis is logarithmic, so it needs values and limits above zero.");
        }

        (double low, double high) = options.Limits(all.Min(point => point.Y) / 1.4, all.Max(point => point.Y) * 1.4);
        AxisUnit unit = AxisUnit.OfValue(Math.Sqrt(low * high), unitName);
        using var chart = new LineChart([.. curves.Select(curve => new Labelled<bool>(curve.Label, false))], xLabel, unit.Label(quantity), options);
        foreach ((int series, (double X, double Y)[] curve) in points.Index().Where(entry => entry.Item.Length > 0))
        {
            chart.AddLine(series, [.. curve.Select(point => point.X)], [.. curve.Select(point => Math.Log10(point.Y / unit.Size))], withMarkers: curve.Length < 40);
        }

        double right = all.Max(point => point.X) is > 0 and var largest ? largest : 1;
        Ticks.SetLinear(chart.Plot.Axes.Bottom, -0.02 * right, 1.02 * right, chart.Area.Width);
        Ticks.SetLog(chart.Plot.Axes.Left, low / unit.Size, high / unit.Size, chart.Area.Height);
        return chart.Encode();
    }
}
