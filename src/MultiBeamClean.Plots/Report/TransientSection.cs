using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Plots;

/// <summary>The part of a report that lists bursts and pulse trains, each with a panel.</summary>
internal static class TransientSection
{
    /// <param name="transients">Null leaves the section out.</param>
    public static void AddTo(
        HtmlPage page, CleanResult result, IReadOnlyList<Transient>? transients, ResultResiduals? residuals, Job job)
    {
        if (transients is null)
        {
            return;
        }

        double[] timesMjd = result.Record.RequireBasis("transients").TimesMjd;
        if (transients.FirstOrDefault(one => !IsOf(one, result, timesMjd)) is { } stranger)
        {
            throw new MultiBeamCleanException("InvalidArgument",
                $"The transient at {stranger.Direction} and {Readable.Time(stranger.Mjd)} was found in another "
                + "observation. Give those that Find-Transient found in this result.");
        }

        page.Text("h2", "Transients");
        if (transients.Count == 0)
        {
            page.Text("p", "None was found.");
            return;
        }

        string[] headings = ["No.", "East", "North", "Time", "Duration", "Peak flux", "Significance", "Verdict"];
        page.Table(headings, transients.Select(
            (one, index) => new[]
            {
                Readable.Count(index + 1),
                Readable.Offset(one.East, result.Geometry),
                Readable.Offset(one.North, result.Geometry),
                Readable.Time(one.Mjd),
                Invariant($"{one.DurationSeconds:G4} s"),
                Readable.Flux(one.PeakFluxJy),
                $"{Readable.Count(one.Significance)} σ",
                Readable.Name(one.Verdict),
            }));
        CandidatePanel[] panels = [.. transients.Take(VariableSection.MostDrawn)
            .Select((one, index) => PanelOf(page, result, one, index, job))];
        CandidatePanel.AddAll(page, panels, residuals, job);
        if (transients.Count > panels.Length)
        {
            page.Text("p", Invariant($"The first {panels.Length} are drawn. Use Export-SkyPlot for the others."));
        }
    }

    private static bool IsOf(Transient transient, CleanResult result, double[] timesMjd)
    {
        double marginDays = transient.DurationSeconds / Mjd.SecondsPerDay;
        SkyDirection here = result.Geometry.Centre.Offset(transient.East.Radians, transient.North.Radians);
        return transient.Mjd >= timesMjd[0] - marginDays && transient.Mjd <= timesMjd[^1] + marginDays
            && Math.Abs(here.DecDegrees - transient.DecDegrees) < result.Geometry.Cell.Degrees;
    }

    private static CandidatePanel PanelOf(HtmlPage page, CleanResult result, Transient transient, int index, Job job)
    {
        void AddCurve() => page.Figure(
            CleanReport.Try(() => LightCurveChart.Draw(
                [new(null, transient.Curve)], CleanReport.Picture with { Height = 330 }, job)),
            "Light curve",
            "In the burst's part of the band, and above the level at other times.",
            $"A light curve with a burst of {Readable.Flux(transient.PeakFluxJy)} at {Readable.Time(transient.Mjd)}.");
        string? period = transient.PeriodSeconds is { } seconds
            ? Invariant($"{seconds:G7} ± {transient.PeriodErrorSeconds:G2} s, {transient.PulseCount:N0} pulses")
            : null;
        return new CandidatePanel(
            $"Transient {Readable.Count(index + 1)} at {transient.Direction}", transient.East, transient.North,
            Episode.Of(result.Record, transient), AddCurve)
        {
            Judgement = (transient.Verdict, transient.Reason, transient.Rivals),
            BandHz = (transient.MinFrequencyHz, transient.MaxFrequencyHz),
            Facts =
            [
                ("Peak flux", $"{Readable.Flux(transient.PeakFluxJy)} ± {Readable.Flux(transient.FluxErrorJy)}"),
                ("Frequency", Readable.Band(transient.MinFrequencyHz, transient.MaxFrequencyHz, "Hz")),
                ("Period", period),
            ],
        };
    }
}
