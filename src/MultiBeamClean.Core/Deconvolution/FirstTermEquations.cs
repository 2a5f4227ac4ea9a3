using MultiBeamClean.Beams;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Deconvolution;

/// <summary>The constant term of some equations alone, which is all it takes to find bright points.</summary>
internal sealed class FirstTermEquations(VisibilityEquations whole, DirtyBeamSet beams) : INormalEquations
{
    private CrossBeams? crossBeams;

    public ResidualImages Residuals { get; } = new(whole.Residuals.Terms[..1], whole.Residuals.Mean);

    public ThermalNoise Noise => whole.Noise;

    public bool Refresh(Explanation model, bool rough, Job job) => whole.Refresh(model, rough, ..1, job);

    public CrossBeams CrossBeams(Job job) => crossBeams ??= new ProductCrossBeams(beams, whole.Operator.Memory, job);

    public void Dispose() => crossBeams = null;
}
