using System.Collections.Concurrent;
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
    private readonly Siblings? readWith;
    private readonly ConcurrentDictionary<Correlation, Siblings> pairs = [];

    private FileSource(IVisibilityFile file, Observation observation, Recipe[] recipes, int own, Siblings? readWith) =>
        (this.file, Observation, this.recipes, this.own, this.readWith) = (file, observation, recipes, own, readWith);

    public Observation Observation { get; }

    public int BlockCount => file.BlockCount;

    public static IVisibilitySource[] AllOf(IVisibilityFile file, Stokes[] wanted)
    {
        Siblings? siblings = wanted.Length > 1 ? new Siblings(wanted) : null;
        Recipe[] recipes = [.. wanted.Select(stokes =>
            Scaled(file, products => StokesConverter.TryCreate(products, stokes, "", Job.Default)))];
        return [.. wanted.Select((stokes, index) => new FileSource(
            file, file.Observation with { Stokes = stokes, Siblings = siblings }, recipes, index, siblings))];
    }

    public VisibilityBlock ReadBlock(int index) =>
        readWith?.ReadOnce(index, () => file.Read(index, recipes))?[own] ?? file.Read(index, [recipes[own]])[0];

    // Products come in fours, of which the outer two and the inner two are each read together.
    public IVisibilitySource Product(Correlation product)
    {
        Correlation partner = product + 3 - (2 * ((product - Correlation.I) & 3));
        Correlation[] pair = product < partner ? [product, partner] : [partner, product];
        return new FileSource(
            file, Observation with { Siblings = null },
            Array.ConvertAll(pair, one => Scaled(file, products => StokesConverter.Copying(products, one))),
            Array.IndexOf(pair, product), pairs.GetOrAdd(pair[0], _ => new Siblings([])));
    }

    // A file that holds the Stokes parameters themselves has had its convention applied.
    private static Recipe Scaled(IVisibilityFile file, Recipe recipe) => products =>
        file.HandsAreSummed && products.Any(product => product > Correlation.V)
            ? recipe(products)?.Doubled()
            : recipe(products);
}
