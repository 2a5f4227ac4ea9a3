using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>Images the residual under a few cosines of time, to find what varies even where the mean sky is empty.</summary>
internal sealed class VariabilitySearch : IDisposable
{
    public const int TermCount = 10;

    // The search only has to find peaks, so a tenth of a radian of w-term can go uncorrected.
    private const double Accuracy = 0.1;

    private readonly ImagedVisibilities data;
    private readonly MemoryPlan memory;
    private readonly SampledTerm[] terms;
    private readonly float[][] images;
    private readonly double unitVariance;
    private Gridder? gridder;
    private ScoreNoise? noise;

    public VariabilitySearch(ResidualVisibilities visibilities, CurveFitter fitter, bool[]? mask)
    {
        (data, memory) = (visibilities.Data, visibilities.Memory);
        OrthonormalSeries cosines = TimeSeries.Family(data.Set.Survey.TimesMjd, fitter.TimeShares, (order, x) => double.CosPi(order * x), TermCount + 1);
        terms = [.. cosines.Functions.Skip(1).Select(overTime => new SampledTerm(overTime, data.Basis.Frequency.Functions[0]))];
        images = Vectors.Zeros<float>(terms.Length, data.Geometry.PixelCount);
        unitVariance = terms.Sum(term => fitter.ImageVariance(term.OverTime));
        Map = new ScoreMap(data.Geometry, mask);
    }

    /// <summary>Its square root is the RMS change with time, in Jy.</summary>
    public ScoreMap Map { get; }

    public bool IsPossible => terms.Length > 0;

    /// <summary>The variance of a visibility of unit weight that would explain these images' scatter, sidelobes and all.</summary>
    public double NoiseScale => Vectors.Dot(noise!.SigmasJy, noise.SigmasJy) / unitVariance;

    public double LevelAt(double logTail) => noise!.LevelAt(logTail);

    public void Begin(Job job) => job.For(images.Length, term => Array.Clear(images[term]));

    public void Add(SampleChunk chunk, Job job)
    {
        gridder ??= new Gridder(data.Grid.Layout, data.Samples.Extent.MaxW, Accuracy, memory.GridBytes / 2);
        gridder.AddImages(chunk, SampleGrid.OrderOf(chunk, gridder.Layout, job), chunk.Residuals, terms, images, 1 / data.Basis.Moments.Total, job);
    }

    public void Complete(Job job)
    {
        Array.ForEach(images, image => data.Set.Processes.Sum(image));
        Map.Compute(images, job);
    }

    public void MeasureNoise(double leastSigmaJy, Job job) => noise = new ScoreNoise(images, leastSigmaJy, job);

    /// <summary>Gives back the grids, which are made again when next needed.</summary>
    public void Dispose()
    {
        gridder?.Dispose();
        gridder = null;
    }
}
