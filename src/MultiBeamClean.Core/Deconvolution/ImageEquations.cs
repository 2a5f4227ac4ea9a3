using MultiBeamClean.Beams;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Noise;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution;

/// <summary>The Image formulation: subtract the model from D and correlate again.</summary>
internal sealed class ImageEquations : INormalEquations
{
    private readonly OrthogonalBeamSet beams;
    private readonly BeamSpectra spectra;
    private readonly bool correlate;
    private readonly Convolver convolver;
    private readonly float[] transform, sum, modelImage;
    private readonly long crossBeamBytes;
    private readonly MemoryPlan memory;
    private CrossBeams? crossBeams;
    private Lazy<ThermalNoise> noise = new(ThermalNoise.Unknown);

    /// <param name="correlate">False, with one beam, is Högbom's algorithm: the residual itself is searched.</param>
    public ImageEquations(OrthogonalBeamSet beams, bool correlate, Job job)
    {
        (this.beams, spectra, this.correlate) = (beams, beams.Spectra!, correlate);
        ImageGeometry geometry = beams.Geometry;
        long wantedBytes = CorrelationCrossBeams.WantedBytes(beams.TermCount, geometry);
        double imageCount = (BeamSpectra.ImagesPerTerm * (beams.TermCount + 5)) + beams.TermCount + 6;
        VisibilitySet? set = beams.Dirty.Data?.Set;
        memory = MemoryPlan.For(job, geometry, set, imageCount, wantedBytes);
        crossBeamBytes = memory.CrossBeamBytes;
        crossBeamBytes = (long)(set?.Processes.Min(crossBeamBytes) ?? crossBeamBytes);
        convolver = new Convolver(spectra.Plane, geometry.Width, geometry.Height);
        (transform, sum, modelImage) = (new float[spectra.Plane.FloatCount], new float[spectra.Plane.FloatCount], new float[geometry.PixelCount]);
        float[][] images = Vectors.Zeros<float>(beams.TermCount, geometry.PixelCount);
        Residuals = new ResidualImages(images, correlate ? new float[geometry.PixelCount] : images[0]);
    }

    public ResidualImages Residuals { get; }

    public ThermalNoise Noise => noise.Value;

    public bool Refresh(Explanation explanation, bool rough, Job job)
    {
        SkyModel model = explanation.Sky;
        noise = new(() => beams.Dirty.Data is { } data ? MeasureNoise(data, model, job) : ThermalNoise.Unknown);
        beams.DirtyImage.Pixels.CopyTo(Residuals.Mean, 0);
        Array.Clear(modelImage);
        for (int term = 0; term < beams.TermCount && !model.IsEmpty; term++)
        {
            Array.ForEach(model.Pixels, component => modelImage[component.Pixel] = (float)component.Coefficients[term]);
            convolver.Transform(modelImage, transform, job);
            convolver.AddProduct(transform, spectra.Transforms[term], correlate: false, -1, sum, job);
        }

        convolver.AddToImage(sum, Residuals.Mean, job);
        if (!correlate)
        {
            return false;
        }

        convolver.Transform(Residuals.Mean, transform, job);
        foreach ((float[] image, float[] beam) in Residuals.Terms.Zip(spectra.Transforms))
        {
            Array.Clear(image);
            convolver.AddProduct(transform, beam, correlate: true, 1 / spectra.MeanBeamEnergy, sum, job);
            convolver.AddToImage(sum, image, job);
        }

        return false;
    }

    public CrossBeams CrossBeams(Job job) => crossBeams ??= new CorrelationCrossBeams(spectra, beams.Geometry, correlate, crossBeamBytes, job);

    public void Dispose() => convolver.Dispose();

    // This formulation never predicts visibilities, so the few integrations that the noise needs are predicted for it.
    private ThermalNoise MeasureNoise(ImagedVisibilities data, SkyModel model, Job job)
    {
        var sums = new NoiseSums(data.Set, NoiseModel.For(data.Set), isComplete: false, job);
        Emitter[] emitters =
            Array.ConvertAll(model.Pixels, ModelFunctions.Of(data.Basis.Bound, beams.Terms, data.Set).EmitterOf);
        MeasurementEquation equation =
            MeasurementEquation.Of(data.Set, InstrumentModel.Perfect) with { AtTimes = sums.Uses };
        data.Samples.ForEachChunk(memory, job, chunk =>
        {
            chunk.ResidualsOf = null;
            equation.Subtract(chunk, emitters, job);
            sums.Add(chunk, job);
        });
        return ThermalNoise.Of(sums.Complete(), data.ImageVariance(memory, job));
    }
}
