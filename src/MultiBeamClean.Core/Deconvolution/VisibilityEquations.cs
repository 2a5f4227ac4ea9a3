using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution;

/// <summary>The Visibility formulation: subtract the model from V and grid again.</summary>
internal sealed class VisibilityEquations : INormalEquations
{
    /// <summary>Dirty image, beam, score, model, restored image and some slack.</summary>
    private const int OtherImages = 6;

    private readonly OrthogonalBeamSet beams;
    private readonly ImagedVisibilities data;
    private CrossBeams? crossBeams;

    public VisibilityEquations(OrthogonalBeamSet beams, Job job, int extraImages = 0)
    {
        (this.beams, data) = (beams, beams.Dirty.Data!);
        long wantedBytes = ProductCrossBeams.WantedBytes(data.Basis, beams.Geometry);
        MemoryPlan memory = MemoryPlan.For(job, beams.Geometry, data.Set, beams.TermCount + OtherImages + extraImages, wantedBytes);
        Visibilities = new ResidualVisibilities(data, beams.Orthogonalisation.Working, memory);
        float[][] images = Vectors.Zeros<float>(beams.TermCount, beams.Geometry.PixelCount);
        Residuals = new ResidualImages(images, images[0]);
    }

    public ResidualVisibilities Visibilities { get; }

    public ResidualImages Residuals { get; }

    public bool Refresh(SkyModel model, bool rough, Job job)
    {
        if (model.IsEmpty && beams.TermCount == 1)
        {
            beams.DirtyImage.Pixels.CopyTo(Residuals.Mean, 0);
            return false;
        }

        Refresh(grid => Visibilities.ForEachChunk(model, job, grid), rough, job);
        return rough;
    }

    /// <summary>The same, within a pass that the caller runs and may use for more.</summary>
    public void Refresh(Action<Action<SampleChunk>> pass, bool rough, Job job)
    {
        float[][] images = Residuals.Terms;
        SampledTerm[] terms = Visibilities.Functions.Sampled();
        job.For(images.Length, term => Array.Clear(images[term]));
        Gridder gridder = Visibilities.Gridder;
        pass(chunk => gridder.AddImages(chunk, SampleGrid.OrderOf(chunk, gridder.Layout, job), chunk.Residuals, terms, images, 1 / data.Basis.Moments.Total, job, rough));
        Array.ForEach(images, image => data.Set.Processes.Sum(image));
        Vectors.MixInPlace(images, Visibilities.Functions.Orthonormal, job);
    }

    public CrossBeams CrossBeams(Job job)
    {
        if (crossBeams is null)
        {
            // The cross-beams' grids take the place of the image's.
            Visibilities.Dispose();
            crossBeams = new ProductCrossBeams(data, beams.Orthogonalisation.Working, Visibilities.Memory, job);
            MemoryBudget.Reclaim(job, Visibilities.Memory.GridBytes);
        }

        return crossBeams;
    }

    public void Dispose() => Visibilities.Dispose();
}
