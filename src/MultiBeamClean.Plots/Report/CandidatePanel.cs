using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Plots;

/// <summary>All that a reader needs to judge one candidate: verdict, curve, cut-outs and the rivals' scores.</summary>
/// <param name="AddCurves">Adds the figures of its flux.</param>
internal sealed record CandidatePanel(string Title, Angle East, Angle North, Episode? Episode, Action AddCurves)
{
    public required (Verdict Verdict, string Reason, IReadOnlyList<RivalScore> Rivals) Judgement { get; init; }

    public (string Name, string? Value)[] Facts { get; init; } = [];

    /// <summary>The part of the band that the cut-outs show.</summary>
    public (double Low, double High) BandHz { get; init; } = (0, double.MaxValue);

    public static bool IsSky(Verdict verdict) => new Finding(0, 1) { Verdict = verdict }.IsSky;

    /// <summary>Makes the cut-outs of all the panels in one pass.</summary>
    public static void AddAll(HtmlPage page, CandidatePanel[] panels, ResultResiduals? residuals, Job job)
    {
        CutOut[][] wanted = Array.ConvertAll(
            panels, panel => residuals is null || !PlotLibrary.IsAvailable ? [] : panel.Parts());
        var images = new Queue<SkyImage?>(
            residuals is null ? [] : CutOuts.Of(residuals, [.. wanted.SelectMany(parts => parts)], job));
        foreach ((CandidatePanel panel, CutOut[] parts) in panels.Zip(wanted))
        {
            SkyImage[] own = [.. parts.Select(_ => images.Dequeue()).OfType<SkyImage>()];
            page.Within("section", "candidate", () => panel.AddTo(page, own, residuals?.Set.Survey.TimesMjd, job));
        }
    }

    private CutOut[] Parts() => Episode is null ? []
        : [.. new[] { Episode.Quiet, Episode.During }.Select(
            times => new CutOut(East.Radians, North.Radians, times) { BandHz = BandHz })];

    private void AddTo(HtmlPage page, SkyImage[] cutOuts, double[]? timesMjd, Job job)
    {
        page.Text("h3", Title);
        string name = Readable.Name(Judgement.Verdict);
        string outcome = IsSky(Judgement.Verdict) ? name : $"Rejected ({name.ToLowerInvariant()})";
        page.Text("p", $"{outcome}. {Judgement.Reason}", "verdict");
        page.Within("div", "row", () =>
        {
            AddCurves();
            if (cutOuts is [var quiet, var during])
            {
                AddCutOuts(page, quiet, during, timesMjd!, job);
            }

            page.Within("div", null, () => AddScores(page));
        });
    }

    private void AddCutOuts(HtmlPage page, SkyImage quiet, SkyImage during, double[] timesMjd, Job job)
    {
        string Span(int[] times) => times.Length == 1
            ? $"the integration at {Readable.Time(timesMjd[times[0]])}"
            : $"{Readable.Count(times.Length)} integrations from {Readable.Time(timesMjd[times[0]])}";
        string Middle(SkyImage image) => Readable.Brightness(image.GetValue(East, North));
        (string first, string second) = Episode!.Names;
        PlotOptions options = CleanReport.Picture with { Width = 580, Stretch = Stretch.Linear };
        page.Figure(
            SkyChart.Draw([new(first, quiet), new(second, during)], options, job),
            "Cut-outs",
            $"{first}: {Span(Episode.Quiet)}. {second}: {Span(Episode.During)}.",
            $"The sky around the candidate, which goes from {Middle(quiet)} to {Middle(during)}.");
    }

    private void AddScores(HtmlPage page)
    {
        page.Facts("facts", Facts);
        if (Judgement.Rivals is not { Count: > 0 } rivals)
        {
            return;
        }

        static string Tested(double value, string text) => double.IsFinite(value) ? text.Replace('-', '−') : "no test";
        page.Table(["Rival explanation", "Change left", "Significance"], rivals.Select(rival => new[]
        {
            Readable.Name(rival.Rival),
            Tested(rival.Share, Invariant($"{rival.Share:0%}")),
            Tested(rival.Significance, Invariant($"{rival.Significance:N1} σ")),
        }));
        page.Text("p", "A true change is left whole when a rival explanation is allowed for.");
    }
}
