using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution;

/// <param name="Terms">The R_i of the orthonormal terms, in Jy.</param>
/// <param name="Mean">The dirty image less the model: in the Visibility formulation, the same array as the first term.</param>
internal sealed record ResidualImages(float[][] Terms, float[] Mean);

/// <summary>What a formulation gives the one engine: exact residuals, and the cross-beams that approximate their change.</summary>
internal interface INormalEquations : IDisposable
{
    ResidualImages Residuals { get; }

    /// <summary>The major cycle: overwrites <see cref="Residuals"/> with those of the model.</summary>
    /// <param name="rough">Allows residuals that serve the next minor cycle, but are not fit to be the result's.</param>
    /// <returns>Whether the residuals are rough.</returns>
    bool Refresh(SkyModel model, bool rough, Job job);

    CrossBeams CrossBeams(Job job);
}
