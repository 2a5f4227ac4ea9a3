using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Analysis;

public enum ModelPart
{
    All,

    /// <summary>What changes with time. Its weighted mean is zero, so each source stays at its mean flux.</summary>
    Variable,

    Steady,
}

/// <summary>A result's visibilities less some of its model, by a direct sum, which holds for baselines that the image left out too.</summary>
internal sealed class ModelSubtraction : IVisibilitySource
{
    private readonly VisibilitySet set;
    private readonly ModelFunctions functions;
    private readonly PointTerms[] points;

    /// <param name="includes">Chooses components by their l and m.</param>
    public ModelSubtraction(CleanRecord record, ModelPart part, Func<double, double, bool> includes)
    {
        set = record.RequireVisibilities("Subtracting the model");
        BoundBasis basis = record.RequireBasis("model visibilities");
        (int, int)[] pairs = Array.ConvertAll(record.Terms.UserTerms, term => (term % basis.Basis.FrequencyTermCount, term / basis.Basis.FrequencyTermCount));
        functions = new ModelFunctions(basis.OverTimes(), basis.OverChannels(set.Survey.FrequenciesHz), pairs, record.Terms.Inverse);
        double[] PartOf(double[] coefficients)
        {
            double[] varying = [.. coefficients.Select((coefficient, term) => term < record.Terms.SteadyCount ? 0 : coefficient)];
            varying[0] = -Vectors.Dot(varying, record.Terms.Means);
            return part == ModelPart.All ? coefficients : part == ModelPart.Variable ? varying : Vectors.Sum(coefficients, -1, varying);
        }

        points =
        [
            .. record.Model.Components(record.Geometry).Where(component => includes(component.L, component.M))
                .Select(component => component with { Coefficients = PartOf(component.Coefficients) })
                .Where(component => Array.Exists(component.Coefficients, coefficient => coefficient != 0)).Select(functions.TermsOf),
            .. record.Model.Variables.Where(variable => part != ModelPart.Steady && includes(variable.L, variable.M)).Select(functions.TermsOf),
        ];
    }

    public Observation Observation => set.Observation;

    public int BlockCount => set.Source.BlockCount;

    public int ComponentCount => points.Length;

    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = set.Source.ReadBlock(index);
        var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length);
        chunk.Load(block, Observation);
        PointPredictor.Subtract(chunk, points, functions.OverChannels, new Job { ThreadCount = 1 });
        ComplexFloat[] values = chunk.Residuals[..block.Values.Length];
        for (int row = 0; row < block.Rows.Length; row++)
        {
            // The chunk turned some rows round; the file's own sense is restored.
            float sense = block.Rows[row].VMetres < 0 ? -1 : 1;
            for (int at = chunk.Rows[row].FirstSample, end = at + chunk.Rows[row].ChannelCount; at < end; at++)
            {
                values[at] = block.Weights[at] > 0 ? new ComplexFloat(values[at].Real, sense * values[at].Imaginary) : default;
            }
        }

        return block with { Values = values };
    }
}
