using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Self-calibration as other programs do it: no source is left free, and the amplitude that all antennas share brings
/// the data to the model in every interval. It suits a sky that is known to be steady.
/// </summary>
internal static class OrdinaryGains
{
    // The prior variance where nothing is known: a flux that is good to a factor of two.
    private const double WidestVariance = 1;

    // Dividing by less would turn an integration that saw nothing into interference.
    private const double LeastFactor = 0.04;

    // The first solution for the antennas is spoilt by what they share, and the second starts with that known.
    public static GainTable? Solve(
        MeasurementOperator data, Explanation model, CalibrationOptions options, double whiteVariance, Job job)
    {
        GainTable? first = SolveOnce(data, model, options, whiteVariance, job);
        return SolveOnce(
            data, model with { Instrument = model.Instrument with { Gains = first } }, options, whiteVariance, job);
    }

    private static GainTable? SolveOnce(
        MeasurementOperator data, Explanation model, CalibrationOptions options, double whiteVariance, Job job)
    {
        GainSolution own = new SelfCalibrator(data, options, whiteVariance, job).Solve(model, true, free: null);
        if (own.Obstacle is not null || data.Set.Antennas.Count < CalibrationOptions.AntennasForAmplitudes)
        {
            return own.Gains;
        }

        var intervals = new SolutionIntervals(data, options.IntervalSeconds, job);
        var sums = new GainSums(
            data, model with { Instrument = model.Instrument with { Gains = own.Gains } }, intervals, [], job);
        (Complex[] logs, int count) = (intervals.StartOf(own.Gains), sums.AntennaCount);
        (var errors, var weights) = (new Complex[sums.IntervalCount], new double[sums.IntervalCount]);
        var isSolved = new bool[logs.Length];
        (int P, int Q)[] pairs = Baselines.PairsOf(count);
        for (int interval = 0, at = 0; interval < errors.Length; interval++)
        {
            (double product, double power) = (0, 0);
            foreach ((int p, int q) in pairs.Select(pair => ((interval * count) + pair.P, (interval * count) + pair.Q)))
            {
                (ModelSums cell, Complex gain) = (sums.Model[at++], Complex.Exp(logs[p] + Complex.Conjugate(logs[q])));
                product += (cell.ModelResidual * Complex.Conjugate(gain)).Real;
                power += cell.ModelPower * gain.Magnitude * gain.Magnitude;
                (isSolved[p], isSolved[q]) = cell.ModelPower > 0 ? (true, true) : (isSolved[p], isSolved[q]);
            }

            (errors[interval], weights[interval]) = (power > 0 ? (product / power) - 1 : 0, power / whiteVariance);
        }

        var smoother = new WalkSmoother(intervals.Steps, WidestVariance, 1);
        double rate = options.IntervalSeconds is null ? smoother.Choose(errors, weights).Rate : double.PositiveInfinity;
        (Complex[] smooth, _, double parameters) = smoother.Smooth(errors, weights, rate);
        if (parameters == 0)
        {
            return own.Gains;
        }

        logs = [.. logs.Select((log, at) => log + (Math.Log(Math.Max(LeastFactor, 1 + smooth[at / count].Real)) / 2))];
        GainTable gains = own.Gains ?? intervals.Table([logs], isSolved, 0);
        return gains with
        {
            Logs = [intervals.Spread(logs), .. gains.Logs[1..]],
            Parameters = gains.Parameters + parameters,
        };
    }
}
