using MultiBeamClean.Bases;

namespace MultiBeamClean.Beams;

/// <summary>A dirty image with one beam for each term, ready to be cleaned.</summary>
public abstract class BeamSet
{
    private protected BeamSet() { }

    public SkyImage DirtyImage => Dirty.DirtyPixels;

    /// <summary>The beam of the constant term: the ordinary point spread function.</summary>
    public SkyImage MeanBeam => Dirty.MeanBeamPixels;

    /// <summary>The dirty image of each of the user's terms. They are made when first asked for.</summary>
    public IReadOnlyList<SkyImage> Beams => Dirty.UserBeams.Value.ToReadOnly();

    public RestoringBeam RestoringBeam => MeanBeam.Beam!;

    public ImageGeometry Geometry => DirtyImage.Geometry;

    public int Size => Geometry.Width;

    public Angle Cell => Geometry.Cell;

    /// <summary>Null for a set made from images.</summary>
    public BasisSet? Basis => Dirty.Data?.Basis.Bound.Basis;

    /// <summary>Null for a set made from images.</summary>
    public Weighting? Weighting => Dirty.Data?.Settings.Weighting;

    public double? Robust => Weighting == Visibilities.Weighting.Briggs ? Dirty.Data?.Settings.Robust : null;

    public Formulation Formulation => Dirty.Data?.Settings.Formulation ?? Formulation.Image;

    public abstract IReadOnlyList<string> TermNames { get; }

    public int TermCount => TermNames.Count;

    internal abstract DirtyBeamSet Dirty { get; }

    public override string ToString() => Invariant($"{TermCount} beams, {Geometry}");

    /// <summary>Warns of each term that is dropped, unless that has been done.</summary>
    internal abstract OrthogonalBeamSet Orthogonalize(Job job);
}
