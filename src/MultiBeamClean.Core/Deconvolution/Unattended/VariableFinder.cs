using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>Decides which position, if any, gets a variable part next, and which parts lose theirs.</summary>
internal sealed class VariableFinder(ResidualVisibilities visibilities, SourceFitter fitter, VariabilitySearch search, OrthogonalBeamSet beams)
{
    /// <summary>The chance that a steady sky of Gaussian noise is given a variable source.</summary>
    public const double FalseAlarmRate = 1e-3;

    private const int MostVariables = 32, BlindCandidates = 16, BrightCandidates = 32;

    // Closer than this, two curves cannot be told apart.
    private const double ApartWidths = 0.7;

    // A part must fall this far below the threshold to be dropped, or one near it would come and go for ever.
    private const double Hysteresis = 100;

    /// <summary>A peak can be anywhere within a beam, so the search makes many more tries than the image has beams.</summary>
    public static double BlindTrials(ImageGeometry geometry, RestoringBeam beam) =>
        20 * Math.Max(1, geometry.PixelCount * geometry.Cell.Radians * geometry.Cell.Radians / beam.AreaSteradians);

    public static bool IsSignificant(VariablePart part) => LogFalseAlarm(part) < Math.Log(FalseAlarmRate);

    /// <summary>The RMS of the strongest change that is left, or 0 if noise could explain it.</summary>
    public double UnexplainedJy() =>
        search.IsPossible && search.Map.PeakJy > search.LevelAt(Math.Log(FalseAlarmRate / BlindTrials(beams.Geometry, beams.RestoringBeam))) ? search.Map.PeakJy : 0;

    /// <summary>The most significant new variable of at least this RMS, from the known sources and the search's peaks.</summary>
    public VariablePart? Find(SkyModel model, double leastRmsJy, Job job)
    {
        if (!search.IsPossible || model.Variables.Length >= MostVariables)
        {
            return null;
        }

        // Half the false alarms are allowed to the known sources, and half to the rest of the image.
        List<(double L, double M)> known = [.. model.Points.Select(point => (point.L, point.M))];
        foreach (SteadyPoint pixel in (model with { Points = [] }).Components(beams.Geometry).OrderByDescending(pixel => Math.Abs(pixel.Coefficients[0])))
        {
            if (known.Count < model.Points.Length + BrightCandidates && known.TrueForAll(other => AreApart(other, (pixel.L, pixel.M))))
            {
                known.Add((pixel.L, pixel.M));
            }
        }

        double blindTrials = 2 * BlindTrials(beams.Geometry, beams.RestoringBeam);
        VariablePart[] candidates = [.. known.Select(place => fitter.Curves.Blank(place.L, place.M, 2 * known.Count))
            .Concat(search.Map.Peaks(BlindCandidates, search.Map.PeakJy / 2, job).Select(peak => fitter.Curves.Blank(peak.L, peak.M, blindTrials)))
            .Where(candidate => Array.TrueForAll(model.Variables, part => AreApart((part.L, part.M), (candidate.L, candidate.M))))];
        job.Progress("Looking for variable sources", 0);
        PointSums[] sums = visibilities.Probe(model, Array.ConvertAll(candidates, fitter.Functions.TermsOf), fitter.Functions.OverChannels, natural: false, job).Sums;
        double noiseScale = search.NoiseScale;
        job.For(candidates.Length, at => candidates[at] = candidates[at] with { LogTail = fitter.Curves.LogTail(candidates[at], sums[at], noiseScale) });
        return candidates.Zip(sums)
            .Where(candidate => IsSignificant(candidate.First))
            .OrderBy(candidate => LogFalseAlarm(candidate.First))
            .Take(3)
            .Select(candidate => fitter.Curves.Fit(candidate.First, candidate.Second, noiseScale, 1))
            .FirstOrDefault(part => part.RmsJy > leastRmsJy);
    }

    /// <summary>The place and size of the search's highest peak, if that is significant.</summary>
    public VariablePart? StrongestChange(double unexplainedJy, Job job) =>
        unexplainedJy > 0 && search.Map.Peaks(1, unexplainedJy / 2, job) is [var peak] ? fitter.Curves.Blank(peak.L, peak.M, 1) with { RmsJy = peak.PeakJy } : null;

    /// <summary>What is left of a change when another model is subtracted.</summary>
    public VariablePart Remeasure(VariablePart part, SkyModel rival, Job job)
    {
        VariablePart blank = fitter.Curves.Blank(part.L, part.M, part.Trials);
        PointSums sums = visibilities.Probe(rival, [fitter.Functions.TermsOf(blank)], fitter.Functions.OverChannels, natural: false, job).Sums[0];
        return fitter.Curves.Fit(blank, sums, search.NoiseScale, 1);
    }

    /// <summary>Drops the parts that the rest of the model has come to explain, and the points that have lost their flux.</summary>
    public SkyModel Prune(SkyModel model, double noiseJy)
    {
        List<VariablePart> variables = [];
        foreach (VariablePart part in model.Variables.OrderBy(part => part.LogTail).Where(part => LogFalseAlarm(part) < Math.Log(FalseAlarmRate * Hysteresis)))
        {
            if (variables.TrueForAll(other => beams.RestoringBeam.SquaredWidths(other.L - part.L, other.M - part.M) > 0.1))
            {
                variables.Add(part);
            }
        }

        return model with { Variables = [.. variables], Points = Array.FindAll(model.Points, point => Math.Sqrt(Vectors.Dot(point.Coefficients, point.Coefficients)) > 2 * noiseJy) };
    }

    private static double LogFalseAlarm(VariablePart part) => part.LogTail + Math.Log(part.Trials);

    private bool AreApart((double L, double M) a, (double L, double M) b) => beams.RestoringBeam.SquaredWidths(a.L - b.L, a.M - b.M) > ApartWidths * ApartWidths;
}
