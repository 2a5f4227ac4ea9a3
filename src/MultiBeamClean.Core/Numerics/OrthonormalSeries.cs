namespace MultiBeamClean.Numerics;

/// <summary>Modified Gram-Schmidt on sampled functions, under the inner product Σ weight · a · b.</summary>
internal sealed class OrthonormalSeries(double[] weights)
{
    private readonly List<double[]> weighted = [];

    public List<double[]> Functions { get; } = [];

    /// <summary>The function's coordinates along the members so far.</summary>
    public double[] Project(double[] function) => [.. weighted.Select(member => Vectors.Dot(member, function))];

    /// <summary>Adds what is new in the function, unless that is less than <paramref name="tolerance"/> of its length.</summary>
    public bool TryAdd(double[] function, double tolerance)
    {
        double[] rest = [.. function];
        double length = Length(rest);

        // A second sweep removes what rounding left behind in the first.
        for (int sweep = 0; sweep < 2; sweep++)
        {
            for (int member = 0; member < Functions.Count; member++)
            {
                Vectors.AddScaled(rest, -Vectors.Dot(weighted[member], rest), Functions[member]);
            }
        }

        double restLength = Length(rest);
        if (!(restLength > tolerance * length))
        {
            return false;
        }

        Functions.Add(Vectors.Scaled(rest, 1 / restLength));
        weighted.Add(Vectors.Product(Functions[^1], weights));
        return true;
    }

    private double Length(double[] function) => Math.Sqrt(Vectors.Dot(Vectors.Product(function, weights), function));
}
