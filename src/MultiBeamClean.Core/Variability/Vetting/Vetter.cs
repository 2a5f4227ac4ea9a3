using MathNet.Numerics.Statistics;
using Statistics = MultiBeamClean.Numerics.Statistics;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>A hypothesis with its test.</summary>
/// <param name="Trials">The positions among which the candidate was found.</param>
/// <param name="LogProbability">That of the change under noise of the given multiple of the white variance.</param>
internal sealed record Claim(Hypothesis Hypothesis, double Trials, Func<double, double> LogProbability)
{
    /// <summary>For a claim of variation: the change in the mean over the band.</summary>
    public Variation? Change { get; init; }

    /// <summary>The RMS of that change over the steady flux density at its place.</summary>
    public double Depth { get; init; } = double.PositiveInfinity;

    /// <summary>The verdict if it survives.</summary>
    public Verdict Verdict { get; init; } = Verdict.Variable;

    /// <summary>Whether the flux rises from nothing or changes its sign, which no gain can make it do.</summary>
    public bool ReachesZero { get; init; }

    /// <summary>Whether it could be the errors of a far stronger change beside it.</summary>
    public bool IsEcho { get; init; }

    /// <summary>Whether it is in total intensity, and needs a flux density that is mostly below zero.</summary>
    public bool IsNegative { get; init; }

    /// <summary>Whether the model has resolved emission around it, whose errors could mimic a change.</summary>
    public bool IsAmongStructure { get; init; }
}

/// <summary>
/// Tests claims against their rivals. Errors that come as noise (those of baselines and of gains) raise the noise of
/// the claim's own test, which it must pass again. Each other rival is fitted beside the change, which must be left.
/// </summary>
internal sealed class Vetter(MeasurementOperator data, Explanation model, double whiteVariance, Job job)
{
    // With less of the model's power than this outside the candidate, it "holds nearly all the flux".
    private const double LeastOtherShare = 0.1;

    // The rest of the sky is no witness while it could be the model's own errors. Those of a young model, in which the
    // change is still missing, or of one fitted with gains, reach a seventh of the source; others a twentieth.
    private const double LeastShareToAccuse = 0.02, LeastShareToClear = 0.0025;

    // Where gains drift, amplitudes that are too faint to solve for can still be a few per cent off.
    private const double UsualGainDepth = 0.05;

    // Errors of closure follow the emission. Near it they average down less than the baselines' scatter says.
    private const double StructureMargin = 1.5;

    // A factor that the parts of one resolved source bear witness to is not known to better than this share.
    private const double FactorErrorShare = 0.5;

    // A rival is tried once, with no search, so one sided and with no trials this is the false-alarm rate.
    private static readonly double DecisiveSigmas = Statistics.SigmasOf(Math.Log(2 * Objective.FalseAlarmRate));

    private enum Outcome
    {
        Survives,
        Explained,
        Undecided,
    }

    public Finding[] Assess(Claim[] claims)
    {
        (Finding Finding, Estimate Best, double Variance)[] first =
            [.. ChangeSums.Measure(data, model, Array.ConvertAll(claims, claim => claim.Hypothesis), job)
                .Zip(claims, AssessInstrument)];
        Finding[] findings = Array.ConvertAll(first, one => one.Finding);
        int[] open = [.. Enumerable.Range(0, claims.Length).Where(at => findings[at].IsSky)];
        var left = StructureSums.Measure(data, model, Array.ConvertAll(open, at => claims[at].Hypothesis), job);
        foreach ((int at, (double overlap, double power)) in open.Zip(left))
        {
            var estimate = Estimate.Of(overlap, power, first[at].Variance);
            Outcome outcome = Judge(estimate, first[at].Best);
            findings[at] = findings[at] with
            {
                Rivals =
                [.. findings[at].Rivals, Score(Verdict.SteadyStructure, estimate, first[at].Best)]
            };
            if (outcome == Outcome.Explained || (outcome == Outcome.Undecided && claims[at].IsAmongStructure))
            {
                findings[at] = Reject(findings[at], Verdict.SteadyStructure,
                    "Steady structure around it fits as well: the baselines cross its fringes as the Earth turns.");
            }
        }

        return new BeamRival(data, model, whiteVariance, job).Judge(claims, findings);
    }

