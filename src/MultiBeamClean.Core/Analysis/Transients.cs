using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;
using MultiBeamClean.Results;
using MultiBeamClean.Variability;
using MultiBeamClean.Variability.Transients;
using Detection = MultiBeamClean.Variability.Transients.Detection;

namespace MultiBeamClean.Analysis;

/// <summary>The bursts and pulse trains of a result: those left in its residual, and those in its model.</summary>
internal static class Transients
{
    /// <summary>The most significant first, and any rejected ones after all the others.</summary>
    public static Transient[] Find(CleanResult result, TransientOptions options, Job job)
    {
        CleanRecord record = result.Record;
        VisibilitySet set = record.RequireVisibilities("The search for transients");

        // One that moves has no light curve at a fixed place.
        Dictionary<Place, VariableSource> known = VariableSources.Find(record, Objective.FalseAlarmRate, job)
            .Where(source => source.EastArcsecPerHour == 0 && source.NorthArcsecPerHour == 0)
            .ToDictionary(source => new Place(source.East.Radians, source.North.Radians));
        (Detection[] found, Detection[] dismissed) = Search(record, set, known.Keys, options, job);
        Detection[] fresh = Array.FindAll(found, detection => !detection.IsModelled);
        static Finding Own(Detection detection, Verdict verdict, string reason) =>
            new(Statistics.LogTailOf(detection.Sigmas), detection.Trials) { Verdict = verdict, Reason = reason };
        IEnumerable<(Detection Detection, Finding Finding)> all =
        [
            .. fresh.Zip(BurstVetting.Assess(record, fresh, options.FalseAlarmRate, job)),
            .. from detection in found
               where detection.IsModelled
               let source = known[detection.Place]
               select (detection, Own(detection, source.Verdict, source.Reason) with { Rivals = [.. source.Rivals] }),
            .. dismissed.Select(detection => (detection, Own(detection, Verdict.Chance, BurstVetting.ChanceReason))),
        ];
        return
        [
            .. from one in all
               where one.Finding.IsSky || options.IncludeRejected
               let transient = Describe(one.Detection, one.Finding, record, set)
               orderby !one.Finding.IsSky, transient.Significance descending
               select transient,
        ];
    }

    // By itself, so that the search's samples can be collected before the vetting loads its own.
    private static (Detection[] Found, Detection[] Dismissed) Search(
        CleanRecord record, VisibilitySet set, IEnumerable<Place> modelled, TransientOptions options, Job job)
    {
        var residuals = new ModelSubtraction(record, ModelPart.All, (_, _) => true);
        var search = new TransientSearch(set, residuals, record.Geometry, options, job);
        Detection[] found = search.Run(
            from place in modelled
            let model = new LocalModel(record, place.L, place.M, withResidual: false)
            select new ModelledSource(place, hz => model.Curve(hz)));
        return (found, [.. search.Dismissed]);
    }

    private static Transient Describe(Detection detection, Finding finding, CleanRecord record, VisibilitySet set)
    {
        (SearchAxes axes, Pulses pulses, Place place) = (detection.Curve.Axes, detection.Pulses, detection.Place);
        double MiddleOf(TimeRange run) => (axes.Seconds[run.First] + axes.Seconds[run.End - 1]) / 2;

        // All the pulses of a train time the first one.
        double first = MiddleOf(pulses.Runs[0]);
        double offset = pulses.PeriodSeconds is double period
            ? pulses.Runs.Average(run => Math.IEEERemainder(MiddleOf(run) - first, period))
            : 0;
        (double mjd, SkyDirection direction) = (axes.MjdAt(first + offset), set.PhaseCentre.Offset(place.L, place.M));
        Instrument.PrimaryBeam? beam = BeamCorrection.At(record, place.L, place.M)?.Beam;
        double power = beam is null
            ? 1
            : detection.Curve.MeanOverBand(pulses, hz => beam.MeanPower(place.L, place.M, hz));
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
            PeakFluxJy = BurstFit.PeakJy(detection.Curve, pulses) / power,
            FluxErrorJy = detection.ErrorJy / power,
            PrimaryBeam = beam is null ? BeamCorrection.Uncorrected(record) : power,
            MinFrequencyHz = axes.BandFrequenciesHz[pulses.Bands.First][0],
            MaxFrequencyHz = axes.BandFrequenciesHz[pulses.Bands.End - 1][^1],
            PeriodSeconds = pulses.PeriodSeconds,
            PeriodErrorSeconds = pulses.PeriodErrorSeconds,
            PulseCount = pulses.Runs.Length,
            Significance = Statistics.SigmasOf(finding.LogProbability),
            FalseAlarmProbability = Math.Min(1, Math.Exp(finding.LogProbability) * detection.Trials),
            Verdict = finding.Verdict,
            Reason = finding.Reason,
            Rivals = finding.Rivals.AsReadOnly(),
            IsInModel = detection.IsModelled,
            Curve =
            [
                .. from part in detection.Curve.Heights(
                    pulses, Enumerable.Range(0, axes.Count).Select(time => new TimeRange(time, 1)))
                   select new LightCurvePoint(
                       axes.MjdAt(MiddleOf(part.Times)), part.FluxJy / power, 1 / Math.Sqrt(part.Weight) / power),
            ],
        };
    }
}
