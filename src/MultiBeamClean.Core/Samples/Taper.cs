using System.Runtime.CompilerServices;

namespace MultiBeamClean.Samples;

/// <summary>Multiplies imaging weights by the transform of a Gaussian, and so convolves the image with it.</summary>
internal sealed class Taper(Ellipse shape)
{
    // A taper of two fringes leaves a baseline a millionth of its weight.
    private const double WidestFringes = 2;

    // No weight falls below 1e-13 of what it was: its square stays a normal float, and no time is left with none.
    private const float MostExponent = 30;

    public static Taper For(RestoringBeam shape, ImageGeometry geometry, VisibilitySet set)
    {
        GaussianLimits.Require(shape, "-Taper", geometry, WidestFringes / set.MinUvWavelengths);
        return new Taper(Ellipse.Of(shape));
    }

    [MethodImpl(Simd.Hot)]
    public void Apply(in ChunkRow row, ReadOnlySpan<double> frequenciesHz, Span<float> weights)
    {
        (double u, double v) = (row.USeconds, row.VSeconds);
        double perHz2 = 2 * Math.PI * Math.PI * ((shape.LL * u * u) + (2 * shape.LM * u * v) + (shape.MM * v * v));
        for (int channel = 0; channel < weights.Length; channel++)
        {
            float exponent = (float)(perHz2 * frequenciesHz[channel] * frequenciesHz[channel]);
            weights[channel] *= MathF.Exp(-float.MinNative(exponent, MostExponent));
        }
    }
}
