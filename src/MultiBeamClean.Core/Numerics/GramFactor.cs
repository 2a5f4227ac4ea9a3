namespace MultiBeamClean.Numerics;

/// <summary>
/// M = G Gᵀ for the Gram matrix M of some vectors, with G lower triangular: Gram-Schmidt, done on the inner products
/// alone. A vector that the earlier ones already span is dropped, and has no row or column in G.
/// </summary>
internal sealed class GramFactor
{
    /// <param name="tolerance">The least share of its squared length that a vector must add.</param>
    public GramFactor(double[][] gram, double tolerance)
    {
        List<int> kept = [];
        List<double[]> rows = [];
        for (int vector = 0; vector < gram.Length; vector++)
        {
            var row = new double[kept.Count + 1];
            double remainder = gram[vector][vector];
            for (int column = 0; column < kept.Count; column++)
            {
                row[column] = (gram[vector][kept[column]] - Vectors.Dot(row.AsSpan(0, column), rows[column].AsSpan(0, column))) / rows[column][column];
                remainder -= row[column] * row[column];
            }

            if (remainder > tolerance * gram[vector][vector])
            {
                row[^1] = Math.Sqrt(remainder);
                kept.Add(vector);
                rows.Add(row);
            }
        }

        Kept = [.. kept];
        Lower = [.. rows.Select(row => (double[])[.. row, .. new double[kept.Count - row.Length]])];
        Inverse = Vectors.InvertLower(Lower);
    }

    public int[] Kept { get; }

    /// <summary>G.</summary>
    public double[][] Lower { get; }

    /// <summary>G⁻¹, whose rows give the orthonormal vectors in terms of the kept ones.</summary>
    public double[][] Inverse { get; }

    /// <summary>The least-squares solution of M x = b, with 0 for each dropped vector.</summary>
    public double[] Solve(double[] rightSide)
    {
        double[] solved = Kept.Length == 0 ? [] : Vectors.MultiplyTransposed(Inverse, Vectors.Multiply(Inverse, [.. Kept.Select(vector => rightSide[vector])]));
        var solution = new double[rightSide.Length];
        for (int row = 0; row < Kept.Length; row++)
        {
            solution[Kept[row]] = solved[row];
        }

        return solution;
    }
}
