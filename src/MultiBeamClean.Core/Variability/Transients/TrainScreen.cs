using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability.Transients;

/// <summary>A period and a pulse width, as good as the bins of a fast fold.</summary>
internal sealed record RoughTrain(TimeRange Track, double PeriodSeconds, double WidthSeconds);

/// <summary>
/// Folds light curves at every period. Longer periods are folded in longer bins, which keeps the work linear in time.
/// </summary>
internal sealed unsafe class TrainScreen
{
    // Pulses of under 1% of their period lose some strength to the bins. Such a train has few pulses, so they are
    // bright.
    private const int MostBins = 128, LeastBins = 16;

    private const int NoiseGroups = 16;

    private readonly SearchAxes axes;
    private readonly List<Octave> octaves = [];
    private readonly int workLength, mostSums;

    public TrainScreen(SearchAxes axes, SearchLimits limits)
    {
        this.axes = axes;
        foreach (TimeRange track in limits.Tracks)
        {
            double longest = Math.Min(limits.MaxPeriodSeconds, axes.SpanSeconds(track.First, track.Count) / 2);

            // Gaps cost as much to fold as data, so a track of short scans gets fewer bins. So does one with too few
            // integrations to put a train's worth in each.
            double filled = track.Count * axes.StepSeconds / axes.SpanSeconds(track.First, track.Count);
            int mostBins = 2 * (int)(Math.Clamp(
                Math.Min(filled * MostBins, track.Count / TrainFit.LeastPulses), LeastBins, MostBins) / 2);
            for (int merged = 1; merged == 1 || merged * axes.StepSeconds * (mostBins / 2) < longest; merged *= 2)
            {
                double binSeconds = merged * axes.StepSeconds;
                int[] bins = [.. axes.Seconds[track.First..track.End]
                    .Select(seconds =>
                        (int)Math.Round((seconds - axes.Seconds[track.First]) / axes.StepSeconds) / merged)];
                int least = Math.Max(merged == 1 ? 2 : mostBins / 2, (int)(limits.MinPeriodSeconds / binSeconds));
                int most = (int)Math.Min(Math.Min(mostBins - 1, bins[^1]), longest / binSeconds);
                FastFold[] folds =
                [
                    .. from period in Enumerable.Range(least, Math.Max(0, most - least + 1))
                       let widths = limits.Widths(period / 2, binSeconds)
                           .Where(width => limits.Allows(width * binSeconds)
                               || (width == 1 && binSeconds > limits.MaxSeconds)).ToArray()
                       where widths.Length > 0
                       select new FastFold(bins[^1] + 1, period, widths),
                ];
                octaves.AddRange(folds.Length > 0 ? [new Octave(track, binSeconds, bins, folds)] : []);
            }
        }

        workLength = octaves.Select(octave => 3 * octave.AreaLength).DefaultIfEmpty().Max();
        mostSums = octaves.SelectMany(octave => octave.Folds).Select(fold => fold.Starts[^1]).DefaultIfEmpty().Max();
    }

    /// <summary>The strongest fold of either sign at each pixel, in the whole band, as a share of the level.</summary>
    public float[] Scores(SnapshotCube cube, double level, Job job)
    {
        double[] weights = cube.Weights.Aggregate((sum, band) => Vectors.Sum(sum, 1, band));
        var scores = new float[cube.GroupCount * Lanes];
        foreach (Octave octave in octaves)
        {
            float[][] factors = Factors(octave, weights);
            float[] shares = Shares(octave, weights);
            MeasureNoise(octave, cube, shares, factors, level);
            job.For(cube.GroupCount, () => new Scratch(this), (group, scratch) =>
            {
                cube.Read(group, scratch.Curves);
                Bin(octave, scratch, axes.BandCount, shares);
                Floats best = Vector256.Create(scores, group * Lanes);
                for (int at = 0; at < factors.Length; at++)
                {
                    octave.Folds[at].Sum(scratch.Work, scratch.Sums);
                    best = Vector256.Max(best, Best(scratch.Sums, factors[at]));
                }

                best.CopyTo(scores, group * Lanes);
            });
        }

        return scores;
    }

    /// <summary>The best fold of one curve, given as weight × flux, or null if none is positive.</summary>
    public RoughTrain? Best(double[] sums, double[] weights)
    {
        using var scratch = new Scratch(this);
        (RoughTrain? best, float most) = (null, 0);
        foreach (Octave octave in octaves)
        {
            float[][] factors = Factors(octave, weights);
            scratch.Load(sums);
            Bin(octave, scratch, 1, Shares(octave, weights));
            foreach ((FastFold fold, float[] scales) in octave.Folds.Zip(factors))
            {
                fold.Sum(scratch.Work, scratch.Sums);
                for (int at = 0; at < scales.Length; at++)
                {
                    if (scratch.Sums[at].ToScalar() * scales[at] is var score && score > most)
                    {
                        (double period, int width) = fold.Describe(at);
                        (best, most) =
                            (new(octave.Track, period * octave.BinSeconds, width * octave.BinSeconds), score);
                    }
                }
            }
        }

        return best;
    }

