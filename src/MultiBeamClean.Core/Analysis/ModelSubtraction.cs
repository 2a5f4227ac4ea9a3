using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

public enum ModelPart
{
    All,

    /// <summary>What changes with time. Its weighted mean is zero, so each source stays at its mean flux.</summary>
    Variable,
    Steady,
}

/// <summary>
/// A result's visibilities, calibrated, flagged and reweighted as it found them, less some of its model. That goes by
/// a direct sum, which holds for baselines that the image left out too.
/// </summary>
internal sealed class ModelSubtraction : IVisibilitySource
{
    private static readonly Job OneThread = new() { ThreadCount = 1 };

    private readonly VisibilitySet set;
    private readonly IVisibilitySource source;
    private readonly MeasurementEquation equation;
    private readonly IReweighting? reweighting;
    private readonly Emitter[] pixels, sources;

    /// <param name="includes">Chooses components by their l and m.</param>
    public ModelSubtraction(CleanRecord record, ModelPart part, Func<double, double, bool> includes)
    {
        (set, reweighting) = (record.RequireVisibilities("Subtracting the model"), record.State.Noise);
        (source, equation) =
            (reweighting?.SourceOf(set) ?? set.Source, MeasurementEquation.Of(set, record.State.Instrument));
        var functions = ModelFunctions.Of(record.RequireBasis("model visibilities"), record.Terms, set);
        IEnumerable<Component> PartOf(Component component)
        {
            double[] varying = [.. component.Coefficients.Select((coefficient, term) => term < record.Terms.SteadyCount
                ? 0 : coefficient)];
            varying[0] = -Vectors.Dot(varying, record.Terms.Means);

            // A source that moves or grows is steady at its mean flux, where and as it is at the middle of the
            // observation.
            Component steady = component with
            {
                Coefficients =
                Vectors.Sum(component.Coefficients, -1, varying),
                Variation = null,
                Motion = default
            };
            return part == ModelPart.All ? [component]
                : part == ModelPart.Steady ? [steady]
                : component.Motion == default ? [component with { Coefficients = varying }]
                    : [component, steady.Scaled(-1)];
        }

        Emitter[] EmittersOf(Component[] components) =>
            [.. components.Where(component => includes(component.L, component.M)).SelectMany(PartOf)
                .Where(component => component.StrengthJy > 0).Select(functions.EmitterOf)];
        (pixels, sources) = (EmittersOf(record.Model.Pixels), EmittersOf(record.Model.Sources));
    }

    private ModelSubtraction(ModelSubtraction whole, IVisibilitySource product) =>
        (set, source, equation, pixels, sources) = (whole.set, product, whole.equation, [], []);

    public Observation Observation => set.Observation;

    public int BlockCount => set.Source.BlockCount;

    public int ComponentCount => pixels.Length + sources.Length;

    public IVisibilitySource? Product(Correlation product) =>
        source.Product(product) is { } own && equation.Instrument.Gains is not null
        ? new ModelSubtraction(this, own)
        : source.Product(product);

    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = source.ReadBlock(index);
        var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length) { Reweighting = reweighting };
        chunk.Load(block, Observation);
        equation.Unsmeared.Subtract(chunk, pixels, OneThread);
        equation.SubtractMore(chunk, sources, OneThread);
        return chunk.Unload(block);
    }
}
