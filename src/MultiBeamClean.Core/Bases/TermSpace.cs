namespace MultiBeamClean.Bases;

/// <summary>
/// The user's terms b that survive orthogonalising, and the orthonormal terms b′ with b = G b′. Models are held in
/// the orthonormal terms, whose first is the constant.
/// </summary>
/// <param name="UserTerms">The index in the basis of each surviving term.</param>
/// <param name="Lower">G.</param>
/// <param name="Means">The mean of each orthonormal term under the imaging weights.</param>
/// <param name="SteadyCount">How many of the first terms do not change with time.</param>
internal sealed record TermSpace(string[] Names, int[] UserTerms, double[][] Lower, double[] Means, int SteadyCount)
{
    public int Count => Names.Length;

    public double[][] Inverse { get; } = Vectors.InvertLower(Lower);

    /// <summary>cᵀ = c′ᵀ G⁻¹.</summary>
    public double[] ToUser(double[] orthonormal) => Vectors.MultiplyTransposed(Inverse, orthonormal);

    public double[] FromUser(double[] coefficients) => Vectors.MultiplyTransposed(Lower, coefficients);

    /// <summary>The values of the orthonormal terms, given those of the user's.</summary>
    public double[] Values(Func<int, double> userTerm) => Vectors.Multiply(Inverse, Array.ConvertAll(UserTerms, term => userTerm(term)));
}
