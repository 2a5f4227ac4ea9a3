using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;
using MultiBeamClean.Results;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Analysis;

/// <summary>
/// The variable sources of a result: those that an unattended clean vetted, or the peaks in a fixed basis's time terms.
/// </summary>
internal static class VariableSources
{
    public const double DefaultFalseAlarmRate = Objective.FalseAlarmRate;

    // A resolved source may vary in several places at once, and is reported once.
    private const double SameSourceWidths = 1.5;

    // What a basis cannot follow of the strongest source is cleaned as sources up to about this much fainter.
    private const double BasisErrorShare = 0.01;

    public static bool CanVary(CleanRecord record) => record.Settings.IsUnattended || record.Terms.Count > record.Terms.SteadyCount;

    /// <summary>The most significant first, and any rejected ones after all the others.</summary>
    public static VariableSource[] Find(CleanRecord record, double falseAlarmRate, Job job, bool includeRejected =
        false)
    {
        record.RequireBasis("variable sources");
        IEnumerable<Component> found = record.Settings.IsUnattended
            ? record.Model.Sources.Where(source => source.Finding is not null).Concat(record.Rejected)
            : CanVary(record) ? InTimeTerms(record, job) : [];
        List<Component> distinct = [];
        foreach (Component one in found.Where(one => one.Finding!.IsSky
            ? one.Finding.LogFalseAlarm < Math.Log(falseAlarmRate) : includeRejected)
            .OrderBy(one => (!one.Finding!.IsSky, one.Finding.LogProbability)))
        {
            if (distinct.TrueForAll(other => other.Motion.Moves || one.Motion.Moves
                || record.Beam.SquaredWidths(other.L - one.L, other.M - one.M) > SameSourceWidths * SameSourceWidths))
            {
                distinct.Add(one);
            }
        }

        return [.. distinct.Select(one => Describe(record, one))];
    }

    /// <summary>The RMS change with time at each pixel, in Jy/beam. Noise alone gives it a floor above zero.</summary>
    public static float[] Map(CleanRecord record, Job job)
    {
        if (!CanVary(record))
        {
            throw new MultiBeamCleanException("NoTimeTerms", "This result has no time terms, so it has no map of variability. Clean with a -Basis that has some, or with none at all.");
        }

        float[] squares = record.VariabilityJy2 ?? Scores(record, job).Scores, fitted = new float[squares.Length];
        var painter = new Painter(record.Geometry, record.Beam);
        Array.ForEach(record.Model.Sources, source => painter.Add(fitted, source, source.Variation?.RmsJy ?? 0));
        return [.. squares.Zip(fitted, (square, rms) => MathF.Sqrt(square + (rms * rms)))];
    }

    private static IEnumerable<Component> InTimeTerms(CleanRecord record, Job job)
    {
        float[][] residuals = record.Residuals.Terms[record.Terms.SteadyCount..];
        var noise = new ScoreNoise(residuals, double.MaxNumber(0, record.Errors.WhiteJy), job);
        double trials = VariabilitySearch.TrialsIn(record.Geometry, record.Beam);

        // A clean that stopped above the noise leaves errors as large as its last peak in every source's time terms.
        var left = new ScoreMap(record.Geometry, record.Settings.Mask);
        left.Compute(residuals, job);
        ScoreMap scores = Scores(record, job);
        double floorJy = Math.Max(left.PeakJy > noise.LevelAt(Math.Log(DefaultFalseAlarmRate / trials)) ? 2 * left.PeakJy : 0, BasisErrorShare * scores.PeakJy);
        return scores.Peaks(record.Geometry.PixelCount / 200, Math.Max(floorJy, noise.LevelJy(4)), job)
            .Select(peak => new Component(peak.L, peak.M, [])
            {
                Finding =
                new Finding(noise.LogTailOf(peak.PeakJy), trials)
            });
    }

