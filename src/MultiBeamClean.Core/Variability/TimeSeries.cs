using MultiBeamClean.Bases;

namespace MultiBeamClean.Variability;

/// <param name="Cost">χ² plus the price of the parameters.</param>
/// <param name="Variances">In units of the noise scale.</param>
internal sealed record CurveFit(double[] Values, double[] Variances, double Cost, string Shape);

/// <summary>
/// Describes a noisy curve with as few parameters as it supports: cosines or polynomials where it is smooth, and its
/// own measured steps where those do better. Each epoch is described apart from the others.
/// </summary>
internal sealed class TimeSeries
{
    private const int MostTerms = 48;

    // Between Akaike's 2, which keeps noise, and Schwarz's ln n, which cuts off real terms and so biases the curve.
    private const double TermPrice = 4;

    private readonly double[] weights;
    private readonly (Range Times, (string Name, OrthonormalSeries Series)[] Families)[] epochs;

    /// <param name="weights">The inverse variances, up to one scale. Times without data have none.</param>
    public TimeSeries(double[] timesMjd, double[] weights)
    {
        this.weights = weights;
        int[] starts = [.. TimeAxis.EpochStarts(timesMjd), timesMjd.Length];
        epochs = [.. starts.Zip(starts.Skip(1), (start, end) => start..end).Select(times => (times, new[]
        {
            ("cosines", Family(timesMjd[times], weights[times], (order, x) => double.CosPi(order * x), MostTerms)),
            ("polynomials", Family(timesMjd[times], weights[times], (order, x) => BoundBasis.Chebyshev(order, (2 * x) - 1), MostTerms)),
        }))];
    }

    /// <summary>The first functions of a family, orthonormal over the times.</summary>
    private static OrthonormalSeries Family(
        double[] timesMjd, double[] weights, Func<int, double, double> function, int mostTerms)
    {
        var axis = TimeAxis.Of(timesMjd);
        double[] positions = Array.ConvertAll(timesMjd, axis.PositionOf);
        var series = new OrthonormalSeries(weights);
        for (int order = 0; order < Math.Min(mostTerms, timesMjd.Length); order++)
        {
            series.TryAdd([.. positions.Select((x, time) => weights[time] > 0 ? function(order, x) : 0)], 1e-6);
        }

        return series;
    }

    /// <param name="noiseScale">The variance of a value of unit weight.</param>
    public CurveFit Fit(double[] values, double noiseScale)
    {
        CurveFit[] fits = Array.ConvertAll(epochs, epoch => epoch.Families
            .Select(family => FitSmooth(values[epoch.Times], weights[epoch.Times], family.Name, family.Series, noiseScale))
            .Append(MeasuredSteps.Fit(values[epoch.Times], weights[epoch.Times], noiseScale))
            .MinBy(fit => fit.Cost)!);
        string shape = fits.Length <= 3 ? string.Join("; ", fits.Select(fit => fit.Shape)) : Invariant($"a curve for each of {fits.Length} epochs");
        return new CurveFit([.. fits.SelectMany(fit => fit.Values)], [.. fits.SelectMany(fit => fit.Variances)], fits.Sum(fit => fit.Cost), shape);
    }

    /// <summary>The same, with a multiple of a known curve on offer too: a spectrum that keeps its shape as the source varies.</summary>
    public CurveFit Fit(double[] values, CurveFit template, double noiseScale)
    {
        CurveFit alone = FitIfCertain(values, noiseScale);
        double mean = Vectors.Dot(weights, template.Values) / weights.Sum();
        double[] swing = Array.ConvertAll(template.Values, value => value - mean), weighted = Vectors.Product(swing, weights);
        double norm = Vectors.Dot(weighted, swing);
        if (!(norm > 0))
        {
            return alone;
        }

        double multiple = Vectors.Dot(weighted, values) / norm;
        CurveFit rest = FitIfCertain(Vectors.Sum(values, -multiple, swing), noiseScale);
        return rest.Cost + TermPrice < alone.Cost
            ? rest with { Values = Vectors.Sum(rest.Values, multiple, swing), Variances = Vectors.Sum(rest.Variances, 1 / norm, Vectors.Product(swing, swing)) }
            : alone;
    }

    // A change of the spectrum is a finding of its own, so it must pay the price of one.
    private CurveFit FitIfCertain(double[] values, double noiseScale)
    {
        (CurveFit free, double total) = (Fit(values, noiseScale), weights.Sum());
        double mean = Vectors.Dot(weights, values) / total;
        double cost =
            TermPrice + (values.Zip(weights, (one, weight) => weight * Math.Pow(one - mean, 2)).Sum() / noiseScale);
        return cost < free.Cost + Objective.PriceOf(1)
            ? new CurveFit(Array.ConvertAll(values, _ => mean), Array.ConvertAll(values, _ => 1 / total), cost,
                "steady")
            : free;
    }

    private static CurveFit FitSmooth(double[] values, double[] weights, string name, OrthonormalSeries series, double noiseScale)
    {
        if (series.Functions.Count == 0)
        {
            return new CurveFit(new double[values.Length], new double[values.Length], 0, "no data");
        }

        double[] coordinates = series.Project(values);
        (int count, double gain, double bestGain) = (1, 0, 0);
        for (int term = 1; term < coordinates.Length; term++)
        {
            gain += (coordinates[term] * coordinates[term] / noiseScale) - TermPrice;
            (count, bestGain) = gain > bestGain ? (term + 1, gain) : (count, bestGain);
        }

        // The first terms left out are the likeliest to be real, and without them the errors would not cover the truth.
        int kept = count == 1 ? 1 : Math.Min(count + 2, coordinates.Length);
        double[] fitted = Vectors.MultiplyTransposed(series.Functions, coordinates.AsSpan(0, kept)), variances = new double[values.Length];
        foreach (double[] function in series.Functions.Take(kept))
        {
            Vectors.AddScaled(variances, 1.0, Vectors.Product(function, function));
        }

        double[] misfit = Vectors.Sum(values, -1, Vectors.MultiplyTransposed(series.Functions, coordinates.AsSpan(0, count)));
        double cost = (Vectors.Dot(Vectors.Product(misfit, weights), misfit) / noiseScale) + (TermPrice * count);
        return new CurveFit(fitted, variances, cost, kept == 1 ? "steady" : Invariant($"{kept} {name}"));
    }
}
