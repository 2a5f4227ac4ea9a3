using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Plots;

/// <summary>A result, and the command that made it if that is known.</summary>
internal sealed record ReportedClean(CleanResult Result, string? Command)
{
    public string Name { get; init; } = Result.Record.Terms.Count == 1 && !Result.Record.Settings.IsUnattended ? "Högbom" : "Multiple-beam";

    /// <summary>Null if none were searched for.</summary>
    public IReadOnlyList<Transient>? Transients { get; init; }
}

/// <summary>One HTML page about a clean, perhaps beside another. Without the plotting library it has all but the pictures.</summary>
internal sealed class CleanReport
{
    /// <summary>Narrow enough that the lettering can be read on a phone.</summary>
    public static readonly PlotOptions Picture = new() { ForWebPage = true, Width = 470 };

    private readonly ReportedClean[] cleans;
    private readonly CleanResult result;
    private readonly VariableSection variables;
    private readonly HtmlPage page;
    private readonly Job job;

    private CleanReport(ReportedClean[] cleans, HtmlPage page, Job job)
    {
        (this.cleans, this.page, this.job, result) = (cleans, page, job, cleans[0].Result);
        variables = new VariableSection(result, job);
    }

    public static string Write(ReportedClean clean, ReportedClean? other, string? title, Job job)
    {
        title ??= string.IsNullOrWhiteSpace(clean.Result.Metadata.ObjectName) ? "Clean report" : $"Clean of {clean.Result.Metadata.ObjectName}";
        ReportedClean[] cleans = other is null ? [clean] : other.Name != clean.Name ? [clean, other] : [clean with { Name = "This result" }, other with { Name = "Comparison" }];
        var page = new HtmlPage(title);
        var report = new CleanReport(cleans, page, job);
        using ResultResiduals? residuals =
            clean.Result.Visibilities is null ? null : new(clean.Result.Record, "A report", job);
        page.Within("header", null, () => report.AddSummary(title));
        page.Within("main", null, () =>
        {
            report.AddImages();
            report.variables.AddTo(page, residuals);
            TimeSlider.AddTo(page, clean.Result, job);
            TransientSection.AddTo(page, clean.Result, clean.Transients, residuals, job);
            GainSection.AddTo(page, clean.Result, job);
            QualitySection.AddTo(page, residuals, job);
            report.AddObservation();
            report.AddConvergence();
            report.AddChoices();
            report.AddCommands();
        });
        page.Text("footer", $"Made by MultiBeamClean {typeof(CleanReport).Assembly.GetName().Version?.ToString(3)}.");
        return page.ToString();
    }

    /// <summary>Null if it cannot be drawn here.</summary>
    public static byte[]? Try(Func<byte[]> draw) => PlotLibrary.IsAvailable ? draw() : null;

    private void AddSummary(string title)
    {
        ImageStatistics restored = Measure(result.RestoredImage), residual = Measure(result.ResidualImage);
        page.Text("h1", title);
        page.Text("p", $"The clean stopped {Readable.Stop(result.StopReason)}, after {Readable.Count(result.Iterations)} iterations.");
        page.Facts(
            "tiles",
            ("Peak", Readable.Brightness(restored.Peak)),
            ("Residual RMS", Readable.Brightness(residual.Rms)),
            ("Thermal noise", result.ThermalNoiseJy > 0 ? Readable.Brightness(result.ThermalNoiseJy) : null),
            ("Peak over RMS", Readable.Count(restored.Peak / residual.Rms)),
            ("Model flux", Readable.Flux(result.ModelFluxJy)),
            ("Variable sources", variables.Summary),
            (cleans.Length > 1 ? $"{cleans[1].Name} RMS" : "", cleans.Length > 1 ? Readable.Brightness(Measure(cleans[1].Result.ResidualImage).Rms) : null));
        if (result.StopReason is StopReason.Diverged or StopReason.Unfinished)
        {
            page.Text("p", result.StopReason == StopReason.Diverged ? "The clean diverged. These images show its last good model." : "The clean had not finished when this result was saved.", "alert");
        }

        if (result.StopReason == StopReason.LimitedByErrors)
        {
            string ratio = Invariant($"{result.NoiseJy / result.ThermalNoiseJy:0.0}");
            page.Text("p", $"The noise is {ratio} times the thermal noise, so errors limit this image. "
                + "Look for their cause under Data quality.", "alert");
        }

        if (!PlotLibrary.IsAvailable)
        {
            job.Warn($"The report has no pictures. {PlotLibrary.WhyUnavailable}");
            page.Text("p", PlotLibrary.WhyUnavailable, "alert");
        }
    }

