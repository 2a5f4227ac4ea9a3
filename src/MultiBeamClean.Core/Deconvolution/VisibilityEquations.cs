using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Noise;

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
        Operator = new MeasurementOperator(data.Grid, FunctionsOf(beams), memory);
        float[][] images = Vectors.Zeros<float>(beams.TermCount, beams.Geometry.PixelCount);
        Residuals = new ResidualImages(images, images[0]);
        ImageVariance = data.ImageVariance(memory, job);
    }

    public MeasurementOperator Operator { get; }

    public ResidualImages Residuals { get; }

    public ThermalNoise Noise { get; private set; } = ThermalNoise.Unknown;

    /// <inheritdoc cref="ImagedVisibilities.ImageVariance"/>
    public double ImageVariance { get; }

    /// <summary>The working functions, which are the ones that are gridded.</summary>
    public static ModelFunctions FunctionsOf(OrthogonalBeamSet beams)
    {
        (WorkingBasis basis, GramFactor factor) = (beams.Dirty.Data!.Basis, beams.Orthogonalisation.Working);
        (int, int)[] pairs = Array.ConvertAll(factor.Kept, term => basis.Pairs[term]);
        return new ModelFunctions(basis.Time.Functions, basis.Frequency.Functions, pairs, factor.Inverse);
    }

    public bool Refresh(Explanation model, bool rough, Job job) => Refresh(model, rough, .., job);

    /// <summary>Images only some terms. Those before them must have been imaged for this model already.</summary>
    /// <param name="range">The first, the others, or all.</param>
    public bool Refresh(Explanation model, bool rough, Range range, Job job)
    {
        (int first, int count) = range.GetOffsetAndLength(beams.TermCount);
        (float[][] images, SampledTerm[] terms) = (Residuals.Terms[range], Operator.Functions.Sampled()[range]);
        bool isDirtyImage = model.Sky.IsEmpty && model.Instrument.Gains is null && first + count == 1;
        NoiseSums? noise = first > 0 ? null : new(data.Set, NoiseModel.For(data.Set), isComplete: false, job);
        job.For(images.Length, term => Array.Clear(images[term]));
        Operator.ForEachChunk(model, job, chunk =>
        {
            noise?.Add(chunk, job);
            if (!isDirtyImage)
            {
                CellOrder order = SampleGrid.OrderOf(chunk, Operator.Gridder.Layout, job);
                Operator.Gridder.AddImages(chunk, order, chunk.Residuals, terms, images, 1 / data.Basis.Moments.Total,
                    job, rough);
            }
        });
        Noise = noise is null ? Noise : ThermalNoise.Of(noise.Complete(), ImageVariance);
        if (isDirtyImage)
        {
            beams.DirtyImage.Pixels.CopyTo(Residuals.Mean, 0);
            return false;
        }

        Array.ForEach(images, image => data.Set.Processes.Sum(image));
        Vectors.MixInPlace(Residuals.Terms[..(first + count)], Operator.Functions.Orthonormal, job);
        return rough;
    }

    public CrossBeams CrossBeams(Job job)
    {
        if (crossBeams is null)
        {
            // The cross-beams' grids take the place of the image's.
            Operator.Dispose();
            crossBeams = new ProductCrossBeams(beams.Dirty, beams.Orthogonalisation.Working, Operator.Memory, job);
            MemoryBudget.Reclaim(job, Operator.Memory.GridBytes);
        }

        return crossBeams;
    }

    public void Dispose() => Operator.Dispose();
}
