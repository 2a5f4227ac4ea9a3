namespace MultiBeamClean.Plots;

/// <summary>The part of a report that shows where the data are flagged or noisy.</summary>
internal static class QualitySection
{
    /// <param name="residuals">Null leaves the section out.</param>
    public static void AddTo(HtmlPage page, ResultResiduals? residuals, Job job)
    {
        if (residuals is null)
        {
            return;
        }

        var survey = QualitySurvey.Of(residuals, job);
        DataQuality[] channels = survey.By(QualityAxis.Channel);
        (double all, long found) = (channels.Sum(one => one.SampleCount), channels.Sum(one => one.NewlyFlaggedCount));
        long before = channels.Sum(one => one.FlaggedCount) - found;
        page.Text("h2", "Data quality");
        page.Text("p", $"Of {Readable.Count(all)} samples, {Readable.Share(before / all)} came flagged, and the clean "
            + $"flagged {Readable.Count(found)} more ({Readable.Share(found / all)}). The noise is that of one "
            + "sample's residual.");
        page.Within("div", "row", () =>
        {
            foreach (QualityAxis axis in Enum.GetValues<QualityAxis>())
            {
                AddFigure(page, survey.By(axis), $"By {axis.ToString().ToLowerInvariant()}");
            }
        });
    }

    private static void AddFigure(HtmlPage page, DataQuality[] rows, string name)
    {
        DataQuality noisiest = rows.MaxBy(row => row.NoiseJy)!, flagged = rows.MaxBy(row => row.FlaggedShare)!;
        double medianJy = Statistics.Median(rows.Select(row => row.NoiseJy));
        string summary = $"The median noise is {Readable.Flux(medianJy)}, and the highest "
            + $"{Readable.Flux(noisiest.NoiseJy)} ({noisiest}).";
        if (flagged.FlaggedCount > 0)
        {
            summary += $" At most {Readable.Share(flagged.FlaggedShare)} is flagged ({flagged}).";
        }

        page.Figure(
            CleanReport.Try(() => QualityChart.Draw(
                [.. rows.Select(row => new Labelled<DataQuality>(null, row))],
                CleanReport.Picture with { Height = 380 })),
            name,
            summary,
            $"Noise and flags {name.ToLowerInvariant()}. {summary}");
    }
}
