using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>One Gauss-Newton step for a delay across the band or for gains of each window.</summary>
/// <param name="intervals">The interval of each of the set's times.</param>
internal sealed class BandGains(MeasurementOperator data, SolutionIntervals intervals, double whiteVariance, Job job)
{
    private int AntennaCount => data.Set.Antennas.Count;

    /// <summary>Takes whichever of the two the residuals ask for more.</summary>
    public GainSolution Solve(Explanation model, bool withAmplitudes)
    {
        if (Profiles().ToArray() is not [_, ..] profiles)
        {
            return new GainSolution(null, 0);
        }

        var sums = new GainSums(data, model, intervals.OfTimes, [], Array.ConvertAll(profiles, one => one.Values), job);
        var present =
            new GainSolver(sums, intervals.StartOf(model.Instrument.Gains), intervals.Steps, true, whiteVariance);
        GainTable old = model.Instrument.Gains ?? intervals.Table(present);
        double noise = present.Closure().VarianceOver(Math.Sqrt(intervals.Steps.Length), ofAmplitudes: false);
        IEnumerable<Term> terms = profiles.Select((profile, at) =>
        {
            bool isWindow = profile.Name != GainTable.Delay;
            int known = Array.IndexOf(old.Names, profile.Name);
            Complex[] logs = intervals.Gather(known >= 0 ? old.Logs[known + 1] : new Complex[old.Logs[0].Length]);
            double evidence = Improve(logs, sums.Spectral[at], noise, isWindow, isAmplitude: false)
                + (isWindow && withAmplitudes ? Improve(logs, sums.Spectral[at], noise, isWindow, isAmplitude: true)
                    : 0);
            return new Term(profile.Name, profile.Values, intervals.Spread(logs), evidence);
        });
        Term[] best =
            [.. terms.GroupBy(term => term.Name == GainTable.Delay).MaxBy(kind => kind.Sum(one => one.Evidence))!];
        IEnumerable<Term> others =
            old.Names.Select((name, at) => new Term(name, old.Profiles[at], old.Logs[at + 1], 0));
        Term[] all = [.. others.ExceptBy(best.Select(term => term.Name), term => term.Name), .. best];
        GainTable gains = old with
        {
            Logs = [old.Logs[0], .. all.Select(term => term.Logs)],
            Profiles = Array.ConvertAll(all, term => term.Profile),
            Names = Array.ConvertAll(all, term => term.Name),
        };
        return new GainSolution(gains, best.Sum(term => term.Evidence));
    }

    // Mends the amplitudes or the phases in place, and returns how much the residuals asked for that.
    private double Improve(Complex[] logs, ModelSums[] cells, double noise, bool isWindow, bool isAmplitude)
    {
        double ChangeOf(ModelSums cell)
        {
            Complex ratio = cell.ModelPower > 0 ? 1 + (cell.ModelResidual / cell.ModelPower) : 1;
            return isAmplitude ? ratio.Magnitude - 1 : isWindow ? ratio.Phase : ratio.Imaginary;
        }

        // What all amplitudes share in one window is the spectrum of the sky.
        double[] changes = Array.ConvertAll(cells, ChangeOf);
        double[] shared = [.. changes.Chunk(AntennaCount).Select(all => isAmplitude ? all.Average() : 0)];

        // All antennas move at once, and each sees the others' errors as well as its own.
        (double share, double evidence) = ((AntennaCount - 1.0) / AntennaCount, 0);
        var smoother = new WalkSmoother(intervals.Steps, 1, 1);
        for (int antenna = 0; antenna < AntennaCount; antenna++)
        {
            int[] places = [.. shared.Select((_, interval) => (interval * AntennaCount) + antenna)];
            Complex[] steps =
                Array.ConvertAll(places, at => (Complex)(share * (changes[at] - shared[at / AntennaCount])));
            Complex[] values =
                [.. places.Zip(steps, (at, step) => step + (isAmplitude ? logs[at].Real : logs[at].Imaginary))];
            double[] weights = Array.ConvertAll(places, at => cells[at].ModelPower / noise);
            Complex[] smooth = smoother.Smooth(values, weights, smoother.Choose(values, weights).Rate).Values;
            evidence += smoother.Choose(steps, weights).Evidence;
            foreach ((int at, Complex value) in places.Zip(smooth))
            {
                logs[at] = isAmplitude ? new(value.Real, logs[at].Imaginary) : new(logs[at].Real, value.Real);
            }
        }

        return evidence;
    }

    private IEnumerable<(string Name, double[] Values)> Profiles()
    {
        VisibilitySet set = data.Set;
        int[] windows = [.. set.Observation.Layouts.SelectMany(layout => layout.Windows)];
        double[] hz = set.Survey.FrequenciesHz;
        if (set.ChannelCount > set.Windows.Count)
        {
            double middleHz = Vectors.Dot(hz, data.Samples.ChannelWeights);
            double bandHz = set.MaxFrequencyHz - set.MinFrequencyHz;
            yield return (GainTable.Delay, Array.ConvertAll(hz, own => (own - middleHz) / bandHz));
        }

        foreach (int window in set.Windows.Count > 1 ? set.Windows : [])
        {
            yield return (GainTable.NameOfWindow(window), Array.ConvertAll(windows, own => own == window ? 1.0 : 0));
        }
    }

    private sealed record Term(string Name, double[] Profile, Complex[] Logs, double Evidence);
}
