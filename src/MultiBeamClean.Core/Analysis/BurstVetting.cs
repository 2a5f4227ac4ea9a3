using MultiBeamClean.Gridding;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Results;
using MultiBeamClean.Variability;
using MultiBeamClean.Variability.Transients;
using Detection = MultiBeamClean.Variability.Transients.Detection;

namespace MultiBeamClean.Analysis;

/// <summary>Puts bursts that were found in a result's residual through the clean's own vetting.</summary>
internal static class BurstVetting
{
    public const string ChanceReason = "The baselines disagree about it by enough to explain it.";

    // A burst is compared with about this many stretches as long as itself. Longer ones would lend it their errors.
    private const int MostStretches = 128;

    public static Finding[] Assess(CleanRecord record, Detection[] bursts, double falseAlarmRate, Job job)
    {
        if (bursts.Length == 0)
        {
            return [];
        }

        VisibilitySet set = record.RequireVisibilities("Vetting");
        job = set.WithLimit(job) with { Warn = job.Verbose };
        MemoryBudget.Reclaim(job, MemoryBudget.LimitBytes(job) / 2);
        MemoryPlan memory = MemoryPlan.For(job, record.Geometry, set, imageCount: record.Terms.Count + 2);
        var samples = new WeightedSamples(set, record.Geometry, Weighting.Natural, 0, memory, job, record.State.Noise);
        var functions = ModelFunctions.Of(record.RequireBasis("transients"), record.Terms, set);
        using var data = new MeasurementOperator(new SampleGrid(samples, record.Imaging!.Accuracy), functions, memory);
        double white = bursts.Min(burst => burst.Curve.WhiteVariance);
        Finding[] findings = new Vetter(data, record.State.Explanation, white * samples.NaturalScale, job)
            .Assess(Array.ConvertAll(bursts, burst => ClaimOf(record, burst, falseAlarmRate)));
        return [.. findings.Zip(bursts, (finding, burst) => AgainstErrors(finding, burst, falseAlarmRate))];
    }

    // The search has already allowed for how poorly few baselines tell their scatter, and the vetter would do so
    // again. So the vetter's errors are taken as they are, and what gains take is taken from the search's own ratio.
    private static Finding AgainstErrors(Finding finding, Detection burst, double falseAlarmRate)
    {
        double Left(Verdict rival) =>
            Math.Max(0, Array.Find(finding.Rivals, score => score.Rival == rival)!.Significance);
        (double ofScatter, double ofGains) = (Left(Verdict.Chance), Left(Verdict.AntennaGains));
        double t = burst.FluxJy / burst.ErrorJy * (ofGains < ofScatter ? ofGains / ofScatter : 1);
        double limit = Math.Log(falseAlarmRate / burst.Trials);
        finding = finding with
        {
            LogProbability = Statistics.LogTailOf(Math.Min(ofGains, BaselineScatter.SigmasOf(t, burst.Degrees))),
        };
        return finding.LogProbability <= limit ? finding
            : Statistics.LogTailOf(ofScatter) > limit ? finding with { Verdict = Verdict.Chance, Reason = ChanceReason }
            : finding with
            {
                Verdict = Verdict.AntennaGains,
                Reason = "Errors of the antennas' gains, as large as the data show, explain it.",
            };
    }

    private static Claim ClaimOf(CleanRecord record, Detection burst, double falseAlarmRate)
    {
        (SearchAxes axes, Pulses pulses, Place place) = (burst.Curve.Axes, burst.Pulses, burst.Place);
        HashSet<int> lit = [.. pulses.Integrations];
        bool[] isOn = Array.ConvertAll(axes.IntegrationOfTime, lit.Contains);
        double[] shares = [.. Enumerable.Range(0, axes.BandCount).Select(band => burst.Curve.ShareIn(band, pulses))];
        int width = pulses.Runs.Max(run => run.Count), reach = width * MostStretches / 2;
        (int first, int end) = (Math.Max(0, lit.Min() - reach), Math.Min(axes.Count, lit.Max() + reach));
        int StretchOf(int time) =>
            (Math.Clamp(axes.IntegrationOfTime[time], first, end) - first) / Math.Max(
                width, (end - first) / MostStretches);
        void Change(int time, int firstChannel, Span<float> fluxesJy)
        {
            bool isNear = axes.IntegrationOfTime[time] >= first && axes.IntegrationOfTime[time] < end;
            for (int at = 0; at < fluxesJy.Length; at++)
            {
                int band = firstChannel + at < axes.Bands.Length ? axes.Bands[firstChannel + at] : -1;
                bool isInBand = band >= pulses.Bands.First && band < pulses.Bands.End;
                fluxesJy[at] = isNear && isInBand ? (float)(burst.FluxJy * ((isOn[time] ? 1 : 0) - shares[band])) : 0;
            }
        }

        var hypothesis = new Hypothesis(
            new Component(place.L, place.M, new double[record.Terms.Count]),
            [new Emitter(place.L, place.M, Change)],
            IsInModel: false,
            Binning.Number(isOn.Length, time =>
                isOn[time] != isOn[time - 1] || (!isOn[time] && StretchOf(time) != StretchOf(time - 1))));
        double Widths(Component other) => record.Beam.SquaredWidths(other.L - place.L, other.M - place.M);
        double steadyJy = record.Model.Components().Where(other => Widths(other) < 1).Sum(other => other.StrengthJy);

        // The vetter keeps to the default rate, so the user's goes into the trials.
        double trials = burst.Trials * Objective.FalseAlarmRate / falseAlarmRate;
        return new Claim(hypothesis, trials, _ => Statistics.LogTailOf(burst.Sigmas))
        {
            ReachesZero = steadyJy < Math.Abs(burst.FluxJy),
            IsAmongStructure = Claims.IsAmongStructure(hypothesis.Candidate, record.Model, record.Beam),
        };
    }
}
