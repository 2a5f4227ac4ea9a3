using MultiBeamClean.Deconvolution;
using MultiBeamClean.Deconvolution.Unattended;

namespace MultiBeamClean.Analysis;

/// <summary>The variable sources of a result: the parts that an unattended clean fitted, or the peaks in a fixed basis's time terms.</summary>
internal static class VariableSources
{
    public const double DefaultFalseAlarmRate = VariableFinder.FalseAlarmRate;

    // A resolved source varies in several places at once, and is reported once.
    private const double SameSourceWidths = 1.5;

    private const double BasisErrorShare = 0.01;
    private const int MostPeaks = 200;

    public static bool CanVary(CleanRecord record) => record.Settings.IsUnattended || record.Terms.Count > record.Terms.SteadyCount;

    /// <summary>The most significant first.</summary>
    public static VariableSource[] Find(CleanRecord record, double falseAlarmRate, Job job)
    {
        double hz = record.RequireBasis("variable sources").MidFrequencyHz;
        IEnumerable<Detection> found = record.Settings.IsUnattended
            ? record.Model.Variables.Select(part => new Detection(part.L, part.M, part.LogTail, part.Trials, part.Shape))
            : CanVary(record) ? InTimeTerms(record, job) : [];
        List<Detection> distinct = [];
        foreach (Detection detection in found.Where(detection => detection.LogTail + Math.Log(detection.Trials) < Math.Log(falseAlarmRate)).OrderBy(detection => detection.LogTail))
        {
            if (distinct.TrueForAll(other => record.Beam.SquaredWidths(other.L - detection.L, other.M - detection.M) > SameSourceWidths * SameSourceWidths))
            {
                distinct.Add(detection);
            }
        }

        return [.. distinct.Select(detection => Describe(record, detection, hz))];
    }

    /// <summary>The RMS change with time at each pixel, in Jy/beam. Noise alone gives it a floor above zero.</summary>
    public static float[] Map(CleanRecord record, Job job)
    {
        if (!CanVary(record))
        {
            throw new MultiBeamCleanException("NoTimeTerms", "This result has no time terms, so it has no map of variability. Clean with a -Basis that has some, or with none at all.");
        }

        float[] squares = record.VariabilityJy2 ?? Scores(record, job).Scores, fitted = new float[squares.Length];
        var stamp = new BeamStamp(record.Geometry, record.Beam);
        Array.ForEach(record.Model.Variables, part => stamp.AddAt(fitted, part.L, part.M, part.RmsJy));
        return [.. squares.Zip(fitted, (square, rms) => MathF.Sqrt(square + (rms * rms)))];
    }

    private static IEnumerable<Detection> InTimeTerms(CleanRecord record, Job job)
    {
        float[][] residuals = record.Residuals.Terms[record.Terms.SteadyCount..];
        var noise = new ScoreNoise(residuals, 0, job);
        double trials = VariableFinder.BlindTrials(record.Geometry, record.Beam);

        // A clean that stopped above the noise leaves errors as large as its last peak in every source's time terms,
        // and what the basis could not follow of the strongest source has been cleaned as faint sources around it.
        var left = new ScoreMap(record.Geometry, record.Settings.Mask);
        left.Compute(residuals, job);
        ScoreMap scores = Scores(record, job);
        double floorJy = Math.Max(left.PeakJy > noise.LevelAt(Math.Log(DefaultFalseAlarmRate / trials)) ? 2 * left.PeakJy : 0, BasisErrorShare * scores.PeakJy);
        return scores.Peaks(MostPeaks, Math.Max(floorJy, noise.LevelJy(3)), job)
            .Select(peak => new Detection(peak.L, peak.M, noise.LogTailOf(peak.PeakJy), trials, record.Basis!.Basis.ToString()));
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

    private static VariableSource Describe(CleanRecord record, Detection detection, double hz)
    {
        ImageGeometry geometry = record.Geometry;
        double l = geometry.LOf(Math.Clamp(geometry.XOf(detection.L), 0, geometry.Width - 1)), m = geometry.MOf(Math.Clamp(geometry.YOf(detection.M), 0, geometry.Height - 1));
        var local = new LocalModel(record, l, m, withResidual: true);
        double[] curve = local.Curve(hz);
        double meanJy = curve.Average();
        return new VariableSource
        {
            EastArcsec = local.L / Angle.RadiansPerArcsec,
            NorthArcsec = local.M / Angle.RadiansPerArcsec,
            Direction = geometry.Centre.Offset(local.L, local.M),
            MeanFluxJy = meanJy,
            RmsJy = Math.Sqrt(curve.Average(flux => (flux - meanJy) * (flux - meanJy))),
            ModulationDepth = (curve.Max() - curve.Min()) / (2 * Math.Abs(meanJy)),
            Significance = Statistics.SigmasOf(detection.LogTail),
            FalseAlarmProbability = Math.Min(1, Math.Exp(detection.LogTail) * detection.Trials),
            Shape = detection.Shape,
        };
    }

    private sealed record Detection(double L, double M, double LogTail, double Trials, string Shape);
}
