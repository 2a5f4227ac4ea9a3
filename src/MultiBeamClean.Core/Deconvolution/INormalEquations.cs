using MultiBeamClean.Beams;
using MultiBeamClean.Measurement;
using MultiBeamClean.Noise;

namespace MultiBeamClean.Deconvolution;

/// <param name="Terms">The R_i of the orthonormal terms, in Jy.</param>
/// <param name="Mean">The dirty image less the model: in the Visibility formulation, the same array as the first term.</param>
internal sealed record ResidualImages(float[][] Terms, float[] Mean);

/// <summary>The noise that residual visibilities show. It is NaN where there are none.</summary>
/// <param name="WhiteVariance">Of one part of a visibility of unit natural weight.</param>
/// <param name="WhiteJy">What that gives in the image, if all samples are independent.</param>
/// <param name="ThermalJy">The same, allowing for correlation between neighbouring channels.</param>
/// <param name="Persistence">In sigma, how far the residuals are from independent in time.</param>
internal sealed record ThermalNoise(double WhiteVariance, double WhiteJy, double ThermalJy, double Persistence)
{
    /// <summary>An image whose noise is within this ratio of the thermal noise has little more to give.</summary>
    public const double NearRatio = 1.1;

    public static ThermalNoise Unknown { get; } = new(double.NaN, double.NaN, double.NaN, double.NaN);

    /// <param name="imageVariance">Of the image, for a white variance of 1.</param>
    public static ThermalNoise Of(NoiseSums sums, double imageVariance)
    {
        double whiteJy = Math.Sqrt(sums.WhiteVariance * imageVariance);
        return new(sums.WhiteVariance, whiteJy, whiteJy * Math.Sqrt(sums.ChannelCorrelation), sums.Persistence);
    }
}

/// <summary>What a formulation gives the one engine: exact residuals, and the cross-beams that approximate their change.</summary>
internal interface INormalEquations : IDisposable
{
    ResidualImages Residuals { get; }

    /// <summary>Under the model of the last refresh.</summary>
    ThermalNoise Noise { get; }

    /// <summary>The major cycle: overwrites <see cref="Residuals"/> with those of the model.</summary>
    /// <param name="rough">Allows residuals that serve the next minor cycle, but are not fit to be the result's.</param>
    /// <returns>Whether the residuals are rough.</returns>
    bool Refresh(Explanation model, bool rough, Job job);

    CrossBeams CrossBeams(Job job);
}
