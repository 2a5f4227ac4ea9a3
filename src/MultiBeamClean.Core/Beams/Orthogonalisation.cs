using MultiBeamClean.Bases;

namespace MultiBeamClean.Beams;

/// <summary>The result of Gram-Schmidt on the working terms, told in the user's terms too.</summary>
internal sealed class Orthogonalisation
{
    // A term that adds less than a thousandth of its length would be mostly rounding error after gridding.
    private const double Independence = 1e-6;

    public Orthogonalisation(TermOrigins origins, double[][] workingGram)
    {
        Working = new GramFactor(workingGram, Independence);
        int[] kept = Working.Kept;
        double[][] lower = Array.ConvertAll(kept, term =>
        {
            double[] overlaps = Vectors.Multiply(workingGram, origins.Coordinates[term]);
            double[] row = Vectors.Multiply(Working.Inverse, Array.ConvertAll(kept, other => overlaps[other]));
            row.AsSpan(Array.IndexOf(kept, term) + 1).Clear();
            return row;
        });
        int[] userTerms = Array.ConvertAll(kept, term => origins.UserTerms[term]);
        double[] means = Vectors.Multiply(Working.Inverse, Array.ConvertAll(kept, term => origins.Means[term]));
        Terms = new TermSpace(Array.ConvertAll(userTerms, term => origins.Names[term]), userTerms, lower, means, userTerms.Count(term => term < origins.SteadyTermCount));
        DroppedNames = [.. origins.Names.Where((_, term) => !userTerms.Contains(term))];
    }

    public GramFactor Working { get; }

    public TermSpace Terms { get; }

    public IReadOnlyList<string> DroppedNames { get; }
}
