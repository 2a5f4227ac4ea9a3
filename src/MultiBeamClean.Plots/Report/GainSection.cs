using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Plots;

/// <summary>The part of a report that shows what self-calibration found, and what it did to the noise.</summary>
internal static class GainSection
{
    public static void AddTo(HtmlPage page, CleanResult result, Job job)
    {
        AntennaGain[] gains = AntennaGains.Of(result.Record);
        if (gains.Length == 0)
        {
            return;
        }

        static string? Noise(double jy) => jy > 0 ? Readable.Brightness(jy) : null;
        double Rms(Func<AntennaGain, double> value) => Math.Sqrt(gains.Average(gain => value(gain) * value(gain)));
        string phases = Invariant($"{Rms(gain => gain.PhaseDegrees):0.0}°");
        bool hasAmplitudes = Array.Exists(gains, gain => gain.Amplitude != 1);
        page.Text("h2", "Antenna gains");
        page.Text("p", "Solved against the whole model. Position and flux scale stay where the data had them.");
        page.Facts(
            "tiles",
            ("Noise before", Noise(result.Record.State.UncalibratedJy)),
            ("Noise after", Noise(result.NoiseJy)),
            ("Thermal noise", Noise(result.ThermalNoiseJy)),
            ("RMS phase", phases),
            ("RMS amplitude", hasAmplitudes ? Invariant($"{Rms(gain => gain.Amplitude - 1):0.0%}") : "not solved"),
            ("Reference antenna", string.Join(", ", gains.Select(gain => gain.ReferenceAntenna).Distinct())));
        page.Figure(
            CleanReport.Try(() => GainChart.Draw(
                [.. gains.Select(gain => new Labelled<AntennaGain>(null, gain))],
                CleanReport.Picture with { Width = 960 },
                job)),
            "Gains",
            "One line for each antenna. The noise before is that of the image when gains were first solved.",
            $"Each antenna's gain against time. The phases have an RMS of {phases}.");
    }
}
