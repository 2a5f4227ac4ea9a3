using MultiBeamClean.Bases;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Beams;

/// <summary>Weighted visibilities with a basis: all that is needed to make any term's dirty image or beam.</summary>
internal sealed record ImagedVisibilities(SampleGrid Grid, WorkingBasis Basis, ImagingSettings Settings)
{
    public WeightedSamples Samples => Grid.Samples;

    public VisibilitySet Set => Samples.Set;

    public ImageGeometry Geometry => Samples.Geometry;

    public static ImagedVisibilities Create(VisibilitySet set, BasisSet basis, ImagingSettings settings, Job job,
        IReweighting? reweighting = null)
    {
        var geometry = new ImageGeometry(settings.Size, settings.Size, settings.Cell, set.PhaseCentre);
        MemoryPlan memory = MemoryPlan.For(job, geometry, set, imageCount: 2);
        foreach (BasisCurve curve in basis.Curves)
        {
            curve.CheckCoverage(set.Survey.TimesMjd, job);
        }

        Taper? taper = settings.Taper is null ? null : Taper.For(settings.Taper, geometry, set);
        var samples =
            new WeightedSamples(set, geometry, settings.Weighting, settings.Robust, memory, job, reweighting, taper);
        var working = new WorkingBasis(BoundBasis.Of(basis, set), samples, memory, job);
        return new ImagedVisibilities(new SampleGrid(samples, settings.Accuracy), working, settings);
    }

    public ImagedVisibilities WithBasis(BasisSet basis, Job job)
    {
        BasisSet old = Basis.Bound.Basis;
        bool sameFrequencies = (basis.Frequency, basis.FrequencyOrder) == (old.Frequency, old.FrequencyOrder);
        MemoryPlan memory = MemoryPlan.For(job, Geometry, Set, imageCount: 2);
        return this with { Basis = new WorkingBasis(Basis.Bound with { Basis = basis }, Samples, memory, job, sameFrequencies ? Basis : null) };
    }

    /// <summary>The variance of the dirty image, if a visibility of unit natural weight has a variance of 1.</summary>
    public double ImageVariance(MemoryPlan memory, Job job) =>
        new TimeMoments(Samples, Basis.Frequency.Functions[..1], MomentWeight.ImagingNoise, memory, job).Total
            / Math.Pow(Basis.Moments.Total, 2);

    /// <summary>The user's own terms, not the working ones.</summary>
    public SampledTerm[] UserTerms() =>
        [.. from overTime in Basis.Bound.OverTimes() from overChannels in Basis.Bound.OverChannels(Set.Survey.FrequenciesHz) select new SampledTerm(overTime, overChannels)];

    /// <summary>In one pass, the dirty images of f·V for some terms, followed by the beams of others.</summary>
    public float[][] Images(IReadOnlyList<SampledTerm> dirtyTerms, IReadOnlyList<SampledTerm> beamTerms, ImageGeometry geometry, MemoryPlan memory, Job job)
    {
        float[][] images = Vectors.Zeros<float>(dirtyTerms.Count + beamTerms.Count, geometry.PixelCount);
        AddImages(dirtyTerms, beamTerms, images, geometry, memory, job);
        return images;
    }

    /// <summary>The same, into zeroed arrays that may be longer than an image.</summary>
    public void AddImages(IReadOnlyList<SampledTerm> dirtyTerms, IReadOnlyList<SampledTerm> beamTerms, float[][] images, ImageGeometry geometry, MemoryPlan memory, Job job)
    {
        using Gridder gridder = Grid.NewGridder(memory, geometry, images.Length);
        Samples.ForEachChunk(memory, job, chunk =>
        {
            CellOrder order = SampleGrid.OrderOf(chunk, gridder.Layout, job);
            gridder.AddImages(chunk, order, chunk.Data, [.. dirtyTerms, .. beamTerms], images, 1 / Basis.Moments.Total,
                job, firstBeam: dirtyTerms.Count);
        });
        Array.ForEach(images, image => Set.Processes.Sum(image));
    }

    public ImageMetadata Describe() => Set.Describe() with
    {
        Parameters =
        [
            new("WEIGHTNG", Settings.Weighting.ToString(), "imaging weights"),
            .. Settings.Weighting == Weighting.Briggs ? [new HeaderEntry("ROBUST", Settings.Robust, "Briggs parameter")] : Array.Empty<HeaderEntry>(),
            .. Settings.Taper is not { } taper ? Array.Empty<HeaderEntry>() :
            [
                new("TAPERMAJ", taper.Major.Degrees, "[deg] Gaussian taper, major axis"),
                new("TAPERMIN", taper.Minor.Degrees, "[deg] Gaussian taper, minor axis"),
                new("TAPERPA", taper.PositionAngle.Degrees, "[deg] Gaussian taper, position angle"),
            ],
            new("ACCURACY", Settings.Accuracy, "of the gridder"),
            new("NVIS", Set.SampleCount, "usable samples"),
        ],
    };
}
