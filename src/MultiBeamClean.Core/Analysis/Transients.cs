using MultiBeamClean.Deconvolution;
using MultiBeamClean.Variability.Transients;

namespace MultiBeamClean.Analysis;

/// <summary>The bursts and pulse trains of a result: those left in its residual, and those in its model.</summary>
internal static class Transients
{
    // A rise that takes more of the track than this, and has no start or no end in it, is a trend.
    private const double TrendShare = 0.25;

    /// <summary>The most significant first.</summary>
    public static Transient[] Find(CleanResult result, TransientOptions options, Job job)
    {
        VisibilitySet set = result.Record.RequireVisibilities("The search for transients");
        var residuals = new ModelSubtraction(result.Record, ModelPart.All, (_, _) => true);
        var search = new TransientSearch(set, residuals, result.Geometry, options, job);
        IEnumerable<ModelledSource> modelled =
            from source in VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, job)
            let place = new Place(source.East.Radians, source.North.Radians)
            select new ModelledSource(place, hz => new LocalModel(result.Record, place.L, place.M, withResidual: false).Curve(hz));
        return [.. search.Run(modelled).Where(detection => !IsTrend(detection)).Select(detection => Describe(detection, set))];
    }

    private static bool IsTrend(Detection detection) =>
        detection is { IsModelled: true, Pulses.Runs: [var run], Curve.Axes.Count: var count }
        && run.Count > TrendShare * count && (run.First == 0 || run.End == count);

    private static Transient Describe(Detection detection, VisibilitySet set)
    {
        (SearchAxes axes, Pulses pulses, Place place) = (detection.Curve.Axes, detection.Pulses, detection.Place);
        double MiddleOf(TimeRange run) => (axes.Seconds[run.First] + axes.Seconds[run.End - 1]) / 2;

        // All the pulses of a train time the first one.
        double first = MiddleOf(pulses.Runs[0]);
        double offset = pulses.PeriodSeconds is double period ? pulses.Runs.Average(run => Math.IEEERemainder(MiddleOf(run) - first, period)) : 0;
        (double mjd, SkyDirection direction) = (axes.MjdAt(first + offset), set.PhaseCentre.Offset(place.L, place.M));
        return new Transient
        {
            EastArcsec = place.L / Angle.RadiansPerArcsec,
            NorthArcsec = place.M / Angle.RadiansPerArcsec,
            EastErrorArcsec = detection.PlaceErrors.L / Angle.RadiansPerArcsec,
            NorthErrorArcsec = detection.PlaceErrors.M / Angle.RadiansPerArcsec,
            Direction = direction,
            Stokes = set.Stokes,
            Mjd = mjd,
            MjdTdb = Barycentre.Covers(mjd) ? Barycentre.ArrivalMjd(mjd, direction, set.Observation.Frame) : null,
            DurationSeconds = pulses.Runs.Average(run => axes.SpanSeconds(run.First, run.Count)),
            PeakFluxJy = BurstFit.PeakJy(detection.Curve, pulses),
            FluxErrorJy = detection.ErrorJy,
            MinFrequencyHz = axes.BandFrequenciesHz[pulses.Bands.First][0],
            MaxFrequencyHz = axes.BandFrequenciesHz[pulses.Bands.End - 1][^1],
            PeriodSeconds = pulses.PeriodSeconds,
            PeriodErrorSeconds = pulses.PeriodErrorSeconds,
            PulseCount = pulses.Runs.Length,
            Significance = detection.Sigmas,
            FalseAlarmProbability = Math.Min(1, Math.Exp(detection.LogExpected)),
            IsInModel = detection.IsModelled,
            Curve =
            [
                .. from part in detection.Curve.Heights(pulses, Enumerable.Range(0, axes.Count).Select(time => new TimeRange(time, 1)))
                   select new LightCurvePoint(axes.MjdAt(MiddleOf(part.Times)), part.FluxJy, 1 / Math.Sqrt(part.Weight)),
            ],
        };
    }
}
