using System.Runtime.CompilerServices;

namespace MultiBeamClean.Variability.Transients;

/// <summary>The weighted mean squares of u, v and w, which set the width of the natural beam and of a facet.</summary>
internal sealed class Coverage
{
    public Coverage(SnapshotStore store)
    {
        double[][] sums = Vectors.Zeros<double>(store.Axes.Count, 5);
        BaselineCounts = new double[store.Axes.Count];
        store.ForEach(() => new double[store.BaselineCount], (time, bands, weights) =>
        {
            Array.Clear(weights);
            Array.ForEach(bands, band => Add(band, sums[time], weights));
            BaselineCounts[time] =
                sums[time][0] > 0 ? sums[time][0] * sums[time][0] / Vectors.Dot(weights, weights) : 0;
        });
        double[] total = sums.Aggregate((sum, next) => Vectors.Sum(sum, 1, next));
        (UU, UV, VV, WW) = (total[1] / total[0], total[2] / total[0], total[3] / total[0], total[4] / total[0]);
    }

    public double UU { get; }

    public double UV { get; }

    public double VV { get; }

    public double WW { get; }

    /// <summary>In each integration, the number of equal baselines whose sidelobes would be as strong.</summary>
    public double[] BaselineCounts { get; }

    /// <summary>
    /// The square of a distance, in full widths of the Gaussian that fits the top of the natural beam.
    /// </summary>
    public double SquaredWidths(Place a, Place b)
    {
        (double l, double m) = (a.L - b.L, a.M - b.M);
        return Math.Tau * Math.Tau * ((UU * l * l) + (2 * UV * l * m) + (VV * m * m)) / (8 * Math.Log(2));
    }

    [MethodImpl(Simd.Hot)]
    private static void Add(Snapshot band, double[] sums, double[] baselineWeights)
    {
        double total = 0, uu = 0, uv = 0, vv = 0, ww = 0;
        for (int at = 0; at < band.Count; at++)
        {
            (double weight, double u, double v, double w) = (band.Weights[at], band.U[at], band.V[at], band.W[at]);
            (total, ww) = (total + weight, ww + (weight * w * w));
            (uu, uv, vv) = (uu + (weight * u * u), uv + (weight * u * v), vv + (weight * v * v));
            baselineWeights[band.Baselines[at]] += weight;
        }

        Vectors.AddScaled(sums, 1, [total, uu, uv, vv, ww]);
    }
}
