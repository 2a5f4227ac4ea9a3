using MultiBeamClean.Deconvolution;
using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>The planes of a cube over time on one colour scale, beside light curves that mark the time shown.</summary>
internal static class SkyMovie
{
    // Some seconds of film, if the user does not say how to cut it.
    private const int UsualFrames = 60;

    // Browsers and slides hold all the frames in memory.
    private const int MostFrames = 1000;

    // As many as there are colours to tell apart.
    private const int MostCurves = 6;

    private const int SkyWidth = 620, CurveWidth = 480;

    /// <param name="start">Begins the file, given its number of frames.</param>
    public static void Write(
        CleanResult result, CubeOptions options, PlotOptions plot, Func<int, IAnimation> start, Job job)
    {
        PlotLibrary.Require();
        CubeAxis axis = AxisOf(result, options, job);
        Followed[] sources = SourcesOf(result, plot.Marks, job);
        Labelled<LightCurvePoint[]>[] curves = CurvesOf(result, sources, job);
        double middleMjd = (result.Record.Basis!.TimesMjd[0] + result.Record.Basis.TimesMjd[^1]) / 2;
        var cube = new SkyCube(result, axis, options, job);
        plot = plot with { Width = SkyWidth };

        // The planes are made twice, as the scale needs them all and they need not fit in memory.
        Stretch usual = options.Kind == ImageKind.Residual ? Stretch.Linear : Stretch.Asinh;
        IEnumerable<float[]> shown = cube.Planes(job).Select(image => new SkyPanel(image, plot).Values);
        var scale = ColourScale.Fit(shown, cube.Metadata.Unit, usual, plot);
        IAnimation animation = start(axis.Planes.Length);
        Job quiet = job with { Progress = (_, _) => { } };
        foreach ((int index, SkyImage image) in cube.Planes(quiet).Index())
        {
            job.Progress("Drawing frames", (double)index / axis.Planes.Length);
            CubePlane plane = axis.Planes[index];
            double hours = 24 * (plane.Mean - middleMjd);
            PlotOptions marked = plot with { Marks = [.. sources.Select(source => source.At(hours))] };
            Labelled<SkyImage> panel = new(Readable.Time(plane.Mean), image);
            using var sky = SKBitmap.Decode(SkyChart.Draw([panel], marked, quiet, scale));
            using var chart = SKBitmap.Decode(DrawCurves(curves, plane, sky.Height));
            using var frame = new SKBitmap(sky.Width + chart.Width, sky.Height, isOpaque: true);
            using (var canvas = new SKCanvas(frame))
            {
                canvas.DrawBitmap(sky, 0, 0);
                canvas.DrawBitmap(chart, sky.Width, 0);
            }

            animation.Add(frame);
        }

        animation.Finish();
    }

    private static CubeAxis AxisOf(CleanResult result, CubeOptions options, Job job)
    {
        CubeAxis axis = CubeAxis.Of(result.Record, options, job);
        axis = options is { Interval: null, ByScan: false } ? axis.AtMost(UsualFrames) : axis;
        return axis.Planes.Length <= MostFrames ? axis : throw new MultiBeamCleanException(
            "InvalidArgument", Invariant($"A movie holds up to {MostFrames} frames, not {axis.Planes.Length:N0}. ")
            + "Give a longer -Interval, or write the planes with Export-SkyCube.");
    }

    // The given places, or else the variable sources.
    private static Followed[] SourcesOf(CleanResult result, IReadOnlyList<SkyPosition> places, Job job)
    {
        Followed[] sources = places.Count > 0 || !VariableSources.CanVary(result.Record)
            ? [.. places.Select(place => new Followed(place, null))]
            : [.. VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, job)
                .Select(source => new Followed(new OffsetPosition(source.East, source.North), source))];
        if (sources.Length > MostCurves)
        {
            job.Warn(Invariant($"The movie has the light curves of the first {MostCurves} of {sources.Length} ")
                + "sources. Choose others with -Position.");
        }

        return [.. sources.Take(MostCurves)];
    }

    private static Labelled<LightCurvePoint[]>[] CurvesOf(CleanResult result, Followed[] sources, Job job)
    {
        Labelled<LightCurvePoint[]> CurveOf(Followed source, int index)
        {
            (Angle east, Angle north) = source.Place.OffsetFrom(result.Geometry.Centre, result.Metadata.Frame);
            LightCurvePoint[] points = LightCurves.FromModel(result.Record, east.Radians, north.Radians, null, job);
            return new(source.Place.Name ?? Invariant($"source {index + 1}"), points);
        }

        return sources.Length > 0
            ? [.. sources.Select(CurveOf)]
            : [new("all components", LightCurves.Total(result.Record, 0, 0, null, null, job))];
    }

    private static byte[] DrawCurves(Labelled<LightCurvePoint[]>[] curves, CubePlane plane, int height)
    {
        const int FewPoints = 30;
        var options = new PlotOptions { Width = CurveWidth, Height = height, Caption = "The model's light curves" };
        LightCurvePoint[] all = [.. curves.SelectMany(curve => curve.Value)];
        double low = Math.Min(0, all.Min(point => point.Flux)), high = Math.Max(0, all.Max(point => point.Flux));
        (low, high) = options.Limits(low - ((high - low) / 20), high + ((high - low) / 20));
        var unit = AxisUnit.OfValue(Math.Max(-low, high), "Jy");
        var clock = new ClockAxis([.. all.Select(point => point.Mjd).Distinct().Order()]);
        Labelled<bool>[] key = Array.ConvertAll(curves, curve => new Labelled<bool>(curve.Label, false));
        using var chart = new LineChart(key, clock.Label, unit.Label("Flux density"), options, clock.ExtraHeight);
        chart.Plot.Add.VerticalLine(clock.PositionOf(plane.Mean), 2, Colors.DimGray);
        foreach ((int series, LightCurvePoint[] curve) in curves.Select(curve => curve.Value).Index())
        {
            foreach (System.Range run in Gaps.Runs(Array.ConvertAll(curve, point => point.Mjd)))
            {
                double[] xs = Array.ConvertAll(curve[run], point => clock.PositionOf(point.Mjd));
                double[] ys = Array.ConvertAll(curve[run], point => point.Flux / unit.Size);
                chart.AddLine(series, xs, ys, withMarkers: xs.Length < FewPoints);
            }
        }

        double margin = clock.Length > 0 ? clock.Length / 50 : 1 / 48.0;
        clock.Apply(chart.Plot, -margin, clock.Length + margin, chart.Area.Width);
        Ticks.SetLinear(chart.Plot.Axes.Left, low / unit.Size, high / unit.Size, chart.Area.Height);
        return chart.Encode();
    }

    private sealed record Followed(SkyPosition Place, VariableSource? Source)
    {
        /// <param name="hours">From the middle of the observation.</param>
        public SkyPosition At(double hours) => Source is { } one && double.IsFinite(one.EastArcsecPerHour)
            ? new OffsetPosition(
                Angle.FromArcsec(one.East.Arcsec + (hours * one.EastArcsecPerHour)),
                Angle.FromArcsec(one.North.Arcsec + (hours * one.NorthArcsecPerHour)))
            : Place;
    }
}
