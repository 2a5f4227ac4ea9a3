using MathNet.Numerics.Statistics;
using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Plots;

/// <summary>The part of a report that lists the variable sources, each with its light curve and dynamic spectrum.</summary>
internal sealed class VariableSection
{
    // Each drawn source costs two passes through the visibilities, and so many more than this mean bad calibration.
    private const int MostDrawn = 50;

    private static readonly PlotOptions Picture = CleanReport.Picture with { Height = 330 };

    private readonly CleanResult result;
    private readonly Job job;
    private readonly VariableSource[] sources;
    private readonly string? whyNotSearched;

    public VariableSection(CleanResult result, Job job)
    {
        (this.result, this.job) = (result, job);
        whyNotSearched = result.Record.Basis is null ? "This result was cleaned from images alone, which do not say what times their beams stand for."
            : !VariableSources.CanVary(result.Record) ? "This clean had no time terms, so it could not find variable sources. Pipe the visibilities to Invoke-MultiBeamClean to search them."
            : null;
        sources = whyNotSearched is null ? VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, job) : [];
    }

    public string Summary => whyNotSearched is null ? Readable.Count(sources.Length) : "not searched";

    public IReadOnlyList<SkyPosition> Marks =>
        [.. sources.Select(source => new OffsetPosition(source.East, source.North))];

    public void AddTo(HtmlPage page)
    {
        page.Text("h2", "Variable sources");
        string rate = Invariant($"at a false-alarm rate of {VariableSources.DefaultFalseAlarmRate:G2} for the whole image");
        page.Text("p", whyNotSearched ?? (sources.Length == 0 ? $"No source varies, {rate}." : $"Found {rate}. Calibration errors can look like variability too."));
        if (sources.Length == 0)
        {
            return;
        }

        page.Table(["No.", "East", "North", "Mean flux", "Depth", "Significance"], sources.Select((source, index) => new[]
        {
            Readable.Count(index + 1),
            Readable.Offset(source.East, result.Geometry),
            Readable.Offset(source.North, result.Geometry),
            Readable.Flux(source.MeanFluxJy),
            Invariant($"{source.ModulationDepth:0.00#}"),
            $"{Readable.Count(source.Significance)} σ",
        }));
        foreach ((int index, VariableSource source) in sources.Take(MostDrawn).Index())
        {
            page.Text("h3", $"Source {Readable.Count(index + 1)} at {source.Direction}");
            page.Within("div", "row", () => AddPictures(page, source));
        }

        if (sources.Length > MostDrawn)
        {
            page.Text("p", Invariant($"The {MostDrawn} most significant are drawn. Use Get-LightCurve and Export-SkyPlot for the others."));
        }
    }

    /// <summary>The width that averages ascending values into about so many bins, or null if they are that few already.</summary>
    private static double? WidthFor(double[] values, double bins) =>
        values.Length <= bins ? null : Math.Ceiling(values.Length / bins) * values.Zip(values.Skip(1), (one, next) => next - one).Median();

    private static Duration? IntervalFor(VisibilitySet set, double bins) => WidthFor(set.Survey.TimesMjd, bins) is { } days ? Duration.FromSeconds(days * Mjd.SecondsPerDay) : null;

    private void AddPictures(HtmlPage page, VariableSource source)
    {
        (double l, double m) = (source.East.Radians, source.North.Radians);
        VisibilitySet? set = result.Visibilities;
        LightCurvePoint[] model = LightCurves.FromModel(result.Record, l, m, null, job);
        LightCurvePoint brightest = model.MaxBy(point => point.Flux)!;

        // A faint source is averaged into fewer cells, so that each still shows it above the noise.
        double cells = source.Significance * source.Significance / 4;
        Labelled<LightCurvePoint[]>[] Measured() => set is null ? [] : [new("measured", LightCurves.Measure(result.Record, l, m, null, new TimeAveraging(IntervalFor(set, Math.Clamp(cells, 60, 300))), job))];
        page.Figure(
            CleanReport.Try(() => LightCurveChart.Draw([.. Measured(), new("model", model)], Picture, job)),
            "Light curve",
            $"At the middle of the band. The model is: {source.Shape}." + (set is null ? "" : " The points are measured with the rest of the sky subtracted."),
            $"A light curve from {Readable.Flux(model.Min(point => point.Flux))} to {Readable.Flux(brightest.Flux)}, brightest at {Readable.Time(brightest.Mjd)}.");
        if (set is null)
        {
            page.Text("p", "A dynamic spectrum needs the visibilities, which this result does not hold.");
            return;
        }

        double channels = Math.Min(set.ChannelCount, Math.Clamp(Math.Sqrt(cells) / 2, 4, 64));
        Frequency? width = WidthFor(set.Survey.UsedFrequenciesHz(), channels) is { } hz ? Frequency.FromHz(hz) : null;
        page.Figure(
            CleanReport.Try(() => SpectrumChart.Draw(DynamicSpectra.Measure(result.Record, l, m, IntervalFor(set, Math.Clamp(cells / channels, 30, 300)), width, job), Picture, job)),
            "Dynamic spectrum",
            "Measured with the rest of the sky subtracted. Grey cells have no data.",
            $"The source's flux density over time and from {Readable.Band(set.MinFrequencyHz, set.MaxFrequencyHz, "Hz")}.");
    }
}
