using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;
using MultiBeamClean.Numerics;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Benchmarks;

/// <summary>The 16 million samples of vla-field to images of 2048 pixels, at an accuracy of 1e-5, on two threads.</summary>
public class GridderBenchmarks
{
    private static readonly ImagingSettings Settings = new(2048, Angle.FromArcsec(0.07), Weighting.Briggs);

    private ImagedVisibilities data = null!;
    private MemoryPlan memory = null!;
    private float[][] images = [];

    [Params(1, 30)]
    public int Terms { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        data = ImagedVisibilities.Create(Scenarios.Observe("vla-field"), Scenarios.BasisOf(Terms), Settings, Scenarios.TwoThreads);
        memory = MemoryPlan.For(Scenarios.TwoThreads, data.Geometry, data.Set, Terms);
        images = Vectors.Zeros<float>(Terms, data.Geometry.PixelCount);
    }

    [Benchmark(Description = "Sort, grid and transform, without the w-term")]
    public void Flat() => Grid(data, null);

    [Benchmark(Description = "Sort, grid and transform, with the w-term")]
    public void WithW() => Grid(data, data.Samples.Extent.MaxW);

    [Benchmark(Description = "The same, from unweighted visibilities")]
    public void WithWeighting() => Grid(ImagedVisibilities.Create(data.Set, Scenarios.BasisOf(Terms), Settings, Scenarios.TwoThreads), data.Samples.Extent.MaxW);

    private void Grid(ImagedVisibilities source, double? maxW)
    {
        Job job = Scenarios.TwoThreads;
        SampledTerm[] terms = [.. Enumerable.Range(0, Terms).Select(source.Basis.Sampled)];
        using var gridder = new Gridder(source.Grid.Layout, maxW, Settings.Accuracy, memory.GridBytes);
        source.Samples.ForEachChunk(memory, job, chunk => gridder.AddImages(chunk, new CellOrder(chunk, gridder.Layout, job), chunk.Data, terms, images, 1, job));
    }
}