    private void AddImages()
    {
        page.Text("h2", "Images");
        page.Text("p", "North is up and east to the left. The ellipse in each corner is the restoring beam." + (cleans.Length > 1 ? " Each pair shares one colour scale." : ""));
        page.Within("div", "row", () =>
        {
            AddImageGroup([.. cleans.Select(clean => (NameOf(clean, "restored image"), clean.Result.RestoredImage))], Picture, variables.Marks);
            AddImageGroup([.. cleans.Select(clean => (NameOf(clean, "residual"), clean.Result.ResidualImage))], Picture with { Stretch = cleans.Length > 1 ? Stretch.Asinh : Stretch.Linear }, []);
            AddImageGroup([("Dirty image", result.DirtyImage)], Picture, []);
            SkyImage beam = result.MeanBeam;
            page.Figure(
                Try(() => SkyChart.Draw([new("", new SkyImage(beam.Geometry, beam.Pixels, beam.Metadata with { Unit = "fraction of the peak" }))], Picture, job)),
                "Dirty beam",
                $"Fitted as {Readable.Beam(result.Record.Beam)}.",
                "The response of the array to a steady point source, with its sidelobes.");
        });
    }

    private string NameOf(ReportedClean clean, string what) => cleans.Length > 1 ? $"{clean.Name}: {what}" : char.ToUpperInvariant(what[0]) + what[1..];

    private ImageStatistics Measure(SkyImage image) => ImageStatistics.Of(image, new ImageRegion(), job);

    /// <summary>Images on one colour scale. The first carries the marks.</summary>
    private void AddImageGroup(
        (string Name, SkyImage Image)[] images, PlotOptions options, IReadOnlyList<SkyPosition> marks)
    {
        foreach ((int index, (string name, SkyImage image)) in images.Index())
        {
            ImageStatistics statistics = Measure(image);
            string figures = $"From {Readable.Brightness(statistics.Minimum)} to {Readable.Brightness(statistics.Peak)}; robust sigma {Readable.Brightness(statistics.RobustSigma)}.";
            string place = $"{Readable.Offset(Angle.FromArcsec(statistics.PeakEastArcsec), image.Geometry)} east, {Readable.Offset(Angle.FromArcsec(statistics.PeakNorthArcsec), image.Geometry)} north";
            bool marked = index == 0 && marks.Count > 0;
            page.Figure(
                Try(() => SkyChart.Draw([new("", image)], options with { Marks = marked ? marks : [] }, job, SkyChart.ScaleOf([.. images.Select(one => new SkyPanel(one.Image, options))], options))),
                name,
                figures + (marked ? " Rings mark the variable sources." : ""),
                $"{name}, as a map of the sky with its peak at {place}. {figures}");
        }
    }

