namespace MultiBeamClean.Variability.Transients;

/// <summary>The variances of boxcar sums over curves whose mean has been taken out.</summary>
/// <param name="weights">Inverse variances, [sub-band][integration].</param>
internal sealed class BoxWeights(double[][] weights)
{
    private readonly double[][] running = Array.ConvertAll(weights, RunningSums);

    /// <summary>The sums of the first 0, 1, 2... values.</summary>
    public static double[] RunningSums(double[] values)
    {
        var sums = new double[values.Length + 1];
        for (int at = 0; at < values.Length; at++)
        {
            sums[at + 1] = sums[at] + values[at];
        }

        return sums;
    }

    /// <summary>
    /// For a boxcar that has this much of the total weight. It is 0 if only rounding is left on either side.
    /// </summary>
    public static double Variance(double inside, double total) =>
        Math.Min(inside, total - inside) > 1e-5 * total ? inside * (1 - (inside / total)) : 0;

    public double Variance(TimeRange box, BandRange bands)
    {
        double variance = 0;
        for (int band = bands.First; band < bands.End; band++)
        {
            variance += Variance(running[band][box.End] - running[band][box.First], running[band][^1]);
        }

        return variance;
    }
}
