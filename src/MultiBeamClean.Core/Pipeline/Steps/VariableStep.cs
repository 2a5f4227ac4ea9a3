using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Pipeline;

/// <summary>What a blind search saw of one model's residuals.</summary>
internal sealed record SearchOutcome(Explanation Model, float[] VariabilityJy2, List<Component> Rejected);

/// <summary>Gives curves to sources that vary, if they survive vetting.</summary>
/// <param name="isBlind">Searches the whole image, and not only the fitted sources.</param>
internal sealed class VariableStep(bool isBlind) : IStep
{
    // Each round measures this many peaks of the search, and as many of the brightest pixels. Rounds go on while any
    // varies.
    private const int PlacesInRound = 32;

    // Closer than this, two curves cannot be told apart.
    private const double ApartWidths = 0.7;

    // Natural weights can raise a significance under the imaging weights by about this much.
    private const double NaturalAdvantage = 1.5;

    // The steady sidelobes of a true change reach about 0.6 of its RMS, so it leads by 1.7 at least.
    private const double LeadRatio = 1.5;

    // The sidelobes of one integration have an RMS of 1/√(2 × baselines), and the highest are four times that.
    private const double SidelobeSigmas = 2.8;

    // A simpler model that keeps this share of a curve's gain has lost only what the next cycle cleans again.
    public const double KeptShare = 0.95;

    public Proposal? Propose(Fit fit)
    {
        Imager imager = fit.Imager;
        ScoreMap? map = isBlind ? Search(fit) : null;

        // Until the steady sky is cleaned as deep, its sidelobes are as large as a change.
        double leastJy = Math.Max(imager.Settings.ThresholdJy, isBlind
            ? 0
            : (1 - imager.Settings.MajorGain) * imager.Rules.PeakJy / 2);

        // Above the thermal noise, what is left may be steady sky, whose sidelobes come and go. A change must then gain
        // clearly more than the best steady component would.
        leastJy = isBlind && fit.IsFarFromThermal
            ? Math.Max(leastJy, LeadRatio * imager.Rules.PointMap.PeakJy)
            : leastJy;
        (Component, double)[] candidates = [.. Candidates(fit, map)];
        Component? unmerged = isBlind ? null : Unmerged(fit);
        List<Claim> open = [.. fit.Claims
            .OfVariation(unmerged is null
                ? candidates : [.. candidates, (unmerged, 2.0 * (fit.Model.Sources.Length + 1))])
            .Where(claim => !claim.IsEcho
                && claim.Change!.RmsJy > (claim.Hypothesis.Candidate == unmerged ? LeadingJy(fit) : leastJy)
                && claim.LogProbability(1) < Math.Log(Objective.FalseAlarmRate / claim.Trials))
            .OrderByDescending(claim => claim.Change!.RmsJy)];
        List<Component> rejected = [];
        imager.LastSearch = map is null
            ? imager.LastSearch
            : new SearchOutcome(fit.State.Explanation, map.Scores, rejected);
        while (open.Count > 0)
        {
            // A change's sidelobes are less than half as strong, and a fit of those of like strength takes care of the
            // rest.
            Claim[] tier = [.. open.TakeWhile(claim => claim.Change!.RmsJy > open[0].Change!.RmsJy / 2)];
            open.RemoveRange(0, tier.Length);
            Component[] judged =
                [.. tier.Zip(fit.Vetter.Assess(tier),
                    (claim, finding) => claim.Hypothesis.Candidate with { Finding = finding })];
            rejected.AddRange(judged.Zip(tier, (one, claim) => one with { Variation = claim.Change })
                .Where(one => !one.Finding!.IsSky));

            // A change that is rejected stays in the residuals, and so do its sidelobes.
            double sidelobe = SidelobeSigmas / Math.Sqrt(Baselines.CountOf(fit.Data.Set.Antennas.Count));
            double sidelobeJy = Math.Min(1 / LeadRatio, sidelobe) * tier[0].Change!.RmsJy;
            (Claim Claim, Component Source)[] found = [.. tier.Zip(judged).Where(one => IsWorthCurve(fit, one.Second)
                && (IsWorthCurve(fit, judged[0]) || one.First.Change!.RmsJy > sidelobeJy)
                && !rejected.Exists(other => IsFlankOf(fit, other, one.First)))];

            // With few baselines a sidelobe can reach this tier. It is tested again once the like change is subtracted.
            found = [.. found.Where((one, at) => sidelobe < 1.0 / 3 || !found.Take(at).Any(other =>
                AreAlike(one.Claim.Change!.Curves[0], other.Claim.Change!.Curves[0])))];
            if (Confirmed(fit, found, rejected) is { } proposal)
            {
                return proposal;
            }

            open.RemoveAll(claim => claim.Change!.RmsJy < sidelobeJy);
        }

        return null;
    }

