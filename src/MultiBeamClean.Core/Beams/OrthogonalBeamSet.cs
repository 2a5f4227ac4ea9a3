using MathNet.Numerics.LinearAlgebra;
using MultiBeamClean.Bases;

namespace MultiBeamClean.Beams;

/// <summary>A beam set with its Gram-Schmidt factor: b = G b′ and M = G Gᵀ, in the formulation's own inner product.</summary>
public sealed class OrthogonalBeamSet : BeamSet
{
    internal OrthogonalBeamSet(DirtyBeamSet dirty, Job job)
    {
        Dirty = dirty;
        if (Formulation == Formulation.Visibility)
        {
            Orthogonalisation = new Orthogonalisation(dirty.Data!.Basis.Origins(), dirty.Data.Basis.Gram(job));
        }
        else
        {
            Spectra = new BeamSpectra(dirty, job);
            Orthogonalisation = Spectra.Orthogonalisation;
        }
    }

    /// <summary>The terms that were kept.</summary>
    public override IReadOnlyList<string> TermNames => Terms.Names.AsReadOnly();

    public IReadOnlyList<string> DroppedTerms => Orthogonalisation.DroppedNames.ToReadOnly();

    /// <summary>Lower triangular, over the kept terms, and scaled so that G[0, 0] is 1.</summary>
    public double[,] G => Factor.ToArray();

    /// <summary>The cross-beams at zero offset.</summary>
    public double[,] M => Factor.TransposeAndMultiply(Factor).ToArray();

    /// <summary>That of M with each term scaled to unit length, so that the units of a term do not matter.</summary>
    public double ConditionNumber => Math.Pow(Factor.NormalizeRows(2).ConditionNumber(), 2);

    internal override DirtyBeamSet Dirty { get; }

    internal Orthogonalisation Orthogonalisation { get; }

    internal TermSpace Terms => Orthogonalisation.Terms;

    /// <summary>Only in the Image formulation.</summary>
    internal BeamSpectra? Spectra { get; }

    private Matrix<double> Factor => Matrix<double>.Build.DenseOfRowArrays(Terms.Lower);

    internal override OrthogonalBeamSet Orthogonalize(Job job) => this;
}
