using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats;

/// <summary>Says how to form something from the products of a row. Null if they do not give it.</summary>
internal delegate StokesConverter? Recipe(IReadOnlyList<Correlation> products);

/// <summary>One field of a file, in all the products it has.</summary>
internal interface IVisibilityFile
{
    Observation Observation { get; }

    int BlockCount { get; }

    /// <summary>Whether Stokes I is the sum of its parallel hands, and not their mean.</summary>
    bool HandsAreSummed { get; }

    /// <summary>
    /// Reads a block once, and gives it by each recipe. It is flagged where the recipe cannot be met.
    /// </summary>
    VisibilityBlock[] Read(int index, IReadOnlyList<Recipe> recipes);
}

/// <summary>One polarisation or product of a file.</summary>
internal sealed class FileSource : IVisibilitySource
{
    private readonly IVisibilityFile file;
    private readonly Recipe[] recipes;
    private readonly int own;

    private FileSource(IVisibilityFile file, Observation observation, Recipe[] recipes, int own) =>
        (this.file, Observation, this.recipes, this.own) = (file, observation, recipes, own);

    public Observation Observation { get; }

    public int BlockCount => file.BlockCount;

    public static IVisibilitySource[] AllOf(IVisibilityFile file, Stokes[] wanted)
    {
        Siblings? siblings = wanted.Length > 1 ? new Siblings(wanted) : null;
        Recipe[] recipes = [.. wanted.Select(stokes =>
            Scaled(file, products => StokesConverter.TryCreate(products, stokes, "", Job.Default)))];
        return [.. wanted.Select((stokes, index) =>
            new FileSource(file, file.Observation with { Stokes = stokes, Siblings = siblings }, recipes, index))];
    }

    public VisibilityBlock ReadBlock(int index) =>
        Observation.Siblings?.ReadOnce(index, () => file.Read(index, recipes))?[own]
            ?? file.Read(index, [recipes[own]])[0];

    public IVisibilitySource Product(Correlation product) => new FileSource(
        file, Observation with { Siblings = null },
            [Scaled(file, products => StokesConverter.Copying(products, product))], 0);

    // A file that holds the Stokes parameters themselves has had its convention applied.
    private static Recipe Scaled(IVisibilityFile file, Recipe recipe) => products =>
        file.HandsAreSummed && products.Any(product => product > Correlation.V)
            ? recipe(products)?.Doubled()
            : recipe(products);
}
