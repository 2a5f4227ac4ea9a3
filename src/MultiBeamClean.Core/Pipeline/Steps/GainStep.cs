using MultiBeamClean.Calibration;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Solves the gains afresh against the whole model, or takes them away if the data no longer ask for any.
/// </summary>
/// <param name="isSearch">Lets in amplitudes that do not stand well out, once the routine has done what it can.</param>
internal sealed class GainStep(bool isSearch) : IStep
{
    // Missing sky has not been seen to give the amplitudes' directions this many times their share.
    private const double EarlyAmplitudeMargin = 5;

    // Errors of gains spread over the whole image, so they raise its noise too, and make no peak this far above it.
    private const double ClearSigmas = 100;

    // With errors of a fifth, a tenth of the flux is scattered over the image, and the model is worth starting again.
    private const double LargeLog = 0.2;

    // Gains can take up a half of any missing sky with five antennas. If they leave only this share, it was not sky.
    private const double MostLeftShare = 0.15;

    // With a dozen antennas or more, gains take up less than this share of the sky that a model lacks.
    private const double LeastExplainedShare = 0.25;

    // Resolved emission is cleaned only down to the mask's level at first, and the gains of a close pair of antennas
    // can take up what is left in about this many beams.
    private const int MostUncleanedBeams = 20;

    /// <summary>
    /// The source whose change is most like a gain: the brightest, or one that varies and is half as bright.
    /// </summary>
    public static Component? FreeSource(SkyModel model, Painter painter)
    {
        Component? brightest = model.Components().Where(one => one.Pixel < 0 || one.Shape is PointShape)
            .MaxBy(one => one.StrengthJy);
        Component? variable = model.Sources.Where(source => source.Variation is not null).MaxBy(one => one.StrengthJy);
        double PeakAt(Component place) =>
            Math.Abs(model.Components().Sum(one => one.StrengthJy * painter.ResponseAt(one, place.L, place.M)));
        return variable is not null && PeakAt(variable) > PeakAt(brightest!) / 2 ? variable : brightest;
    }

    /// <summary>The fit under other gains, with the model scaled and its sources fitted again.</summary>
    public static Fit Under(Fit fit, GainSolution solution)
    {
        bool isScaled = solution.ModelScale is > 0.25 and < 4 and not 1;
        SkyModel model = isScaled ? fit.Model.Scaled(solution.ModelScale) : fit.Model;
        Fit next = fit.With(fit.State.Calibrated(solution.Gains) with { Model = model });
        return SourceFitter.Refit(next, fit.Imager.NoiseJy / 10, toleranceShare: 0.1, mostPasses: 2);
    }

    /// <summary>The fit with the gains that all channels share solved again, if that is better.</summary>
    public static Fit SolvedAgain(Fit fit)
    {
        Imager imager = fit.Imager;
        var calibrator = new SelfCalibrator(fit.Data, imager.Settings.Calibration, imager.WhiteVariance, fit.Job)
        {
            Beam = fit.Beam,
        };
        Component? free = FreeSource(fit.Model, new Painter(imager.Beams.Geometry, fit.Beam));
        bool hasAmplitudes = fit.State.Instrument.Gains?.HasAmplitudes == true;
        Fit next = Under(fit, calibrator.Solve(fit.State.Explanation, hasAmplitudes, free));
        return next.RawMisfit < fit.RawMisfit ? next : fit;
    }

    /// <summary>
    /// Gains are judged on the uncorrected data, against noise that is as far from thermal as the image's.
    /// </summary>
    public static Proposal Measured(Fit fit, Fit next, double price, string description)
    {
        double variance = Math.Pow(fit.Imager.NoiseJy, 2) / fit.Imager.Equations.ImageVariance;

        // The errors that the gains explain are no noise to judge them against.
        double leftShare = LeftShare(fit, next) is < MostLeftShare and var small ? small : 1;
        variance = double.Lerp(Math.Min(variance, fit.Imager.WhiteVariance), variance, leftShare);
        return new Proposal(() => next, (fit.RawMisfit - next.RawMisfit) / variance, price, description);
    }

    /// <summary>Whether gains explain so little of the misfit that they may only be taking up missing sky.</summary>
    public static bool MayBeSky(Fit fit, Fit next) => LeftShare(fit, next) > 1 - LeastExplainedShare;

