using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Analysis;

/// <summary>How a measured curve is averaged. With neither, it has a point for each integration.</summary>
internal sealed record TimeAveraging(Duration? Interval = null, bool ByScan = false);

internal static class LightCurves
{
    /// <summary>The average of the visibilities, turned to the position. It holds the fringes of everything else too.</summary>
    public static LightCurvePoint[] Measure(VisibilitySet set, double l, double m, TimeAveraging averaging, Job job) =>
        Measure(set, set.Source, l, m, null, averaging, job);

    /// <summary>The same after the whole model is subtracted, plus the model at the position and at one frequency.</summary>
    public static LightCurvePoint[] Measure(CleanRecord record, double l, double m, Frequency? frequency, TimeAveraging averaging, Job job)
    {
        VisibilitySet set = record.RequireVisibilities("A measured light curve");
        var local = new LocalModel(record, l, m, withResidual: false);
        return Measure(set, new ModelSubtraction(record, ModelPart.All, (_, _) => true), local.L, local.M, local.Curve(WithinBand(record, frequency)), averaging, job);
    }

    public static LightCurvePoint[] FromModel(CleanRecord record, double l, double m, Frequency? frequency, Job job)
    {
        var local = new LocalModel(record, l, m, withResidual: true);
        double hz = WithinBand(record, frequency);
        double[] fluxesJy = local.Curve(hz), errorsJy = local.Errors(hz, new ScoreNoise(record.Residuals.Terms, 0, job).SigmasJy);
        string name = NameOf(local.L, local.M);
        return [.. record.Basis!.TimesMjd.Select((mjd, time) => new LightCurvePoint(mjd, fluxesJy[time], errorsJy[time]) { CurveName = name })];
    }

    /// <summary>The frequency in Hz, or the middle of the band. Polynomials mean nothing beyond the data, so that is refused.</summary>
    public static double WithinBand(CleanRecord record, Frequency? frequency)
    {
        BoundBasis basis = record.RequireBasis("spectra");
        double hz = frequency?.Hz ?? basis.MidFrequencyHz, halfBandHz = Math.Max(record.Dirty.Metadata.BandwidthHz ?? 0, basis.MaxFrequencyHz - basis.MinFrequencyHz) / 2;
        return Math.Abs(hz - basis.MidFrequencyHz) <= halfBandHz + (1e-6 * hz) ? hz : throw new MultiBeamCleanException(
            "OutsideBand", $"{frequency} is outside the observed band. Give a frequency from {Frequency.FromHz(basis.MinFrequencyHz)} to {Frequency.FromHz(basis.MaxFrequencyHz)}.");
    }

    private static LightCurvePoint[] Measure(VisibilitySet set, IVisibilitySource source, double l, double m, double[]? modelJy, TimeAveraging averaging, Job job)
    {
        double[] timesMjd = set.Survey.TimesMjd;
        int[] bins = Binning.ByWidth(timesMjd, averaging.Interval?.Seconds / Mjd.SecondsPerDay);
        var average = new PositionAverage(set, source, l, m, Binning.ByWidth(timesMjd, null), new int[set.Survey.FrequenciesHz.Length], job);
        if (averaging.ByScan)
        {
            int[] scans = Array.Exists(average.Scans, scan => scan != 0) ? average.Scans : TimeScans.Number(timesMjd);
            bins = Binning.Number(timesMjd.Length, time => scans[time] != scans[time - 1]);
        }

        string name = NameOf(l, m);
        return [.. Enumerable.Range(0, timesMjd.Length).GroupBy(time => bins[time]).Select(bin =>
        {
            double weight = bin.Sum(average.WeightOf), firstMjd = timesMjd[bin.First()];
            double Mean(Func<int, double> value) => bin.Sum(time => average.WeightOf(time) * value(time)) / weight;
            return new LightCurvePoint(firstMjd + Mean(time => timesMjd[time] - firstMjd), Mean(time => average.FluxJy(time) + (modelJy?[time] ?? 0)), average.ErrorJy(weight))
            {
                CurveName = name,
                IsRaw = modelJy is null,
            };
        })];
    }

    private static string NameOf(double l, double m) => $"the curve at {Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north";
}
