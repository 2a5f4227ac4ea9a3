using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// The error of a burst's flux, from how the baselines disagree about it. A point on the sky gives all of them the same
/// real flux. So this noise belongs to the burst's own time, duration and band, and it takes in whatever is not such a
/// point: errors that last a scan, wild samples, one bad baseline, interference, and the sidelobes of other sources.
/// </summary>
internal sealed class BaselineScatter
{
    // More degrees of freedom than this no longer lower the threshold by a thousandth.
    private const int AmpleDegrees = 20_000;

    public BaselineScatter(SnapshotStore store, SourceCurve curve, Pulses pulses)
    {
        int[] windows = Windows(pulses, store.Axes.Count, AmpleDegrees / (2 * store.BaselineCount));
        Tally[] tallies = [.. Enumerable.Range(0, windows.Max() + 1)
            .Select(_ => new Tally(store.BaselineCount, store.Taper is not null))];
        double[] shares = [.. Enumerable.Range(0, store.Axes.BandCount).Select(band => curve.ShareIn(band, pulses))];
        store.InOrder((time, bands) =>
        {
            for (int band = pulses.Bands.First; band < pulses.Bands.End; band++)
            {
                // The burst is measured against the rest of the track. The other windows only show their noise.
                tallies[0].Add(
                    bands[band], curve.Place, curve.Scales[band][time], (windows[time] == 0 ? 1 : 0) - shares[band]);
                if (windows[time] > 0)
                {
                    tallies[windows[time]].Add(bands[band], curve.Place, curve.Scales[band][time], 1);
                }
            }
        });

        (double variance, double degrees) = tallies[0].Noise();
        (double Variance, double Degrees)[] all =
            [.. tallies.Select(tally => tally.Noise()).Where(noise => noise is ( > 0, > 0))];
        double borrowed = BorrowedDegrees(all);
        if (borrowed > 0)
        {
            double usual = all.Sum(noise => noise.Variance * noise.Degrees) / all.Sum(noise => noise.Degrees);
            variance = Math.Max(variance, ((degrees * variance) + (borrowed * usual)) / (degrees + borrowed));
        }

        (ErrorJy, Degrees) = (Math.Sqrt(variance / tallies[0].Weights.Sum()), degrees + borrowed);
    }

    public double ErrorJy { get; }

    /// <summary>Those of <see cref="ErrorJy"/>.</summary>
    public double Degrees { get; }

    /// <summary>The Gaussian deviate that is as rare as a value of Student's t, by Wallace's bound.</summary>
    public static double SigmasOf(double t, double degrees) =>
        degrees > 1 && double.IsFinite(t) ? Math.Sqrt((degrees - 0.5) * double.LogP1(t * t / degrees)) : 0;

    // Few baselines tell their own scatter poorly. Windows of the same length help, as far as they all have the same
    // noise: Smyth's moderated t, with the spread of their log variances taken a standard error high.
    private static double BorrowedDegrees((double Variance, double Degrees)[] windows)
    {
        if (windows.Length < 3)
        {
            return 0;
        }

        double expected = windows.Average(window => 2 / window.Degrees);
        double spread = windows.Select(window => Math.Log(window.Variance)).Variance();
        return 2 / (Math.Max(0, spread - expected) + (spread * Math.Sqrt(2.0 / (windows.Length - 1)))
            + (2.0 / AmpleDegrees));
    }

    // The pulses are window 0. The others are the same pulses moved by whole widths, the nearest first; −1 is none.
    private static int[] Windows(Pulses pulses, int count, int most)
    {
        int[] windows = [.. Enumerable.Repeat(-1, count)], own = [.. pulses.Integrations];
        int width = pulses.Runs.Max(run => run.Count);
        for (int turn = 0, window = 0; window <= most && turn / 2 * width < count; turn++)
        {
            int shift = (turn % 2 == 0 ? 1 : -1) * ((turn + 1) / 2) * width;
            int[] free =
                [.. own.Select(time => time + shift).Where(time => time >= 0 && time < count && windows[time] < 0)];
            if (2 * free.Length > own.Length)
            {
                Array.ForEach(free, time => windows[time] = window);
                window++;
            }
        }

        return windows;
    }

    private sealed class Tally(int baselineCount, bool isTapered)
    {
        private readonly Complex[] sums = new Complex[baselineCount];

        public double[] Weights { get; } = new double[baselineCount];

        [MethodImpl(Hot)]
        public void Add(Snapshot band, Place place, double scale, double template)
        {
            for (int at = 0; at < band.Count; at += Lanes)
            {
                (Floats real, Floats imaginary) = band.Turned(at, place);
                for (int lane = 0; lane < Lanes; lane++)
                {
                    sums[band.Baselines[at + lane]] += new Complex(real[lane], imaginary[lane]) * (scale * template);
                    Weights[band.Baselines[at + lane]] += band.Weights[at + lane] * scale * template * template;
                }
            }
        }

        /// <summary>The variance found over that which the weights claim, and its degrees of freedom.</summary>
        public (double Variance, double Degrees) Noise()
        {
            double total = Weights.Sum(), fluxJy = sums.Sum(sum => sum.Real) / total, squares = 0;
            for (int baseline = 0; baseline < sums.Length; baseline++)
            {
                // A heavy baseline pulls the mean towards itself, and so hides some of its own error.
                Complex error = sums[baseline] - (fluxJy * Weights[baseline]);
                squares += (error.Real * error.Real / Math.Max(1e-6, 1 - (Weights[baseline] / total)))
                    + (error.Imaginary * error.Imaginary);
            }

            // A taper scales a baseline's sum, and so enters its variance twice.
            double[] variances = isTapered ? Vectors.Product(Weights, Weights) : Weights;
            return (squares / (2 * total), (2 * Math.Pow(variances.Sum(), 2) / Vectors.Dot(variances, variances)) - 1);
        }
    }
}