    private static double LeadingJy(Fit fit) => Math.Max(
        fit.Imager.Settings.ThresholdJy, LeadRatio * (1 - fit.Imager.Settings.MajorGain) * fit.Imager.Rules.PeakJy);

    // A source that varies strongly is no point to a steady clean, which would go on to fit its sidelobes.
    private static Component? Unmerged(Fit fit) =>
        fit.Model.Pixels.Where(pixel => pixel.Shape is PointShape).MaxBy(pixel => pixel.StrengthJy) is { } pixel
        && pixel.StrengthJy > LeadingJy(fit) / LeadRatio && Math.Sqrt(fit.Excess) * fit.Imager.NoiseJy > LeadingJy(fit)
        && Array.TrueForAll(fit.Model.Sources, source => AreApart(fit, source, pixel))
            ? new Component(pixel.L, pixel.M, new double[fit.Imager.Spectra.Length])
            : null;

    // A change that the instrument makes and the model cannot hold gets a curve too, or its sidelobes would stay.
    private static bool IsWorthCurve(Fit fit, Component one) =>
        one.Finding is { IsSky: true } or { Verdict: Verdict.PrimaryBeam } or { StandsForGain: true }
        || (one.Finding?.Verdict == Verdict.CommonGain && one.Coefficients[0] != 0
            && fit.Imager.Settings.Calibration.Mode is SelfCalibration.None or SelfCalibration.Phase);

    // A rival that explains a change at a source explains less of the same change seen from beside it.
    private static bool IsFlankOf(Fit fit, Component rejected, Claim claim) =>
        !IsWorthCurve(fit, rejected) && rejected.Variation!.RmsJy > claim.Change!.RmsJy
        && !AreApart(fit, rejected, claim.Hypothesis.Candidate);

    private static bool AreAlike(double[] a, double[] b) =>
        4 * Math.Pow(Vectors.Dot(a, b), 2) > Vectors.Dot(a, a) * Vectors.Dot(b, b);

    private static ScoreMap Search(Fit fit) => VariabilitySearch.Map(
        fit.Data, fit.State.Explanation, fit.Imager.Curves.TimeShares, fit.Imager.Curves.Loudness(fit.Sums),
        fit.Imager.TotalWeight, fit.Imager.Settings.Mask, fit.Job);

    private static bool AreApart(Fit fit, Component a, Component b) =>
        fit.Beam.SquaredWidths(a.L - b.L, a.M - b.M) > ApartWidths * ApartWidths;

    // Half the false alarms are allowed to the known sources, and half to the rest of the image.
    private static IEnumerable<(Component, double)> Candidates(Fit fit, ScoreMap? map)
    {
        List<Component> known = [.. fit.Model.Sources];
        Component Blank(double l, double m) => new(l, m, new double[fit.Imager.Spectra.Length]);
        foreach (Component pixel in fit.Model.Pixels.Where(pixel => map is not null && pixel.Shape is PointShape)
            .OrderByDescending(pixel => pixel.StrengthJy))
        {
            if (known.Count < fit.Model.Sources.Length + PlacesInRound
                && known.TrueForAll(other => AreApart(fit, other, pixel)))
            {
                known.Add(Blank(pixel.L, pixel.M));
            }
        }

        double trials = 2.0 * known.Count, least =
            Statistics.LogTailOf(Math.Sqrt(Objective.PriceOf(trials)) / NaturalAdvantage);
        bool MayVary(int at) =>
            map is not null || fit.Imager.Curves.LogProbability(null, fit.Sums.Sources[at], fit.NoiseScale) < least;
        Component[] changing = Array.FindAll(fit.Model.Sources, source => source.Variation is not null);
        return known.Where((source, at) => source.Variation is null && MayVary(at)).Select(source => (source, trials))
            .Concat((map?.Peaks(PlacesInRound, map.PeakJy / 4, fit.Job) ?? [])
                .Select(peak => (Blank(peak.L, peak.M), 2 * fit.Imager.BlindTrials)))
            .Where(candidate => Array.TrueForAll(changing, other => AreApart(fit, other, candidate.Item1)));
    }

