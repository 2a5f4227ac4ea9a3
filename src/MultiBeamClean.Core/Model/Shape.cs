namespace MultiBeamClean.Model;

/// <summary>A part of a shape that is a Gaussian, at an offset from the shape's centre.</summary>
internal readonly record struct Blob(double L, double M, double Share, Ellipse Blur);

/// <summary>How a component's flux is spread about its position: E(u, v) in the measurement equation.</summary>
internal abstract record Shape
{
    /// <summary>Saved results keep a shape as its name and this many numbers.</summary>
    public const int ParameterCount = 4;

    private static readonly Dictionary<string, Func<double[], Shape>> Kinds = new()
    {
        [PointShape.Kind] = _ => new PointShape(),
        [GaussianShape.Kind] = GaussianShape.From,
        [RingShape.Kind] = RingShape.From,
    };

    public static Shape Point { get; } = new PointShape();

    public abstract string Name { get; }

    /// <summary>The second moments of the whole shape.</summary>
    public abstract Ellipse Extent { get; }

    /// <summary>Null if there is no such kind.</summary>
    public static Shape? Create(string name, double[] parameters) => Kinds.GetValueOrDefault(name)?.Invoke(parameters);

    public abstract double[] Parameters();

    /// <summary>The visibility of 1 Jy at the phase centre, for baselines in wavelengths.</summary>
    public abstract Floats Visibility(Floats u, Floats v);

    /// <summary>The shape as a sum of Gaussians, good at the given resolution in radians.</summary>
    public virtual IEnumerable<Blob> Blobs(double resolution) => [new(0, 0, 1, Extent)];
}

internal sealed record PointShape : Shape
{
    public const string Kind = "Point";

    public override string Name => Kind;

    public override Ellipse Extent => default;

    public override double[] Parameters() => new double[ParameterCount];

    public override Floats Visibility(Floats u, Floats v) => Floats.One;
}
