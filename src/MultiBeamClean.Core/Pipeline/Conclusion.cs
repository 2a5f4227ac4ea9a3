using MultiBeamClean.Instrument;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;
using MultiBeamClean.Results;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Turns the last fit of an unattended clean into its result: the last measurements, the vetting, and the account.
/// </summary>
internal static class Conclusion
{
    /// <param name="limit">Null if the loop ended because no step had a change.</param>
    public static CleanResult Of(Fit fit, CleanRequest request, StopReason? limit)
    {
        Imager imager = fit.Imager;
        if (imager.IsLean)
        {
            fit = fit.With(imager.Image(fit.State with { History = fit.State.History[..^1] }));
        }

        if (imager.LastSearch is null || (!fit.IsFinal && imager.LastSearch.Model != fit.State.Explanation))
        {
            new VariableStep(isBlind: true).Propose(fit);
        }

        SearchOutcome? search = imager.LastSearch;
        StopReason reason = limit
            ?? (imager.Rules.ReasonToStop(fit.State) is StopReason.Threshold or StopReason.Converged
            ? imager.Rules.ReasonToStop(fit.State)!.Value : StopReason.NoiseLevel);
        if (reason != StopReason.Diverged && fit.Model.Sources.Length > 0)
        {
            fit = SourceFitter.Refit(fit, imager.NoiseJy / 2, mostPasses: 2);
            fit = fit.With(Vetted(fit, PointPolisher.Polish(fit)));
        }

        // The last line of the history is that of the model as it is handed out.
        CleanState last = imager.Imaged != fit.State.Explanation
            ? fit.State
            : fit.State with { History = fit.State.History[..^1] };
        fit = fit.With(imager.Image(last, rough: imager.Rules.IsRoughEnough(last)));
        WarnOfLimits(fit);
        CleanRecord record = request.ResultOf(imager.Beams, fit.State, imager.Equations, reason).Record;
        return new CleanResult(record with
        {
            VariabilityJy2 = search?.VariabilityJy2,
            Rejected = [.. search?.Rejected ?? []],
            Errors = record.Errors with { Inflations = InflationsOf(fit) },
            Choices = Account.Of(record),
        });
    }

    // The polished model, with the errors and verdicts that the fit before polishing gives its sources.
    private static SkyModel Vetted(Fit fit, SkyModel polished)
    {
        Claims claims = fit.Claims;
        Component[] sources = fit.Model.Sources;
        double TrialsOf(int at) => sources[at].Finding?.Trials ?? (2 * fit.Imager.BlindTrials);
        int[] varying = [.. Enumerable.Range(0, sources.Length).Where(at => sources[at].Variation is not null)];
        int[] moving = [.. Enumerable.Range(0, sources.Length).Where(at => sources[at].Motion.Moves)];
        Claim[] changes = claims.OfVariation([.. varying.Select(at => (sources[at], TrialsOf(at)))]);
        Finding[] findings = fit.Vetter.Assess(
        [
            .. changes,
            .. moving.Select(at => claims.OfMotion(
                sources[at], TrialsOf(at), MotionStep.ChiSquaredOfVelocity(fit, sources[at]))),
        ]);
        fit.AgainstBlankSky(changes, findings).CopyTo(findings, 0);
        ILookup<int, Finding> bySource =
            varying.Concat(moving).Zip(findings).ToLookup(one => one.First, one => one.Second);
        return polished with
        {
            Sources = [.. polished.Sources.Select((source, at) => source with
            {
                Errors = SourceFitter.ErrorsOf(fit, sources[at], fit.Sums.Sources[at]),
                Finding = bySource[at].MaxBy(finding => (finding.IsSky, finding.Verdict == Verdict.Moving)),
            })],
        };
    }

    private static double[] InflationsOf(Fit fit)
    {
        Component? brightest = fit.Model.Components().MaxBy(one => one.StrengthJy);
        return Math.Pow(fit.Imager.Equations.Noise.Persistence, 2) > Objective.PriceOf(1)
            ? Timescales.Inflations(fit.Data, fit.State.Explanation, brightest
                ?? new Component(0, 0, []), fit.Imager.WhiteVariance, fit.Job)
            : [];
    }

    private static void WarnOfLimits(Fit fit)
    {
        if (fit.Model.Sources.Length >= fit.Imager.MostSources)
        {
            fit.Job.Warn(Invariant($"There is memory to fit only {fit.Imager.MostSources} sources. Any further ones ")
                + Invariant($"are left as steady pixels, so a variable one may be missed. Raise -MemoryLimit."));
        }

        if (fit.Imager.Settings.Calibration.Mode is SelfCalibration.Phase or SelfCalibration.Full)
        {
            SelfCalibrationRun.WarnOfObstacles(fit.Data, fit.State, fit.Imager.Settings.Calibration,
                fit.Imager.WhiteVariance, fit.Job);
        }
    }
}
