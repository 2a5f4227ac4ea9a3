using MathNet.Numerics.Statistics;
using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Plots;

/// <summary>The part of a report that lists the variable sources and rejected candidates, each with a panel.</summary>
internal sealed class VariableSection
{
    // Each drawn source costs two passes through the visibilities, and so many more than this mean bad calibration.
    public const int MostDrawn = 50;

    private static readonly PlotOptions Picture = CleanReport.Picture with { Height = 330 };

    private readonly CleanResult result;
    private readonly Job job;
    private readonly VariableSource[] sources, rejected;
    private readonly string? whyNotSearched;

    public VariableSection(CleanResult result, Job job)
    {
        (this.result, this.job) = (result, job);
        whyNotSearched = result.Record.Basis is null ? "This result was cleaned from images alone, which do not say what times their beams stand for."
            : !VariableSources.CanVary(result.Record) ? "This clean had no time terms, so it could not find variable sources. Pipe the visibilities to Invoke-MultiBeamClean to search them."
            : null;
        VariableSource[] all = whyNotSearched is null
            ? VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, job, includeRejected: true)
            : [];
        sources = Array.FindAll(all, source => CandidatePanel.IsSky(source.Verdict));
        rejected = [.. all.Except(sources)];
    }

    public string Summary => whyNotSearched is null ? Readable.Count(sources.Length) : "not searched";

    public IReadOnlyList<SkyPosition> Marks =>
        [.. sources.Select(source => new OffsetPosition(source.East, source.North))];

    public void AddTo(HtmlPage page, ResultResiduals? residuals)
    {
        page.Text("h2", "Variable sources");
        string rate = Invariant($"at a false-alarm rate of {VariableSources.DefaultFalseAlarmRate:G2} for the whole image");
        page.Text("p", whyNotSearched ?? (sources.Length == 0 ? $"No source varies, {rate}." : $"Found {rate}."));
        AddCandidates(page, "Source", sources, residuals);
        if (rejected.Length > 0)
        {
            page.Text("h2", "Rejected candidates");
            page.Text("p", "These change by more than the noise, but an error of instrument or model explains it.");
            AddCandidates(page, "Candidate", rejected, residuals);
        }
    }

    private static string? MotionOf(VariableSource source) =>
        source.EastArcsecPerHour == 0 && source.NorthArcsecPerHour == 0 ? null
        : $"{Readable.Measured(source.EastArcsecPerHour, source.EastErrorArcsecPerHour)} east and "
            + $"{Readable.Measured(source.NorthArcsecPerHour, source.NorthErrorArcsecPerHour)} north each hour";

    private static string? SizeOf(VariableSource source) => !(source.MajorArcsec > 0) ? null
        : $"{Readable.Measured(source.MajorArcsec, source.MajorErrorArcsec)} × "
            + Invariant($"{Readable.Size(Angle.FromArcsec(source.MinorArcsec))} at {source.AngleDegrees:0}°");

    private static string? GrowthOf(VariableSource source) => double.IsNaN(source.GrowthArcsecPerHour) ? null
        : $"{Readable.Measured(source.GrowthArcsecPerHour, source.GrowthErrorArcsecPerHour)} each hour";

    /// <summary>The width that averages ascending values into about so many bins, or null if they are that few already.</summary>
    private static double? WidthFor(double[] values, double bins) =>
        values.Length <= bins ? null : Math.Ceiling(values.Length / bins) * values.Zip(values.Skip(1), (one, next) => next - one).Median();

    private static Duration? IntervalFor(VisibilitySet set, double bins) => WidthFor(set.Survey.TimesMjd, bins) is { } days ? Duration.FromSeconds(days * Mjd.SecondsPerDay) : null;

    private void AddCandidates(HtmlPage page, string noun, VariableSource[] candidates, ResultResiduals? residuals)
    {
        if (candidates.Length == 0)
        {
            return;
        }

        string[] headings = ["No.", "East", "North", "Mean flux", "Depth", "Significance", "Verdict"];
        page.Table(headings, candidates.Select((source, index) => new[]
        {
            Readable.Count(index + 1),
            Readable.Offset(source.East, result.Geometry),
            Readable.Offset(source.North, result.Geometry),
            Readable.Flux(source.MeanFluxJy),
            Invariant($"{source.ModulationDepth:0.00#}"),
            $"{Readable.Count(source.Significance)} σ",
            Readable.Name(source.Verdict),
        }));
        CandidatePanel[] panels = [.. candidates.Take(MostDrawn).Select((source, index) => new CandidatePanel(
            $"{noun} {Readable.Count(index + 1)} at {source.Direction}", source.East, source.North,
            Episode.Of(result.Record, source), () => AddPictures(page, source))
        {
            Judgement = (source.Verdict, source.Reason, source.Rivals),
            Facts = [("Motion", MotionOf(source)), ("Size", SizeOf(source)), ("Growth", GrowthOf(source))],
        })];
        CandidatePanel.AddAll(page, panels, residuals, job);
        if (candidates.Length > MostDrawn)
        {
            page.Text("p", Invariant($"The {MostDrawn} most significant are drawn. Use Get-LightCurve and Export-SkyPlot for the others."));
        }
    }

    // The model holds nothing of most rejected candidates, so the curve that was tried for them stands in.
    private LightCurvePoint[] ModelOf(VariableSource source) => CandidatePanel.IsSky(source.Verdict)
        ? LightCurves.FromModel(result.Record, source.East.Radians, source.North.Radians, null, job)
        : [.. result.Record.Basis!.TimesMjd.Zip(
            Episode.CurveOf(result.Record, source), (mjd, fluxJy) => new LightCurvePoint(mjd, fluxJy, 0))];

    private void AddPictures(HtmlPage page, VariableSource source)
    {
        (double l, double m) = (source.East.Radians, source.North.Radians);
        VisibilitySet? set = result.Record.Visibilities;
        LightCurvePoint[] model = ModelOf(source);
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
            page.Text("p", "A dynamic spectrum and cut-outs need the visibilities, which this result does not hold.");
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