    private void AddObservation()
    {
        ImageMetadata metadata = result.Metadata;
        VisibilitySet? set = result.Visibilities;
        page.Text("h2", "Observation");
        page.Within("div", "row", () =>
        {
            page.Facts(
                "facts",
                ("Field", metadata.ObjectName),
                ("Telescope", set is null ? metadata.Telescope : Invariant($"{set.Telescope}, {set.Antennas.Count} antennas")),
                ("Data", set is null ? null : string.Join(", ", set.Origins.Select(Path.GetFileName)) + (set.DataColumn is null ? "" : $" ({set.DataColumn})")),
                ("Centre", $"{result.Geometry.Centre} ({metadata.Frame})"),
                ("Stokes", metadata.Stokes.ToString()),
                ("Start", metadata.StartMjd is { } start ? Readable.Time(start) : null),
                ("End", set is null ? null : Readable.Time(set.EndMjd)),
                ("Frequency", set is not null ? Readable.Band(set.MinFrequencyHz, set.MaxFrequencyHz, "Hz") : metadata.FrequencyHz is { } hz ? Readable.Band(hz, hz, "Hz") : null),
                ("Integrations", set is null ? null : Readable.Count(set.IntegrationCount)),
                ("Channels", set is null ? null : Readable.Count(set.ChannelCount)),
                ("Samples", set is null ? null : $"{Readable.Count(set.SampleCount)} usable, {Readable.Count(set.FlaggedCount)} flagged"),
                ("Baselines", set is null ? null : Readable.Band(set.MinUvWavelengths, set.MaxUvWavelengths, "λ")));
            if (set is null)
            {
                page.Text("p", "This result holds no visibilities, so there is no uv coverage to show.");
                return;
            }

            page.Figure(
                Try(() => CoverageChart.Draw(set, Picture, job)),
                "uv coverage",
                "The usable samples and their conjugates, thinned if there are many.",
                $"The tracks of the baselines in the uv plane, from {Readable.Band(set.MinUvWavelengths, set.MaxUvWavelengths, "λ")}.");
        });
    }

    private void AddConvergence()
    {
        page.Text("h2", "Convergence");
        page.Within("div", "row", () =>
        {
            (string Name, Func<CleanResult, string> Value)[] rows =
            [
                ("Image", one => Invariant($"{one.Geometry.Width} × {one.Geometry.Height} pixels of {Readable.Size(one.Geometry.Cell)}")),
                ("Weighting", one => one.Record.Imaging?.WeightingName ?? "that of the images"),
                ("Basis", one => one.Basis?.ToString() ?? Invariant($"{one.TermNames.Count} beams from images")),
                ("Formulation", one => one.Formulation.ToString()),
                ("Gain", one => Invariant($"{one.Record.Settings.Gain}")),
                ("Iterations", one => Readable.Count(one.Iterations)),
                ("Major cycles", one => Readable.Count(one.MajorCycles)),
                ("Components", one => Readable.Count(one.ComponentCount)),
                ("Noise", one => Readable.Brightness(one.NoiseJy)),
                ("Stopped", one => Readable.Stop(one.StopReason)),
            ];
            page.Table(["Clean", .. cleans.Select(clean => clean.Name)], rows.Select(row => (string[])[row.Name, .. cleans.Select(clean => row.Value(clean.Result))]));
            if (result.History[0].PeakJy > 0)
            {
                page.Figure(
                    Try(() => LogCharts.Convergence([.. cleans.Select(clean => new Labelled<MajorCycle[]>(cleans.Length > 1 ? clean.Name : null, [.. clean.Result.History]))], Picture with { Height = 400 })),
                    "Residual after each major cycle",
                    "With several terms, the peak is taken over all of them together.",
                    $"The peak residual goes from {Readable.Brightness(result.History[0].PeakJy)} to {Readable.Brightness(result.PeakResidualJy)} in {Readable.Count(result.Iterations)} iterations.");
            }
        });
        page.Within("details", null, () =>
        {
            page.Text("summary", "Each major cycle");
            page.Table(
                ["Cycle", "Iterations", "Peak", "Noise", "Model flux"],
                result.History.Select(cycle => new[] { Readable.Count(cycle.Number), Readable.Count(cycle.Iterations), Readable.Brightness(cycle.PeakJy), Readable.Brightness(cycle.NoiseJy), Readable.Flux(cycle.ModelFluxJy) }));
        });
    }

    private void AddChoices()
    {
        page.Text("h2", "Choices made for you");
        if (result.Choices.Count == 0)
        {
            page.Text("p", "None: the command left nothing open.");
            return;
        }

        page.Table(["Setting", "Value", "Why"], result.Choices.Select(choice => new[] { choice.Name, choice.Value, choice.Reason }));
    }

    private void AddCommands()
    {
        page.Text("h2", "Command to reproduce this");
        foreach (ReportedClean clean in cleans)
        {
            if (cleans.Length > 1)
            {
                page.Text("h3", clean.Name);
            }

            page.Text(clean.Command is null ? "p" : "pre", clean.Command ?? "The command was not recorded with this result.");
        }
    }
}
