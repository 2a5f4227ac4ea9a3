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
        return new Vetter(data, record.State.Explanation, white * samples.NaturalScale, job)
            .Assess(Array.ConvertAll(bursts, burst => ClaimOf(record, burst, white, falseAlarmRate)));
    }

    private static Claim ClaimOf(CleanRecord record, Detection burst, double whiteVariance, double falseAlarmRate)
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
        double plainSigmas = Math.Abs(burst.FluxJy) * Math.Sqrt(burst.Curve.SampleWeightOf(pulses) / whiteVariance);
        double LogProbability(double inflation) =>
            Statistics.LogTailOf(Math.Min(burst.Sigmas, plainSigmas / Math.Sqrt(inflation)));
        double Widths(Component other) => record.Beam.SquaredWidths(other.L - place.L, other.M - place.M);
        double steadyJy = record.Model.Components().Where(other => Widths(other) < 1).Sum(other => other.StrengthJy);

        // The vetter keeps to the default rate, so the user's goes into the trials.
        return new Claim(hypothesis, burst.Trials * Objective.FalseAlarmRate / falseAlarmRate, LogProbability)
        {
            ReachesZero = steadyJy < Math.Abs(burst.FluxJy),
            IsAmongStructure = Claims.IsAmongStructure(hypothesis.Candidate, record.Model, record.Beam),
        };
    }
}