    private static Finding Reject(Finding finding, Verdict verdict, string reason) =>
        finding with { Verdict = verdict, Reason = reason };

    private static RivalScore Score(Verdict rival, Estimate left, Estimate whole) =>
        new(rival, left.Value / whole.Value, left.Sigmas);

    // Sky leaves the whole change and the rival none of it, so the likelier is on either side of a half.
    private static Outcome Judge(Estimate left, Estimate whole) =>
        left.Value > whole.Value / 2 ? (left.Sigmas > DecisiveSigmas ? Outcome.Survives : Outcome.Undecided)
        : whole.Value - left.Value > DecisiveSigmas * left.Error ? Outcome.Explained : Outcome.Undecided;

    // Fits a factor on the whole model in every integration beside the signal.
    private static (Estimate Estimate, double OtherShare) BesideCommonGain(ChangeSums sums, double variance)
    {
        (double overlap, double power) = (0, 0);
        foreach ((SignalSums signal, ModelSums whole) in sums.ByTime)
        {
            double share = whole.ModelPower > 1e-9 * signal.SignalPower
                ? signal.ModelSignal.Real / whole.ModelPower
                : 0;
            overlap += signal.SignalResidual.Real - (share * whole.ModelResidual.Real);
            power += signal.SignalPower - (share * signal.ModelSignal.Real);
        }

        double otherShare = power / sums.ByTime.Sum(cell => cell.Power);
        return (Estimate.Of(overlap, otherShare > 1e-4 ? power : 0, variance), otherShare);
    }

    // A common factor is solved beside the brightest source, which then holds whatever errors that solution has.
    private bool IsHiddenInGains(Claim claim) =>
        claim is { Verdict: Verdict.Variable, ReachesZero: false } && model.Instrument.Gains is { } gains
        && 2 * gains.SharedLogs().PopulationStandardDeviation() is var factorRms
        && factorRms > gains.FluxErrors.RootMeanSquare()
        && ((claim.IsAmongStructure && claim.Depth < FactorErrorShare * factorRms) || !VariesBesideFreeGains(claim));

    private bool VariesBesideFreeGains(Claim claim) =>
        FreeGainTest.LogProbability(data, model, claim.Hypothesis.Candidate, whiteVariance, job)
            <= Math.Log(Objective.FalseAlarmRate / claim.Trials);

