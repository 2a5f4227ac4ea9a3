using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution;

/// <summary>A steady point source between the pixels, with one coefficient for each term.</summary>
/// <param name="Covariance">That of the coefficients, once the point has had its final fit.</param>
internal sealed record SteadyPoint(double L, double M, double[] Coefficients, double[][]? Covariance = null);

/// <summary>The part of a point source that varies. Its weighted mean is zero; the steady model holds the rest.</summary>
/// <param name="Curves">[term][time].</param>
/// <param name="Variances">Those of <paramref name="Curves"/>, the error of the mean included.</param>
/// <param name="Shape">How the curve is described, in words.</param>
/// <param name="LogTail">The log probability that noise at one position varies this much.</param>
/// <param name="Trials">The number of positions among which it was found.</param>
internal sealed record VariablePart(double L, double M, double[][] Curves, double[][] Variances, string Shape, double RmsJy, double LogTail, double Trials);

/// <summary>What the clean has found, in orthonormal terms and Jy.</summary>
/// <param name="Pixels">The pixels that have components, as ascending indices.</param>
/// <param name="Coefficients">[pixel's place in <paramref name="Pixels"/>][term].</param>
internal sealed record SkyModel(int[] Pixels, double[][] Coefficients, SteadyPoint[] Points, VariablePart[] Variables)
{
    public static SkyModel Empty { get; } = new([], [], [], []);

    public bool IsEmpty => Pixels.Length + Points.Length + Variables.Length == 0;

    /// <summary>This model with scale × the pixel components of another.</summary>
    public SkyModel Plus(double scale, SkyModel step)
    {
        var sum = new SortedDictionary<int, double[]>(Pixels.Zip(Coefficients).ToDictionary());
        foreach ((int pixel, double[] added) in step.Pixels.Zip(step.Coefficients))
        {
            sum[pixel] = Vectors.Sum(sum.GetValueOrDefault(pixel) ?? new double[added.Length], scale, added);
        }

        return this with { Pixels = [.. sum.Keys], Coefficients = [.. sum.Values] };
    }

    /// <summary>The pixel components and steady points together.</summary>
    public IEnumerable<SteadyPoint> Components(ImageGeometry geometry) =>
        Pixels.Zip(Coefficients, (pixel, coefficients) => new SteadyPoint(geometry.LOf(pixel % geometry.Width), geometry.MOf(pixel / geometry.Width), coefficients)).Concat(Points);

    /// <summary>The same coefficients of the user's terms, in a space that has all of them by name.</summary>
    public SkyModel Rebased(TermSpace from, TermSpace to)
    {
        int[] sources = Array.ConvertAll(to.Names, name => Array.IndexOf(from.Names, name));
        double[] Convert(double[] orthonormal)
        {
            double[] user = from.ToUser(orthonormal);
            return to.FromUser(Array.ConvertAll(sources, source => source < 0 ? 0 : user[source]));
        }

        return this with { Coefficients = Array.ConvertAll(Coefficients, Convert) };
    }
}