    // A steady clean gives a variable source a size, and fits its sidelobes with pixels. Those would keep a part of the
    // change for good, so the fit is tried without them: first all over the image, and then only near the source.
    private static Fit WithoutSidelobes(Fit before, Fit next, List<Component> found)
    {
        bool IsNear(Component one, double widths) =>
            found.Exists(other => next.Beam.SquaredWidths(other.L - one.L, other.M - one.M) < widths * widths);
        double rmsJy = next.Model.Sources.Where(one => IsNear(one, 1)).Max(one => one.Variation?.RmsJy) ?? 0;
        Component[] points = Array.ConvertAll(next.Model.Sources, one =>
            one.Variation is not null && IsNear(one, 1) && one.Shape.Extent.Major < next.Beam.Major.Radians
                && one.Shape is GaussianShape ? one with { Shape = Shape.Point } : one);
        SkyModel Without(double widths) => (next.Model with { Sources = points }).Where(one =>
            one.Changes || !IsNear(one, one.Pixel < 0 ? Math.Min(1, widths) : widths)
            || (one.StrengthJy > rmsJy / 2 && !(one.Shape is PointShape && IsNear(one, 1))));

        // Errors of a tenth of the next cycle's depth will not be cleaned.
        double shareLeft = Math.Pow(1 - next.Imager.Settings.MajorGain, 2);
        double toleranceJy = Math.Max(next.Imager.NoiseJy, shareLeft * Math.Min(rmsJy, next.Imager.Rules.PeakJy)) / 10;
        double[] reaches = [double.PositiveInfinity, Claims.EchoWidths, 0];
        return reaches.Select(Without).Prepend(Without(reaches[0]) with { Pixels = [] })
            .DistinctBy(model => model.Count)
            .Where(model => model.Count < next.Model.Count || !points.SequenceEqual(next.Model.Sources))
            .Select(model => SourceFitter.Refit(next.With(model), toleranceJy, mostPasses: 6))
            .FirstOrDefault(tried => before.GainOf(tried) > KeptShare * before.GainOf(next)) ?? next;
    }

    // What a blind search finds must stand out from the blank sky that is left once it is subtracted.
    private Proposal? Confirmed(Fit fit, (Claim Claim, Component Source)[] found, List<Component> rejected)
    {
        (Fit next, List<Component> taken) = WithCurves(fit, Array.ConvertAll(found, one => one.Source));
        if (taken.Count == 0 || !(fit.GainOf(next) > 0))
        {
            return null;
        }

        Finding[] findings = Array.ConvertAll(found, one => one.Source.Finding!);
        Finding[] confirmed =
            isBlind ? next.AgainstBlankSky(Array.ConvertAll(found, one => one.Claim), findings) : findings;
        int[] lost = [.. Enumerable.Range(0, found.Length).Where(at => findings[at].IsSky && !confirmed[at].IsSky)];
        rejected.AddRange(
            lost.Select(at => found[at].Source with { Variation = found[at].Claim.Change, Finding = confirmed[at] }));
        if (lost.Any(at => taken.Contains(found[at].Source)))
        {
            return Confirmed(fit, [.. found.Where((_, at) => !lost.Contains(at))], rejected);
        }

        // The test under natural weights has the gain with the least noise, and the misfit has confirmed it.
        string places = string.Join(
            "; ", taken.Select(one => $"{Angle.FromRadians(one.L)} east, {Angle.FromRadians(one.M)} north"));
        return new Proposal(
            () => WithoutSidelobes(fit, next, taken),
            taken.Sum(one => Math.Pow(Statistics.SigmasOf(one.Finding!.LogProbability), 2)),
            taken.Sum(one => Objective.PriceOf(one.Finding!.Trials)),
            $"Gave a curve to the source at {places}.")
        {
            MeasuredGain = fit.GainOf(next),
        };
    }

    private static (Fit Next, List<Component> Taken) WithCurves(Fit fit, Component[] found)
    {
        // A source that is known comes before a peak at the same place. With few baselines, sidelobes can be as strong
        // as it is.
        const int BaselinesForEach = 15;
        List<Component> sources = [.. fit.Model.Sources], taken = [];
        foreach (Component one in found.OrderBy(one => one.Finding!.LogFalseAlarm))
        {
            Component source = one with { Variation = fit.Imager.Curves.Blank };
            int at = sources.FindIndex(other => other.Variation is null && !AreApart(fit, other, one)
                && other.Shape == one.Shape);
            if (taken.Count * BaselinesForEach < Baselines.CountOf(fit.Data.Set.Antennas.Count)
                && taken.TrueForAll(other => fit.Beam.SquaredWidths(other.L - one.L, other.M - one.M) > 4)
                && (at >= 0 || sources.Count < fit.Imager.MostSources))
            {
                bool isSame = at >= 0 && fit.Beam.SquaredWidths(sources[at].L - one.L, sources[at].M - one.M)
                    < ApartWidths * ApartWidths / 9;
                if (isSame)
                {
                    sources[at] = sources[at] with { Variation = source.Variation, Finding = source.Finding };
                }
                else
                {
                    sources.Add(source);
                }

                taken.Add(one);
            }
        }

        Fit next = fit.With(fit.Model with { Sources = [.. sources] });
        return (
            taken.Count == 0 ? fit : SourceFitter.Refit(next, fit.Imager.NoiseJy / 10, toleranceShare: 0.05), taken);
    }
}
