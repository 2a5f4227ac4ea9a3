using System.Runtime.CompilerServices;
using MultiBeamClean.Bases;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Model;

/// <summary>Functions, sampled on one set of visibilities, in which a model can be written out.</summary>
/// <param name="Pairs">The functions of frequency and time whose product is each term.</param>
/// <param name="Orthonormal">Each orthonormal term as a sum of these.</param>
internal sealed record ModelFunctions(
    double[][] OverTime, double[][] OverChannels, (int P, int Q)[] Pairs, double[][] Orthonormal)
{
    private readonly float[][] spectra =
        Array.ConvertAll(OverChannels, function => Array.ConvertAll(function, value => (float)value));

    /// <summary>In the user's own functions, which need no weights.</summary>
    public static ModelFunctions Of(BoundBasis basis, TermSpace terms, VisibilitySet set)
    {
        int count = basis.Basis.FrequencyTermCount;
        (int, int)[] pairs = Array.ConvertAll(terms.UserTerms, term => (term % count, term / count));
        return new(basis.OverTimes(), basis.OverChannels(set.Survey.FrequenciesHz), pairs, terms.Inverse);
    }

    public SampledTerm[] Sampled() =>
        Array.ConvertAll(Pairs, pair => new SampledTerm(OverTime[pair.Q], OverChannels[pair.P]));

    public double[] Expand(double[] coefficients) => Vectors.MultiplyTransposed(Orthonormal, coefficients);

    /// <summary>The orthonormal terms as [term][channel], for a basis of frequency alone.</summary>
    public double[][] Spectra() => Vectors.Multiply(Orthonormal, Array.ConvertAll(Pairs, pair => OverChannels[pair.P]));

    public Emitter EmitterOf(Component component)
    {
        double[] steady = Expand(component.Coefficients);
        double[][]? curves = component.Variation?.Curves;
        return Emitter.Like(component, (time, first, fluxesJy) => Fill(steady, curves, time, first, fluxesJy));
    }

    [MethodImpl(Simd.Hot)]
    private void Fill(double[] steady, double[][]? curves, int time, int firstChannel, Span<float> fluxesJy)
    {
        Span<double> coefficients = stackalloc double[spectra.Length];
        for (int term = 0; term < steady.Length; term++)
        {
            double value = steady[term];
            for (int later = term; curves is not null && later < curves.Length; later++)
            {
                value += Orthonormal[later][term] * curves[later][time];
            }

            coefficients[Pairs[term].P] += value * OverTime[Pairs[term].Q][time];
        }

        fluxesJy.Clear();
        for (int p = 0; p < spectra.Length; p++)
        {
            Vectors.AddScaled(fluxesJy, (float)coefficients[p], spectra[p].AsSpan(firstChannel, fluxesJy.Length));
        }
    }
}