    private (Finding, Estimate, double) AssessInstrument(ChangeSums sums, Claim claim)
    {
        var budget = new ErrorBudget(sums, whiteVariance, model.Instrument.Gains is not null,
            model.Instrument.Gains?.HasAmplitudes == true);
        double margin = claim.Depth < UsualGainDepth && budget.IsBeyondNoise ? StructureMargin : 1;
        double LogProbabilityOf(Estimate estimate) =>
            estimate.Sigmas > 0 && budget.Plain.Sigmas > 0
                ? claim.LogProbability(margin * Math.Pow(budget.Plain.Sigmas / budget.SigmasOf(estimate), 2)) : 0;
        Estimate best = budget.AgainstGains;
        (Estimate common, double otherShare) = BesideCommonGain(sums, budget.Variance);
        (int antenna, Estimate without) = budget.WithoutEachAntenna().MinBy(one => one.Estimate.Sigmas);
        var finding = new Finding(LogProbabilityOf(best), claim.Trials)
        {
            Verdict = claim.Verdict,
            Reason = "It survives the errors of baselines and gains, leaving out any antenna, and a fit of steady "
                + "structure.",
            Rivals =
            [
                Score(Verdict.Chance, budget.AgainstScatter, best), Score(Verdict.AntennaGains, best, budget.Plain),
                Score(Verdict.CommonGain, common, best), Score(Verdict.OneAntenna, without, budget.AgainstScatter),
            ],
        };
        double limit = Math.Log(Objective.FalseAlarmRate / claim.Trials);

        // Within the finest fringe, two sources are parts of one, and neither is a witness to the other.
        Component own = claim.Hypothesis.Candidate;
        Component[] others = Array.FindAll(model.Sky.Sources,
            other => double.Hypot(other.L - own.L, other.M - own.M) * data.Samples.Extent.MaxUOrV > 1);
        Outcome ofCommon = claim.ReachesZero ? Outcome.Survives : Judge(common, best) switch
        {
            Outcome.Explained when otherShare < LeastShareToAccuse => Outcome.Undecided,
            Outcome.Explained when otherShare <= LeastOtherShare && SharedChange.HasUnlikeNeighbours(others, claim)
                => Outcome.Undecided,
            Outcome.Survives when otherShare < (model.Instrument.Gains is null ? LeastShareToClear : LeastShareToAccuse)
                => Outcome.Undecided,
            var outcome => outcome,
        };

        // The change was chosen to fit these data, so beside a free gain it must pass its own test again.
        bool IsCleared() => claim.ReachesZero || (ofCommon == Outcome.Survives && LogProbabilityOf(common) <= limit
            && VariesBesideFreeGains(claim));
        finding = LogProbabilityOf(budget.AgainstScatter) > limit && finding.LogProbability > limit
                ? Reject(finding, Verdict.Chance,
                    Invariant($"On its timescale the baselines scatter ")
                    + Invariant($"{Math.Sqrt(budget.Variance / whiteVariance):0.0} times as much as their noise, ")
                    + Invariant($"and that explains it."))
            : claim.IsEcho
                ? Reject(finding, Verdict.Chance, "A far stronger change beside it leaves errors as large.")
            : claim.IsNegative
                ? Reject(finding, Verdict.Chance, "Its flux would be negative, so it is an error of the brighter sky.")
            : finding.LogProbability > limit || best.Value < budget.AgainstScatter.Value / 2
                ? Reject(finding, Verdict.AntennaGains,
                    "Errors of the antennas' gains, as large as the data show, explain it.")
            : ofCommon == Outcome.Explained || SharedChange.IsShared(others, claim)
                || (ofCommon == Outcome.Undecided && otherShare > LeastOtherShare && common.Value < best.Value / 2)
                ? Reject(finding, Verdict.CommonGain,
                    "The rest of the sky changes with it, so it is a gain common to all antennas.")
            : otherShare < 0.5 && IsHiddenInGains(claim)
                ? Reject(finding, Verdict.AntennaGains,
                    "The antennas' gains share a factor that changes, and with that left free they explain it.")
            : sums.AntennaCount > 3 && Judge(without, budget.AgainstScatter) == Outcome.Explained
                ? Reject(finding, Verdict.OneAntenna,
                    $"It goes when antenna {data.Set.Antennas[antenna].Name} is left out.")
            : SharedChange.IsWithinGains(model.Instrument.Gains, claim) && !IsCleared()
                ? Reject(finding with { StandsForGain = true }, Verdict.CommonGain,
                    "It changes no more than the mean of the antennas' gains does, and no other source clears it.")
            : ofCommon == Outcome.Undecided && otherShare <= LeastOtherShare && claim.Verdict == Verdict.Variable
                && !SharedChange.HasUnlikeNeighbours(others, claim)
                ? Reject(finding, Verdict.VariableOrGain, "It holds nearly all the flux, so its change cannot be "
                    + "told from a gain common to all antennas. That gain is held at one.")
            : model.Instrument.Gains is not null && claim.Depth < UsualGainDepth && !IsCleared()
                ? Reject(finding, Verdict.VariableOrGain, "The gains drift, and the rest of the sky is too faint to "
                    + "tell so small a change from a gain common to all antennas.")
            : finding;
        return (finding, best, budget.Variance);
    }
}
