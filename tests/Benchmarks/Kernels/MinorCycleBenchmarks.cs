using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Benchmarks;

/// <summary>2000 iterations on the strongest pixels of five-sources, on one thread, at a gain low enough for none to be cut short.</summary>
public class MinorCycleBenchmarks
{
    private const int Size = 512, Iterations = 2000;

    private readonly Job job = new() { ThreadCount = 1 };
    private CrossBeams crossBeams = null!;
    private float[][] residuals = [];
    private ActiveScale active = null!;

    [Params(1, 30)]
    public int Terms { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var settings = new ImagingSettings(Size, Angle.FromArcsec(0.01), Weighting.Uniform);
        OrthogonalBeamSet beams = DirtyBeamSet.Create(Scenarios.Observe("five-sources"), Scenarios.BasisOf(Terms), settings, job).Orthogonalize(job);
        using var equations = new VisibilityEquations(beams, job);
        equations.Refresh(SkyModel.Empty, rough: false, job);
        (crossBeams, residuals) = (equations.CrossBeams(job), equations.Residuals.Terms);
        var map = new ScoreMap(beams.Geometry, null);
        map.Compute(residuals, job);
        int[] pixels = map.Strongest(0, MinorCycle.PixelsAllowed(crossBeams), null, job).Pixels;
        float[][] values = Array.ConvertAll(residuals, image => Array.ConvertAll(pixels, pixel => image[pixel]));
        active = new ActiveScale(new Scale(beams.Geometry, 0), pixels, values, null, 1);
        Console.WriteLine($"// {pixels.Length} active pixels, {crossBeams.PlaneCount} cross-beam planes");
    }

    [Benchmark]
    public int Clean()
    {
        using var minor = new MinorCycle([active], (_, _) => crossBeams);
        return minor.Run([.. residuals.Select(_ => 0.005)], 0, Iterations, job).Iterations;
    }
}
