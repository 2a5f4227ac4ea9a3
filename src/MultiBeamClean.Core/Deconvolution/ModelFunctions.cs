using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution;

/// <summary>Sampled functions in which a model can be written out for the direct sums.</summary>
/// <param name="Pairs">The functions of frequency and time whose product is each term.</param>
/// <param name="Orthonormal">Each orthonormal term as a sum of these.</param>
internal sealed record ModelFunctions(double[][] OverTime, double[][] OverChannels, (int P, int Q)[] Pairs, double[][] Orthonormal)
{
    public SampledTerm[] Sampled() => Array.ConvertAll(Pairs, pair => new SampledTerm(OverTime[pair.Q], OverChannels[pair.P]));

    public double[] Expand(double[] coefficients) => Vectors.MultiplyTransposed(Orthonormal, coefficients);

    public PointTerms TermsOf(SteadyPoint point)
    {
        int timeCount = Pairs[^1].Q == 0 ? 1 : OverTime[0].Length;
        double[][] curves = Vectors.Zeros<double>(OverChannels.Length, timeCount);
        foreach (((int p, int q), double coefficient) in Pairs.Zip(Expand(point.Coefficients)))
        {
            Vectors.AddScaled(curves[p], coefficient, timeCount == 1 ? [1.0] : OverTime[q]);
        }

        return Interleave(point.L, point.M, curves);
    }

    /// <summary>Variable parts go with a basis of frequency alone.</summary>
    public PointTerms TermsOf(VariablePart part)
    {
        double[][] curves = Vectors.Zeros<double>(OverChannels.Length, OverTime[0].Length);
        for (int term = 0; term < part.Curves.Length; term++)
        {
            for (int lower = 0; lower <= term; lower++)
            {
                Vectors.AddScaled(curves[Pairs[lower].P], Orthonormal[term][lower], part.Curves[term]);
            }
        }

        return Interleave(part.L, part.M, curves);
    }

    private static PointTerms Interleave(double l, double m, double[][] curves)
    {
        var coefficients = new float[curves.Length * curves[0].Length];
        for (int p = 0; p < curves.Length; p++)
        {
            for (int time = 0; time < curves[p].Length; time++)
            {
                coefficients[(time * curves.Length) + p] = (float)curves[p][time];
            }
        }

        return new PointTerms(l, m, coefficients, curves[0].Length == 1 ? 0 : curves.Length);
    }
}