    private static float[] Shares(Octave octave, double[] weights)
    {
        double[] own = weights[octave.Track.First..octave.Track.End];
        double total = own.Sum();
        return Array.ConvertAll(own, weight => weight > 0 ? (float)(weight / total) : 0);
    }

    [MethodImpl(Hot)]
    private static Floats Best(Floats* sums, float[] factors)
    {
        // Two maxima, so that one need not wait for the other.
        Floats even = Floats.Zero, odd = Vector256.Abs(sums[factors.Length - 1]) * factors[^1];
        for (int at = 0; at + 1 < factors.Length; at += 2)
        {
            even = Vector256.MaxNative(even, Vector256.Abs(sums[at]) * factors[at]);
            odd = Vector256.MaxNative(odd, Vector256.Abs(sums[at + 1]) * factors[at + 1]);
        }

        return Vector256.Max(even, odd);
    }

    // One over the noise of each sum, from the same folds of the weights, so that gaps count as they should.
    private float[][] Factors(Octave octave, double[] weights)
    {
        using var scratch = new Scratch(this);
        scratch.Load(weights);
        Bin(octave, scratch, 1, new float[octave.Track.Count]);
        double total = weights[octave.Track.First..octave.Track.End].Sum();
        return Array.ConvertAll(octave.Folds, fold =>
        {
            fold.Sum(scratch.Work, scratch.Sums);
            var factors = new float[fold.Starts[^1]];
            for (int at = 0; at < factors.Length; at++)
            {
                double variance = BoxWeights.Variance(scratch.Sums[at].ToScalar(), total);
                factors[at] = variance > 0 ? (float)(1 / Math.Sqrt(variance)) : 0;
            }

            return factors;
        });
    }

    // Fringes and slow errors make some periods and widths noisier than the weights say.
    private void MeasureNoise(Octave octave, SnapshotCube cube, float[] shares, float[][] factors, double level)
    {
        using var scratch = new Scratch(this);
        int[] sample = cube.SampleGroups(NoiseGroups);
        double[][] squares = Array.ConvertAll(octave.Folds, fold => new double[fold.Widths.Length]);
        foreach (int group in sample)
        {
            cube.Read(group, scratch.Curves);
            Bin(octave, scratch, axes.BandCount, shares);
            foreach ((FastFold fold, float[] scales, double[] totals) in octave.Folds.Zip(factors, squares))
            {
                fold.Sum(scratch.Work, scratch.Sums);
                for (int width = 0, at = 0; width < totals.Length; width++)
                {
                    for (; at < fold.Starts[width + 1]; at++)
                    {
                        totals[width] += Vector256.Dot(scratch.Sums[at], scratch.Sums[at]) * scales[at] * scales[at];
                    }
                }
            }
        }

        foreach ((FastFold fold, float[] scales, double[] totals) in octave.Folds.Zip(factors, squares))
        {
            for (int width = 0; width < totals.Length; width++)
            {
                Span<float> own = scales.AsSpan(fold.Starts[width]..fold.Starts[width + 1]);
                double variance =
                    totals[width] / ((double)sample.Length * Lanes * Math.Max(1, own.Length - own.Count(0f)));
                System.Numerics.Tensors.TensorPrimitives.Divide(
                    own, (float)(level * Math.Sqrt(Math.Max(1, variance))), own);
            }
        }
    }

    // Sums the sub-bands into the bins of the track, less the track's own mean.
    [MethodImpl(Hot)]
    private void Bin(Octave octave, Scratch scratch, int bandCount, float[] shares)
    {
        new Span<Floats>(scratch.Work, octave.AreaLength).Clear();
        Floats total = Floats.Zero;
        for (int band = 0; band < bandCount; band++)
        {
            Floats* curve = scratch.Curves + (band * axes.Count) + octave.Track.First;
            for (int time = 0; time < shares.Length; time++)
            {
                scratch.Work[octave.Bins[time]] += curve[time];
                total += curve[time];
            }
        }

        for (int time = 0; time < shares.Length; time++)
        {
            scratch.Work[octave.Bins[time]] -= total * shares[time];
        }
    }

    /// <param name="Bins">The bin of each integration of the track.</param>
    private sealed record Octave(TimeRange Track, double BinSeconds, int[] Bins, FastFold[] Folds)
    {
        public int AreaLength => FastFold.AreaLength(Bins[^1] + 1);
    }

    private sealed class Scratch : IDisposable
    {
        private readonly NativeBuffer<Floats> memory;

        public Scratch(TrainScreen screen)
        {
            long curveLength = (long)screen.axes.Count * screen.axes.BandCount;
            memory = new(curveLength + screen.workLength + screen.mostSums);
            Curves = memory.Pointer;
            Work = Curves + curveLength;
            Sums = Work + screen.workLength;
        }

        public Floats* Curves { get; }

        public Floats* Work { get; }

        public Floats* Sums { get; }

        public void Load(double[] curve)
        {
            for (int time = 0; time < curve.Length; time++)
            {
                Curves[time] = Splat((float)curve[time]);
            }
        }

        public void Dispose() => memory.Dispose();
    }
}
