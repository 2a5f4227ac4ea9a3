using System.Numerics;
using MultiBeamClean.Instrument;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Gains can hold a model in the wrong place, but only at one frequency. The rest of the shift looks like delays that
/// turn with the Earth, and is told from the instrument's delays by that turning.
/// </summary>
internal static class BandShift
{
    // Delays that wander have some part along a shift by chance.
    private const double LeastShare = 0.5;

    /// <summary>How far the sky lies from the model. Null unless that explains most of how the delays change.</summary>
    /// <param name="uvSeconds">Σ w |M|² (u + iv) for each interval and baseline.</param>
    /// <param name="gains">Those that the residuals of the sums are corrected for.</param>
    public static (double L, double M)? Of(
        BandSums sums, Complex[] uvSeconds, GainTable gains, double bandHz, double whiteVariance)
    {
        BandTerm slope = sums.Bands.Slope;
        (Complex[] residuals, double[] weights) = sums.Project(slope, sums.Cells);
        double[] applied = SlopesOf(gains, sums, slope);
        (double uu, double uv, double vv, double uy, double vy, double yy) = (0, 0, 0, 0, 0, 0);
        int count = weights.Count(weight => weight > 0);
        foreach ((int baseline, (int p, int q)) in sums.Pairs.Index())
        {
            (double Weight, Complex Turn, double Radians)[] track = [..
                from interval in Enumerable.Range(0, sums.IntervalCount)
                let at = (interval * sums.Pairs.Length) + baseline
                where weights[at] > 0
                let power = sums.Cells.Skip(at * sums.Bands.Count).Take(sums.Bands.Count).Sum(cell => cell.ModelPower)
                let known = applied[(interval * sums.AntennaCount) + p] - applied[(interval * sums.AntennaCount) + q]
                select (weights[at] / whiteVariance, Math.Tau * bandHz * uvSeconds[at] / power,
                    known + (residuals[at].Imaginary / weights[at]))];
            double total = track.Sum(one => one.Weight);
            double meanRadians = track.Sum(one => one.Weight * one.Radians) / total;
            Complex meanTurn = track.Aggregate(Complex.Zero, (sum, one) => sum + (one.Weight * one.Turn)) / total;
            foreach ((double weight, Complex turn, double radians) in track)
            {
                (double u, double v, double y) =
                    ((turn - meanTurn).Real, (turn - meanTurn).Imaginary, radians - meanRadians);
                (uu, uv, vv) = (uu + (weight * u * u), uv + (weight * u * v), vv + (weight * v * v));
                (uy, vy, yy) = (uy + (weight * u * y), vy + (weight * v * y), yy + (weight * y * y));
            }
        }

        double determinant = (uu * vv) - (uv * uv);
        (double l, double m) = (((vv * uy) - (uv * vy)) / determinant, ((uu * vy) - (uv * uy)) / determinant);

        // The white noise is too low where gains have fitted some of it, and too high before these errors are out.
        double gain = (l * uy) + (m * vy), scatter = (yy - gain) / count;
        double closure = sums.Closure(slope, sums.Cells, whiteVariance).VarianceOver(1, false) / whiteVariance;
        double excess = yy - (Math.Min(scatter, closure) * Objective.PriceOf(1, Math.Max(1, count)));
        return determinant > 0 && gain > Math.Max(scatter * Objective.PriceOf(1, 2), LeastShare * excess)
            ? (l, m)
            : null;
    }

    // The radians across the band that a table's terms amount to, as [interval × antennas + antenna].
    private static double[] SlopesOf(GainTable gains, BandSums sums, BandTerm slope)
    {
        var slopes = new double[sums.IntervalCount * sums.AntennaCount];
        foreach ((double[] profile, Complex[] logs) in gains.Profiles.Zip(gains.Logs[1..]))
        {
            double[] phases = Array.ConvertAll(sums.Intervals.Gather(logs), log => log.Imaginary);
            Vectors.AddScaled(slopes, sums.Bands.MultipleIn(profile, slope), phases);
        }

        return slopes;
    }
}
