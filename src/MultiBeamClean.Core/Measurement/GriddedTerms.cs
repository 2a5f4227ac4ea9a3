using MultiBeamClean.Gridding;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Measurement;

/// <summary>
/// Components on pixels as one image for each gridded function of time and frequency: the model's own functions, and
/// those of their products with a turning beam's that carry enough flux to matter.
/// </summary>
internal sealed class GriddedTerms
{
    // Of the components' flux. No beam is known nearly so well.
    private const double LeastShare = 5e-4;

    private readonly double[][] expanded;
    private readonly float[][] modulations = [];
    private readonly (int Term, int Coefficient)[] products = [];

    public GriddedTerms(ModelFunctions functions, Component[] pixels, BeamModulation? modulation)
    {
        expanded = Array.ConvertAll(pixels, pixel => functions.Expand(pixel.Coefficients));
        SampledTerm[] own = Sampled = functions.Sampled();
        if (modulation is null || pixels.Length == 0)
        {
            return;
        }

        modulations = Array.ConvertAll(pixels, pixel => modulation.CoefficientsAt(pixel.L, pixel.M));
        int count = modulation.OverTime.Length;
        SampledTerm ProductOf((int Term, int Coefficient) product) => new(
            Vectors.Product(own[product.Term].OverTime, modulation.OverTime[product.Coefficient % count]),
            Vectors.Product(own[product.Term].OverChannels, modulation.OverChannels[product.Coefficient / count]));
        double leastJy = LeastShare * pixels.Sum(pixel => pixel.StrengthJy);
        products =
        [
            .. from term in Enumerable.Range(0, own.Length)
               from coefficient in Enumerable.Range(0, modulations[0].Length)
               let fluxJy = SumOfSizes(term, coefficient)
               where fluxJy > 0 && fluxJy * RmsOf(ProductOf((term, coefficient))) > leastJy
               select (term, coefficient),
        ];
        Sampled = [.. own, .. products.Select(ProductOf)];
    }

    public SampledTerm[] Sampled { get; }

    public double FluxJy(int pixel, int term)
    {
        int extra = term - expanded[pixel].Length;
        return extra < 0
            ? expanded[pixel][term]
            : expanded[pixel][products[extra].Term] * modulations[pixel][products[extra].Coefficient];
    }

    private static double RmsOf(SampledTerm term) => Math.Sqrt(
        Vectors.Dot(term.OverTime, term.OverTime) / term.OverTime.Length
        * Vectors.Dot(term.OverChannels, term.OverChannels) / term.OverChannels.Length);

    private double SumOfSizes(int term, int coefficient)
    {
        double sum = 0;
        for (int pixel = 0; pixel < expanded.Length; pixel++)
        {
            sum += Math.Abs(expanded[pixel][term] * modulations[pixel][coefficient]);
        }

        return sum;
    }
}
