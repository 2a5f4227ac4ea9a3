using MultiBeamClean.Bases;

namespace MultiBeamClean.Model;

/// <summary>What the clean has found: a list of components, in orthonormal terms and Jy.</summary>
/// <param name="Pixels">Those that lie on the grid, ordered by pixel and then by size.</param>
/// <param name="Sources">Those whose positions are fitted.</param>
internal sealed record SkyModel(Component[] Pixels, Component[] Sources)
{
    public static SkyModel Empty { get; } = new([], []);

    public int Count => Pixels.Length + Sources.Length;

    public bool IsEmpty => Count == 0;

    public IEnumerable<Component> Components() => Pixels.Concat(Sources);

    /// <summary>This model with scale × some components on pixels.</summary>
    public SkyModel Plus(double scale, IEnumerable<Component> step)
    {
        static (int, double) KeyOf(Component component) => (component.Pixel, component.Shape.Extent.LL);
        var sum = new SortedDictionary<(int, double), Component>(Pixels.ToDictionary(KeyOf));
        foreach (Component added in step)
        {
            double[] before = sum.GetValueOrDefault(KeyOf(added))?.Coefficients
                ?? new double[added.Coefficients.Length];
            sum[KeyOf(added)] = added with { Coefficients = Vectors.Sum(before, scale, added.Coefficients) };
        }

        return this with { Pixels = [.. sum.Values] };
    }

    /// <summary>What must be added to another model's pixels to give these.</summary>
    public Component[] PixelsBeyond(SkyModel other) => other.Pixels == Pixels
        ? []
        : Array.FindAll(Plus(-1, other.Pixels).Pixels, one => one.Coefficients.ContainsAnyExcept(0));

    /// <summary>
    /// The components that pass a test. A list that loses nothing stays the same object, for the caches.
    /// </summary>
    public SkyModel Where(Predicate<Component> keeps)
    {
        Component[] Kept(Component[] all) =>
            Array.FindAll(all, keeps) is var some && some.Length < all.Length ? some : all;
        return new SkyModel(Kept(Pixels), Kept(Sources));
    }

    public SkyModel Scaled(double factor) =>
        new(Array.ConvertAll(Pixels, one => one.Scaled(factor)), Array.ConvertAll(Sources, one => one.Scaled(factor)));

    public SkyModel Replace(Component old, Component replacement) => this with
    {
        Sources = Array.ConvertAll(Sources, source => ReferenceEquals(source, old) ? replacement : source),
    };

    /// <summary>The same sky in another space, which has the user's terms by name.</summary>
    public SkyModel Rebased(TermSpace from, TermSpace to)
    {
        int[] places = Array.ConvertAll(to.Names, name => Array.IndexOf(from.Names, name));
        double[][] matrix = Array.ConvertAll(
            from.Inverse, user => to.FromUser(Array.ConvertAll(places, place => place < 0 ? 0 : user[place])));
        double[][] shares = Vectors.Transpose(matrix);
        Component Convert(Component component) => component with
        {
            Coefficients = Vectors.MultiplyTransposed(matrix, component.Coefficients),
            Covariance = null,
            Variation = component.Variation is not { } old ? null : old with
            {
                Curves = Vectors.Multiply(shares, old.Curves),
                Variances = Vectors.Multiply(Array.ConvertAll(shares, row => Vectors.Product(row, row)), old.Variances),
            },
        };
        return new SkyModel(Array.ConvertAll(Pixels, Convert), Array.ConvertAll(Sources, Convert));
    }
}
