using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MultiBeamClean.Model;

internal sealed record GaussianShape(Ellipse Moments) : Shape
{
    public const string Kind = "Gaussian";

    // Beyond this exponent the value is lost in rounding, and its square would be a slow denormal number.
    private const float LeastExponent = -25;

    public override string Name => Kind;

    public override Ellipse Extent => Moments;

    public static Shape From(double[] parameters) =>
        new GaussianShape(new Ellipse(parameters[0], parameters[1], parameters[2]));

    [MethodImpl(Simd.Hot)]
    public static Floats Transform(Ellipse moments, Floats u, Floats v)
    {
        const double Scale = -2 * Math.PI * Math.PI;
        Floats exponent = (u * ((u * (float)(Scale * moments.LL)) + (v * (float)(2 * Scale * moments.LM))))
            + (v * (v * (float)(Scale * moments.MM)));
        return Vector256.Exp(Vector256.MaxNative(exponent, Simd.Splat(LeastExponent)));
    }

    public override double[] Parameters() => [Moments.LL, Moments.LM, Moments.MM, 0];

    [MethodImpl(Simd.Hot)]
    public override Floats Visibility(Floats u, Floats v) => Transform(Moments, u, v);
}
