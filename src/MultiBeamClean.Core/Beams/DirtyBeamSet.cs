using MultiBeamClean.Bases;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Beams;

/// <summary>A beam set in the user's own terms, made from visibilities or from another imager's images.</summary>
public sealed class DirtyBeamSet : BeamSet
{
    private const double LeastFringes = 3;

    internal DirtyBeamSet(ImagedVisibilities data, SkyImage dirty, SkyImage meanBeam, Job job)
    {
        (Data, DirtyPixels, MeanBeamPixels) = (data, dirty, meanBeam);
        MemoryLimitBytes = job.MemoryLimitBytes;
        var later = new Job { ThreadCount = job.ThreadCount, MemoryLimitBytes = job.MemoryLimitBytes };
        UserBeams = new(() => TermCount == 1 ? [meanBeam] : BeamsOfSize(Size, later), LazyThreadSafetyMode.PublicationOnly);
    }

    internal DirtyBeamSet(SkyImage dirty, IReadOnlyList<SkyImage> beams)
    {
        (DirtyPixels, MeanBeamPixels) = (dirty, beams[0]);
        UserBeams = new(beams);
    }

    public override IReadOnlyList<string> TermNames => Basis?.TermNames ?? Beams.Select((_, beam) => Invariant($"beam {beam}")).ToReadOnly();

    internal override DirtyBeamSet Dirty => this;

    /// <summary>Null for a set made from images.</summary>
    internal ImagedVisibilities? Data { get; }

    internal SkyImage DirtyPixels { get; }

    internal SkyImage MeanBeamPixels { get; }

    internal Lazy<IReadOnlyList<SkyImage>> UserBeams { get; }

    /// <summary>The beam that a clean of this set restores with, if the user gave one.</summary>
    internal RestoringBeam? GivenBeam { get; private set; }

    private long? MemoryLimitBytes { get; }

    internal static DirtyBeamSet Create(VisibilitySet set, BasisSet basis, ImagingSettings settings, Job job,
        IReweighting? reweighting = null)
    {
        job = set.WithLimit(job);
        var data = ImagedVisibilities.Create(set, basis, settings, job, reweighting);
        SampledTerm[] constant = [SampledTerm.Constant(set.Survey)];
        float[][] images = data.Images(constant, constant, data.Geometry, MemoryPlan.For(job, data.Geometry, set, imageCount: 2), job);
        ImageMetadata metadata = data.Describe() with { Beam = BeamFit.Fit(data.Geometry, images[1]) };
        if (set.MaxUvWavelengths * settings.Cell.Radians * settings.Size < LeastFringes)
        {
            job.Warn($"The image of {data.Geometry} is hardly wider than the beam, so the restoring beam cannot be fitted. A -Cell of {ImagingSettings.DefaultCell(set)} suits these data.");
        }

        var dirty = new SkyImage(data.Geometry, images[0], metadata with { Kind = "dirty image" });
        return new DirtyBeamSet(data, dirty, new SkyImage(data.Geometry, images[1], metadata with { Kind = "dirty beam" }), job);
    }

    internal DirtyBeamSet RestoredWith(RestoringBeam? beam)
    {
        var copy = (DirtyBeamSet)MemberwiseClone();
        copy.GivenBeam = GaussianLimits.Require(beam, "-RestoringBeam", Geometry);
        return copy;
    }

    /// <summary>The same weights, dirty image and mean beam under another basis.</summary>
    internal DirtyBeamSet WithBasis(BasisSet basis, Formulation formulation, Job job) =>
        new(Data!.WithBasis(basis, job) with { Settings = Data.Settings with { Formulation = formulation } }, DirtyPixels, MeanBeamPixels, job);

    /// <summary>
    /// The same image and basis under other weights and flags. Warnings about those have been given once.
    /// </summary>
    internal DirtyBeamSet Reweighted(IReweighting? reweighting, Job job)
    {
        Data!.Samples.Release();
        MemoryBudget.Reclaim(job, Data.Set.SampleCount * SampleChunk.BytesPerSample);
        return Create(Data.Set, Basis!, Data.Settings, job with { Warn = _ => { } }, reweighting);
    }

    internal Job WithLimit(Job job) => job with { MemoryLimitBytes = job.MemoryLimitBytes ?? MemoryLimitBytes };

    /// <summary>Beams of twice the image's size reach from any pixel to any other. A set made from images has only its own.</summary>
    internal IReadOnlyList<SkyImage> BeamsOfSize(int size, Job job)
    {
        if (Data is null)
        {
            return Beams;
        }

        var geometry = new ImageGeometry(size, size, Cell, Geometry.Centre);
        float[][] beams = Data.Images([], Data.UserTerms(), geometry, MemoryPlan.For(WithLimit(job), geometry, Data.Set, TermCount), job);
        return [.. beams.Zip(TermNames, (beam, name) => new SkyImage(geometry, beam, MeanBeam.Metadata with
        {
            Parameters = [.. MeanBeam.Metadata.Parameters, new("TERM", name, "the basis function")],
        }))];
    }

    internal override OrthogonalBeamSet Orthogonalize(Job job)
    {
        var orthogonal = new OrthogonalBeamSet(this, WithLimit(job));
        if (Formulation == Formulation.Image && Basis?.TimeTermCount > 1 && Data!.Set.EndMjd - Data.Set.StartMjd > 1)
        {
            job.Warn("The data span more than a day. The Image formulation mixes times that share a uv cell, so the light curves may be wrong. Use -Formulation Visibility.");
        }

        foreach (string name in orthogonal.DroppedTerms)
        {
            job.Warn($"The term '{name}' is dropped: over these data its beam is a combination of the others. They have too few times or channels that can be told apart.");
        }

        return orthogonal;
    }
}
