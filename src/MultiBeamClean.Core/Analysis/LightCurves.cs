using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>How a measured curve is averaged. With neither, it has a point for each integration.</summary>
internal sealed record TimeAveraging(Duration? Interval = null, bool ByScan = false);

internal static class LightCurves
{
    public const string Product = "A measured light curve";

    /// <summary>The average of the visibilities, turned to the position. It holds the fringes of everything else too.</summary>
    public static LightCurvePoint[] Measure(VisibilitySet set, double l, double m, TimeAveraging averaging, Job job)
    {
        var data = new MeasuredData(set);
        return Measure(data, [data.PlaceAt(l, m, null, job)], averaging, job)[0];
    }

    /// <summary>
    /// The same after the whole model is subtracted, plus the model at the position: over the band, or at one
    /// frequency.
    /// </summary>
    public static LightCurvePoint[] Measure(CleanRecord record, double l, double m, Frequency? frequency, TimeAveraging averaging, Job job)
    {
        var data = new MeasuredData(record, Product);
        double? hz = frequency is null ? null : WithinBand(record, frequency);
        return Measure(data, [data.PlaceAt(l, m, hz, job)], averaging, job)[0];
    }

    /// <summary>At each of some places, in one pass.</summary>
    public static LightCurvePoint[][] Measure(
        MeasuredData data, MeasuredPlace[] places, TimeAveraging averaging, Job job)
    {
        VisibilitySurvey survey = data.Set.Survey;
        int[] bins = Binning.ByWidth(survey.TimesMjd, averaging.Interval?.Seconds / Mjd.SecondsPerDay);
        int[] eachTime = Binning.ByWidth(survey.TimesMjd, null);
        return [.. data.Average(places, eachTime, new int[survey.FrequenciesHz.Length], job)
            .Zip(places, (average, place) =>
                PointsOf(data, place, average, averaging.ByScan ? ScanBins(average, survey.TimesMjd) : bins))];
    }

    public static LightCurvePoint[] FromModel(CleanRecord record, double l, double m, Frequency? frequency, Job job)
    {
        var local = new LocalModel(record, l, m, withResidual: true);
        double? hz = frequency is null ? null : WithinBand(record, frequency);
        PrimaryBeam? beam = BeamCorrection.At(record, local.L, local.M, job)?.Beam;
        double PowerAt(int time) =>
            beam?.PowerAt(local.L, local.M, time, hz ?? local.CentreHz) ?? BeamCorrection.Uncorrected(record);
        return FromModel(record, local, hz, 1 / local.MeanPower(beam, hz), PowerAt, NameOf(local.L, local.M), job);
    }

    /// <summary>The flux density of the components in a circle, or of all those in the image.</summary>
    public static LightCurvePoint[] Total(CleanRecord record, double l, double m, Angle? radius, Frequency? frequency,
        Job job)
    {
        if (radius?.Radians <= 0)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"A radius must be above zero, and {radius} is not.");
        }

        bool Includes(Component one) => radius is { } reach
            ? double.Hypot(one.L - l, one.M - m) <= reach.Radians
            : record.Geometry.Contains(one.L, one.M);
        var apparent = LocalModel.Total(record, l, m, one => Includes(one) ? 1 : 0);
        double? hz = frequency is null ? null : WithinBand(record, frequency);
        string name = radius is null ? "the total flux density" : $"the total within {radius}";
        if (BeamCorrection.Of(record) is not { } correction)
        {
            return FromModel(record, apparent, hz, 1, _ => 1, name, job);
        }

        double ShareOf(Component one) => !Includes(one) ? 0
            : correction.Reaches(one.L, one.M) ? 1 / correction.Beam.MeanPower(one.L, one.M, hz ?? apparent.CentreHz)
            : 1;
        var total = LocalModel.Total(record, l, m, ShareOf);
        double[] powers = [.. apparent.Curve(hz).Zip(total.Curve(hz), (seen, whole) => whole == 0 ? 1 : seen / whole)];
        return FromModel(record, total, hz, 1, time => powers[time], name, job);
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

    private static LightCurvePoint[] FromModel(
        CleanRecord record, LocalModel local, double? hz, double scale, Func<int, double> powerAt, string name, Job job)
    {
        double[] sigmasJy =
            new ScoreNoise(record.Residuals.Terms, double.MaxNumber(0, record.Errors.WhiteJy), job).SigmasJy;
        (double[] fluxesJy, double[] errorsJy) = (local.Curve(hz), local.Errors(hz, sigmasJy));
        double frequencyHz = hz ?? local.CentreHz;
        LightCurvePoint PointAt(double mjd, int time) => new(mjd, scale * fluxesJy[time], scale * errorsJy[time])
        {
            CurveName = name,
            FrequencyHz = frequencyHz,
            PrimaryBeam = powerAt(time),
            Source = (record.Geometry.Centre.Offset(local.L, local.M), record.Dirty.Metadata.Frame),
        };

        // An integration that was flagged whole has nothing to hold a fitted curve down.
        return [.. record.Basis!.TimesMjd.Select(PointAt)
            .Where((_, time) => record.State.Noise is null || record.Errors.TimeShares[time] > 0)];
    }

    private static int[] ScanBins(PositionAverage average, double[] timesMjd)
    {
        int[] scans = [.. Array.Exists(average.Scans, scan => scan != 0) ? average.Scans : TimeScans.Number(timesMjd)];
        for (int time = 1; time < scans.Length; time++)
        {
            scans[time] = average.WeightOf(time) > 0 ? scans[time] : scans[time - 1];
        }

        return Binning.Number(timesMjd.Length, time => scans[time] != scans[time - 1]);
    }

    private static LightCurvePoint[] PointsOf(
        MeasuredData data, MeasuredPlace place, PositionAverage average, int[] bins)
    {
        double[] timesMjd = data.Set.Survey.TimesMjd;
        (string name, ErrorSummary errors) = (NameOf(place.L, place.M), data.Record?.Errors ?? new());
        LightCurvePoint PointOf(IEnumerable<int> bin)
        {
            double weight = bin.Sum(average.WeightOf), firstMjd = timesMjd[bin.First()];
            double Mean(Func<int, double> value) => bin.Sum(time => average.WeightOf(time) * value(time)) / weight;
            double leastScale =
                errors.Inflations.Length > 0 ? errors.WhiteVariance * errors.InflationOver(bin.Count()) : 0;
            double fluxJy = Mean(average.FluxJy), ofGainsJy = Mean(time => place.Local?.GainErrorJy(time, fluxJy) ?? 0);
            double mjd = firstMjd + Mean(time => timesMjd[time] - firstMjd);
            return new LightCurvePoint(mjd, fluxJy, double.Hypot(average.ErrorJy(weight, leastScale), ofGainsJy))
            {
                CurveName = name,
                IsRaw = data.Record is null,
                FrequencyHz = place.Hz ?? (bin.Sum(average.FrequencySumOf) / weight),
                PrimaryBeam = data.PowerFor(place, Mean(average.PowerOf)),
                Source = (data.Set.PhaseCentre.Offset(place.L, place.M), data.Set.Observation.Frame),
            };
        }

        return [.. Enumerable.Range(0, timesMjd.Length).Where(time => average.WeightOf(time) > 0)
            .GroupBy(time => bins[time]).Select(PointOf)];
    }

    private static string NameOf(double l, double m) => $"the curve at {Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north";
}