    public Proposal? Propose(Fit fit)
    {
        (CalibrationOptions options, GainTable? old) = (fit.Imager.Settings.Calibration, fit.State.Instrument.Gains);
        bool withAmplitudes = options.Mode != SelfCalibration.Phase, hasAmplitudes = old?.HasAmplitudes == true;
        if (options.Mode == SelfCalibration.None || (isSearch && (hasAmplitudes || !withAmplitudes)))
        {
            return null;
        }

        // While cleaning alone halves the noise, first gains would only take up sky. The search will ask again.
        double uncleanedSigmas = (1 - fit.Imager.Settings.MajorGain) * fit.Imager.Rules.PeakJy / fit.Imager.NoiseJy;
        bool isSlow = fit.State.History is [.., var before, var now] && now.NoiseJy > before.NoiseJy / 2;
        if (old is null && options.Mode == SelfCalibration.Auto
            && (fit.IsNearRounding || (!isSearch && (uncleanedSigmas > ClearSigmas || !isSlow || fit.IsNearThermal))))
        {
            return null;
        }

        // Gains that could not be bettered can gain little more than the sky has since.
        if (!isSearch && old is not null && fit.Imager.SettledGains is var (settled, misfitJy2)
            && ReferenceEquals(old, settled)
            && Math.Abs(misfitJy2 - fit.MisfitJy2) < Math.Pow(fit.Imager.NoiseJy, 2) * fit.WorthRefining(1))
        {
            return null;
        }

        var calibrator = new SelfCalibrator(fit.Data, options, fit.Imager.WhiteVariance, fit.Job)
        {
            AmplitudeMargin = isSearch ? ClosureNoise.SkyMargin : EarlyAmplitudeMargin,
            Beam = old is not null || SeveralChange(fit) ? fit.Beam : null,
        };
        Component? free = FreeSource(fit.Model, new Painter(fit.Imager.Beams.Geometry, fit.Beam));
        GainSolution solution = calibrator.Solve(fit.State.Explanation, withAmplitudes, free);
        double parameters = solution.Gains?.Parameters ?? 0;

        // The smoother has charged the full price in choosing the gains. This only compares two solutions.
        double extra = Objective.ParameterPrice * (parameters - (old?.Parameters ?? 0));
        if (solution.Gains is null)
        {
            return old is null ? null
                : Measured(fit, Under(fit, solution), extra, "The data no longer ask for gains.");
        }

        double uncleaned = options.Mode == SelfCalibration.Auto && !(isSearch && fit.IsFarFromThermal)
            ? Math.Pow(fit.Imager.Settings.AutoMask, 2) * Math.Min(fit.Model.Pixels.Length, MostUncleanedBeams)
            : 0;
        if (old is null && solution.Evidence < Objective.PriceOf(fit.Data.Set.Antennas.Count) + uncleaned)
        {
            return null;
        }

        // With few antennas, gains can take up much of a variable source that the model lacks. It has far fewer
        // parameters, so it goes first if it explains half as much.
        Proposal? known = old is null ? new VariableStep(isBlind: false).Propose(fit) : null;
        if (known?.Gain > Math.Max(solution.Evidence, known?.Price ?? 0))
        {
            return known;
        }

        double price = fit.WorthRefining(1) + Math.Max(extra, 0);
        string kind = solution.Gains.HasAmplitudes ? "phases and amplitudes" : "phases";
        string description = Invariant($"Solved {kind} with {parameters:0} parameters.");
        Fit next = Under(fit, solution);
        Proposal proposal = Measured(fit, next, price, description);
        if (old is not null || !(proposal.Gain > proposal.Price))
        {
            fit.Imager.SettledGains = old is null ? null : (old, fit.MisfitJy2);
            return proposal;
        }

        if (!isSearch && options.Mode == SelfCalibration.Auto && MayBeSky(fit, next))
        {
            return null;
        }

        // The pixels may be nothing but these errors. The sources alone then fit better, under gains of their own.
        Fit bare = fit.With(fit.Model with { Pixels = [] });
        if (fit.Model.Pixels.Length > 0 && !bare.Model.IsEmpty
            && calibrator.Solve(bare.State.Explanation, withAmplitudes, free) is { Gains: not null } other
            && Under(bare, other) is var simpler && Measured(next, simpler, 0, description).Gain > 0)
        {
            (next, solution) = (simpler, other);
        }

        bool GoesFirst(Proposal? curve) => curve?.Gain > curve?.Price && curve!.MeasuredGain > fit.GainOf(next) / 2;
        bool isLarge = solution.Gains!.Logs[0].Average(log => log.Magnitude) > LargeLog;
        return GoesFirst(known) ? known
            : new VariableStep(isBlind: true).Propose(fit) is var blind && GoesFirst(blind) ? blind
            : proposal with { Next = isLarge ? next.Trusted : () => next };
    }

    // Of the misfit beyond white noise.
    private static double LeftShare(Fit fit, Fit next)
    {
        double variance = Math.Pow(fit.Imager.NoiseJy, 2) / fit.Imager.Equations.ImageVariance;
        double floor = 2 * Math.Min(variance, fit.Imager.WhiteVariance) * fit.Data.Set.SampleCount;
        return fit.RawMisfit > floor ? Math.Clamp((next.RawMisfit - floor) / (fit.RawMisfit - floor), 0, 1) : 1;
    }

    // A common factor takes a pass to look for, and would show in a steady source as well as in another.
    private bool SeveralChange(Fit fit)
    {
        bool[] changes =
            [.. fit.Model.Sources.Zip(fit.Sums.Sources).OrderByDescending(one => one.First.StrengthJy).Take(5)
            .Where(one => one.First.Variation is null)
            .Select(one => fit.Imager.Curves.LogProbability(null, one.Second, fit.NoiseScale)
                < Math.Log(Objective.FalseAlarmRate))];
        double witnessJy = fit.Model.Sources.Where(one => !one.Changes).Select(one => one.StrengthJy).Append(0).Max();
        return changes.Contains(true) || (isSearch && fit.Model.Pixels.Sum(one => one.StrengthJy) > witnessJy);
    }
}
