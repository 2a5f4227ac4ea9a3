using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>How a measured curve is averaged. With neither, it has a point for each integration.</summary>
internal sealed record TimeAveraging(Duration? Interval = null, bool ByScan = false);

internal static class LightCurves
{
    /// <summary>The average of the visibilities, turned to the position. It holds the fringes of everything else too.</summary>
    public static LightCurvePoint[] Measure(VisibilitySet set, double l, double m, TimeAveraging averaging, Job job) =>
        Measure(set, set.Source, Nothing(l, m), null, averaging, job);

    /// <summary>
    /// The same after the whole model is subtracted, plus the model at the position: over the band, or at one
    /// frequency.
    /// </summary>
    public static LightCurvePoint[] Measure(CleanRecord record, double l, double m, Frequency? frequency, TimeAveraging averaging, Job job)
    {
        VisibilitySet set = record.RequireVisibilities("A measured light curve");
        var local = new LocalModel(record, l, m, withResidual: false);
        double[]? fluxesJy = frequency is null ? null : local.Curve(WithinBand(record, frequency));
        Emitter emitter = fluxesJy is null
            ? ModelFunctions.Of(record.Basis!, record.Terms, set).EmitterOf(local.Whole)
            : Emitter.Like(local.Whole, (time, _, spectrum) => spectrum.Fill((float)fluxesJy[time]));
        return Measure(set, new ModelSubtraction(record, ModelPart.All, (_, _) => true), emitter,
            (record, local, frequency?.Hz), averaging, job);
    }

    public static LightCurvePoint[] FromModel(CleanRecord record, double l, double m, Frequency? frequency, Job job)
    {
        var local = new LocalModel(record, l, m, withResidual: true);
        return FromModel(record, local, frequency, NameOf(local.L, local.M), job);
    }

    /// <summary>The flux density of the components in a circle, or of all those in the image.</summary>
    public static LightCurvePoint[] Total(CleanRecord record, double l, double m, Angle? radius, Frequency? frequency,
        Job job)
    {
        if (radius?.Radians <= 0)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"A radius must be above zero, and {radius} is not.");
        }

        var total = LocalModel.Total(record, (east, north) => radius is { } reach
            ? double.Hypot(east - l, north - m) <= reach.Radians : record.Geometry.Contains(east, north));
        return FromModel(record, total, frequency, radius is null
            ? "the total flux density"
            : $"the total within {radius}", job);
    }

    /// <summary>The frequency in Hz, or the middle of the band. Polynomials mean nothing beyond the data, so that is refused.</summary>
    public static double WithinBand(CleanRecord record, Frequency? frequency)
    {
        BoundBasis basis = record.RequireBasis("spectra");
        double hz = frequency?.Hz ?? basis.MidFrequencyHz;
        double halfBandHz =
            Math.Max(record.Dirty.Metadata.BandwidthHz ?? 0, basis.MaxFrequencyHz - basis.MinFrequencyHz) / 2;
        return Math.Abs(hz - basis.MidFrequencyHz) <= halfBandHz + (1e-6 * hz) ? hz : throw new MultiBeamCleanException(
            "OutsideBand", $"{frequency} is outside the observed band. Give a frequency from {Frequency.FromHz(basis.MinFrequencyHz)} to {Frequency.FromHz(basis.MaxFrequencyHz)}.");
    }

    /// <summary>A point with no flux, for averages to which nothing is added.</summary>
    public static Emitter Nothing(double l, double m) => new(l, m, (_, _, fluxesJy) => fluxesJy.Clear());

    private static LightCurvePoint[] FromModel(CleanRecord record, LocalModel local, Frequency? frequency, string name,
        Job job)
    {
        double? hz = frequency is null ? null : WithinBand(record, frequency);
        double[] sigmasJy =
            new ScoreNoise(record.Residuals.Terms, double.MaxNumber(0, record.Errors.WhiteJy), job).SigmasJy;
        (double[] fluxesJy, double[] errorsJy, double[] shares) =
            (local.Curve(hz), local.Errors(hz, sigmasJy), record.Errors.TimeShares);

        // An integration that was flagged whole has nothing to hold a fitted curve down.
        return [.. record.Basis!.TimesMjd.Select((mjd, time) => new LightCurvePoint(
            mjd, fluxesJy[time], errorsJy[time]) { CurveName = name, FrequencyHz = hz ?? local.CentreHz })
            .Where((_, time) => record.State.Noise is null || shares[time] > 0)];
    }

    private static LightCurvePoint[] Measure(
        VisibilitySet set, IVisibilitySource source, Emitter emitter,
            (CleanRecord Record, LocalModel Local, double? Hz)? model, TimeAveraging averaging, Job job)
    {
        double[] timesMjd = set.Survey.TimesMjd;
        int[] bins = Binning.ByWidth(timesMjd, averaging.Interval?.Seconds / Mjd.SecondsPerDay);
        var average = new PositionAverage(set, source, emitter, Binning.ByWidth(timesMjd, null),
            new int[set.Survey.FrequenciesHz.Length], job, model?.Record.State.Instrument);
        if (averaging.ByScan)
        {
            int[] scans = Array.Exists(average.Scans, scan => scan != 0) ? average.Scans : TimeScans.Number(timesMjd);
            int[] before = [.. scans];
            for (int time = 1; time < scans.Length; time++)
            {
                before[time] = average.WeightOf(time) > 0 ? scans[time] : before[time - 1];
            }

            bins = Binning.Number(timesMjd.Length, time => before[time] != before[time - 1]);
        }

        (string name, ErrorSummary errors) = (NameOf(emitter.L, emitter.M), model?.Record.Errors ?? new());
        return [.. Enumerable.Range(0, timesMjd.Length).Where(time => average.WeightOf(time) > 0)
            .GroupBy(time => bins[time]).Select(bin =>
        {
            double weight = bin.Sum(average.WeightOf), firstMjd = timesMjd[bin.First()];
            double Mean(Func<int, double> value) => bin.Sum(time => average.WeightOf(time) * value(time)) / weight;
            double fluxJy = Mean(average.FluxJy), errorJy = average.ErrorJy(weight, errors.Inflations.Length > 0
                ? errors.WhiteVariance * errors.InflationOver(bin.Count()) : 0);
            return new LightCurvePoint(firstMjd + Mean(time => timesMjd[time] - firstMjd), fluxJy,
                double.Hypot(errorJy, Mean(time => model?.Local.GainErrorJy(time, fluxJy) ?? 0)))
            {
                CurveName = name,
                IsRaw = model is null,
                FrequencyHz = model?.Hz ?? (bin.Sum(average.FrequencySumOf) / weight),
            };
        })];
    }

    private static string NameOf(double l, double m) => $"the curve at {Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north";
}
