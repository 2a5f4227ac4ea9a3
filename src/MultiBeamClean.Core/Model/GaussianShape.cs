using System.Runtime.CompilerServices;

namespace MultiBeamClean.Model;

internal sealed record GaussianShape(Ellipse Moments) : Shape
{
    public const string Kind = "Gaussian";

    public override string Name => Kind;

    public override Ellipse Extent => Moments;

    public static Shape From(double[] parameters) =>
        new GaussianShape(new Ellipse(parameters[0], parameters[1], parameters[2]));

    [MethodImpl(Simd.Hot)]
    public static Floats Transform(Ellipse moments, Floats u, Floats v) => Simd.Decay(Exponent(moments, u, v));

    [MethodImpl(Simd.Inline)]
    public static Floats Exponent(Ellipse moments, Floats u, Floats v)
    {
        const double Scale = -2 * Math.PI * Math.PI;
        return (u * ((u * (float)(Scale * moments.LL)) + (v * (float)(2 * Scale * moments.LM))))
            + (v * (v * (float)(Scale * moments.MM)));
    }

    public override double[] Parameters() => [Moments.LL, Moments.LM, Moments.MM, 0];

    [MethodImpl(Simd.Hot)]
    public override Floats Visibility(Floats u, Floats v) => Transform(Moments, u, v);
}
