namespace MultiBeamClean.Bases;

/// <summary>
/// The spectrum (ν/ν₀)^α in the steady orthonormal terms. The ratio of the second term to the first rises with α, and
/// these two have the least noise, so the ratio is the measure of a spectral index.
/// </summary>
internal sealed class PowerLaws
{
    private const double WidestIndex = 10, IndexStep = 0.05;

    private readonly double[] logFrequencies;
    private readonly double[][] functions;
    private readonly GramFactor factor;
    private readonly double[] indices, ratios;

    public PowerLaws(BoundBasis basis, TermSpace terms)
    {
        double[] channelsHz = [.. basis.ChannelsHz.Where((_, channel) => channel % (1 + (basis.ChannelsHz.Length / 512)) == 0)];
        logFrequencies = Array.ConvertAll(channelsHz, hz => Math.Log(hz / basis.MidFrequencyHz));
        functions = Vectors.Transpose(Array.ConvertAll(channelsHz, hz => terms.Values(term => basis.Term(term, basis.TimesMjd[0], hz))[..terms.SteadyCount]));
        factor = new GramFactor(Array.ConvertAll(functions, row => Vectors.Multiply(functions, row)), 1e-12);
        indices = terms.SteadyCount < 2 ? [] : [.. Enumerable.Range(0, (int)(2 * WidestIndex / IndexStep) + 1).Select(step => (step * IndexStep) - WidestIndex)];
        ratios = Array.ConvertAll(indices, index => Coefficients(index) is var power ? power[1] / power[0] : 0);
    }

    /// <summary>For 1 Jy at the middle of the band.</summary>
    public double[] Coefficients(double index) => Project(logFrequency => Math.Exp(index * logFrequency));

    /// <summary>Their derivatives by the index.</summary>
    public double[] Slopes(double index) => Project(logFrequency => logFrequency * Math.Exp(index * logFrequency));

    /// <summary>The mix of the first two terms, and so with hardly more noise than the first, that gives the mid-band flux exactly for α = 0 and α = −1.</summary>
    public double[] MidBandTerms()
    {
        double[] steep = Coefficients(-1), mix = new double[steep.Length];
        (mix[0], mix[1]) = (1, (1 - steep[0]) / steep[1]);
        return mix;
    }

    /// <summary>NaN where no plausible power law has this ratio of second term to first.</summary>
    public double IndexOf(double ratio) => ratios.Length > 0 && ratio > ratios[0] && ratio < ratios[^1] ? BasisCurve.Interpolate(ratios, indices, ratio) : double.NaN;

    /// <summary>The error of the index, given the two terms and their variances and covariance.</summary>
    public double ErrorOf(double first, double second, double firstVariance, double secondVariance, double covariance)
    {
        double ratio = second / first, nudge = 1e-4 * (ratios[^1] - ratios[0]);
        double variance = secondVariance - (2 * ratio * covariance) + (ratio * ratio * firstVariance);
        return (IndexOf(ratio + nudge) - IndexOf(ratio)) / nudge * Math.Sqrt(variance) / Math.Abs(first);
    }

    private double[] Project(Func<double, double> spectrum) => factor.Solve(Vectors.Multiply(functions, Array.ConvertAll(logFrequencies, value => spectrum(value))));
}
