using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Statistics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// Runs boxcars along the light curve of every pixel. The noise of each boxcar is measured in its own image.
/// </summary>
internal sealed unsafe class BurstScreen(SearchAxes axes, TimeRange[][] boxesByWidth)
{
    // 4,096 pixels give the noise to about 1%.
    private const int NoiseGroups = 512;

    private readonly TimeRange[] boxes = [.. boxesByWidth.SelectMany(width => width)];

    /// <summary>
    /// The strongest boxcar of either sign at each pixel, as a share of the level for its range of sub-bands.
    /// </summary>
    /// <param name="ownShare">The share of an integration's RMS that is noise if a burst is just strong enough to
    /// see.</param>
    public float[] Scores(SnapshotCube cube, double[] levels, Func<int, double> ownShare, Job job)
    {
        int[] sample = cube.SampleGroups(NoiseGroups);
        var factors = new float[axes.Ranges.Length][];
        job.For(factors.Length, NewScratch, (range, scratch) =>
        {
            var squares = new Floats[boxes.Length];
            foreach (int group in sample)
            {
                cube.Read(group, scratch.Pointer);
                AddSquares(RunningSums(scratch.Pointer, axes.Ranges[range]), squares);
            }

            double[] variances = Array.ConvertAll(squares, sum => Vector256.Sum(sum) / ((double)sample.Length * Lanes));
            factors[range] =
                Factors(new BoxWeights(cube.Weights), axes.Ranges[range], variances, levels[range], ownShare);
        });

        var scores = new float[cube.GroupCount * Lanes];
        job.For(cube.GroupCount, NewScratch, (group, scratch) =>
        {
            cube.Read(group, scratch.Pointer);
            Floats best = Floats.Zero;
            for (int range = 0; range < factors.Length; range++)
            {
                best = Vector256.Max(best, Best(RunningSums(scratch.Pointer, axes.Ranges[range]), factors[range]));
            }

            best.CopyTo(scores, group * Lanes);
        });
        return scores;
    }

    private NativeBuffer<Floats> NewScratch() => new(((axes.BandCount + 1L) * axes.Count) + 1);

    // A boxcar has the noise that is usual for its width, or its own if that is more than a burst could have made it.
    private float[] Factors(
        BoxWeights weights, BandRange bands, double[] variances, double level, Func<int, double> ownShare)
    {
        var factors = new float[boxes.Length];
        int first = 0;
        foreach (TimeRange[] width in boxesByWidth)
        {
            double[] claimed = Array.ConvertAll(width, box => weights.Variance(box, bands));
            double[] ratios =
                [.. claimed.Select((variance, at) => variance > 0 ? Math.Sqrt(variances[first + at] / variance) : 0)];

            // Below the median, because a long burst is in most of the long boxcars.
            double usual = ratios.Where(ratio => ratio > 0).Quantile(1.0 / 3);
            for (int at = 0; at < width.Length; at++)
            {
                double ratio = Math.Max(usual, ratios[at] * ownShare(width[at].First + (width[at].Count / 2)));
                factors[first + at] = ratios[at] > 0 ? (float)(1 / (level * ratio * Math.Sqrt(claimed[at]))) : 0;
            }

            first += width.Length;
        }

        return factors;
    }

    [MethodImpl(Hot)]
    private Floats* RunningSums(Floats* curves, BandRange bands)
    {
        int count = axes.Count;
        Floats* sums = curves + (axes.BandCount * count);
        Floats total = sums[0] = Floats.Zero;
        for (int time = 0; time < count; time++)
        {
            Floats sum = Floats.Zero;
            for (int band = bands.First; band < bands.End; band++)
            {
                sum += curves[(band * count) + time];
            }

            sums[time + 1] = total += sum;
        }

        return sums;
    }

    [MethodImpl(Hot)]
    private void AddSquares(Floats* sums, Floats[] squares)
    {
        for (int at = 0; at < boxes.Length; at++)
        {
            Floats sum = sums[boxes[at].End] - sums[boxes[at].First];
            squares[at] = Fma(sum, sum, squares[at]);
        }
    }

    [MethodImpl(Hot)]
    private Floats Best(Floats* sums, float[] factors)
    {
        (Floats best, TimeRange[] all) = (Floats.Zero, boxes);
        for (int at = 0; at < all.Length; at++)
        {
            best = Vector256.MaxNative(best, Vector256.Abs(sums[all[at].End] - sums[all[at].First]) * factors[at]);
        }

        return best;
    }
}