    private static ScoreMap Scores(CleanRecord record, Job job)
    {
        var restored = new float[record.Terms.Count - record.Terms.SteadyCount][];
        job.For(restored.Length, at =>
        {
            var only = new double[record.Terms.Count];
            only[record.Terms.SteadyCount + at] = 1;
            restored[at] = Restoration.Restore(record, only, record.Residuals.Terms[record.Terms.SteadyCount + at]);
        });
        var map = new ScoreMap(record.Geometry, null);
        map.Compute(restored, job);
        return map;
    }

    private static VariableSource Describe(CleanRecord record, Component found)
    {
        // A curve that was fitted at the very edge may have stepped off the image.
        ImageGeometry geometry = record.Geometry;
        bool isFitted = record.Model.Sources.Contains(found);
        double l = isFitted ? found.L : geometry.LOf(Math.Clamp(geometry.XOf(found.L), 0, geometry.Width - 1));
        double m = isFitted ? found.M : geometry.MOf(Math.Clamp(geometry.YOf(found.M), 0, geometry.Height - 1));
        var local = new LocalModel(record, l, m, withResidual: true);
        double[] curve =
            [.. local.Curve(null).Zip(record.Basis!.TimesMjd.Select((_, time) => isFitted
                ? 0
                : found.Variation?.Curves[0][time] ?? 0), (a, b) => a + b)];
        Instrument.PrimaryBeam? beam = BeamCorrection.At(record, local.L, local.M)?.Beam;
        double power = local.MeanPower(beam, null);
        curve = Vectors.Scaled(curve, 1 / power);
        (double meanJy, Finding finding, GeometryErrors errors) = (curve.Average(), found.Finding!, found.Errors);
        (Ellipse size, Motion motion) = (found.Shape.Extent, found.Motion);
        static double Arcsec(double radians) => radians / Angle.RadiansPerArcsec;
        static double If(bool isMeasured, double value) => isMeasured ? value : double.NaN;
        return new VariableSource
        {
            EastArcsec = Arcsec(local.L),
            NorthArcsec = Arcsec(local.M),
            EastErrorArcsec = If(errors.L > 0, Arcsec(errors.L)),
            NorthErrorArcsec = If(errors.M > 0, Arcsec(errors.M)),
            Direction = geometry.Centre.Offset(local.L, local.M),
            MeanFluxJy = meanJy,
            PrimaryBeam = beam is null ? BeamCorrection.Uncorrected(record) : power,
            RmsJy = Math.Sqrt(curve.Average(flux => (flux - meanJy) * (flux - meanJy))),
            ModulationDepth = (curve.Max() - curve.Min()) / (2 * Math.Abs(meanJy)),
            Significance = Statistics.SigmasOf(finding.LogProbability),
            FalseAlarmProbability = Math.Min(1, Math.Exp(finding.LogFalseAlarm)),
            Shape = found.Variation?.Description
                ?? (record.Settings.IsUnattended ? "steady" : record.Basis!.Basis.ToString()),
            Verdict = finding.Verdict,
            Reason = finding.Reason,
            Rivals = finding.Rivals.AsReadOnly(),
            EastArcsecPerHour = Arcsec(motion.LPerHour),
            NorthArcsecPerHour = Arcsec(motion.MPerHour),
            EastErrorArcsecPerHour = If(motion.Moves, Arcsec(errors.LPerHour)),
            NorthErrorArcsecPerHour = If(motion.Moves, Arcsec(errors.MPerHour)),
            MajorArcsec = If(size.Major > 0, Arcsec(size.Major)),
            MinorArcsec = If(size.Major > 0, Arcsec(size.Minor)),
            MajorErrorArcsec = If(size.Major > 0, Arcsec(errors.Size)),
            AngleDegrees = If(size.Major > 0, double.RadiansToDegrees(size.PositionAngle)),
            GrowthArcsecPerHour = If(motion.GrowthPerHour != 0, Arcsec(size.Major * motion.GrowthPerHour)),
            GrowthErrorArcsecPerHour = If(motion.GrowthPerHour != 0, Arcsec(size.Major * errors.GrowthPerHour)),
        };
    }
}
