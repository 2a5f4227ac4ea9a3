using System.Runtime.Intrinsics;

namespace MultiBeamClean.Model;

/// <summary>A thin ring, whose radius is in radians, blurred by a Gaussian.</summary>
internal sealed record RingShape(double Radius, Ellipse Blur) : Shape
{
    public const string Kind = "Ring";

    public override string Name => Kind;

    public override Ellipse Extent => Blur + new Ellipse(Radius * Radius / 2, 0, Radius * Radius / 2);

    public static Shape From(double[] parameters) =>
        new RingShape(parameters[3], new(parameters[0], parameters[1], parameters[2]));

    public override double[] Parameters() => [Blur.LL, Blur.LM, Blur.MM, Radius];

    public override Floats Visibility(Floats u, Floats v)
    {
        Span<float> bessel = stackalloc float[Simd.Lanes];
        for (int lane = 0; lane < bessel.Length; lane++)
        {
            bessel[lane] = (float)BesselJ0(Math.Tau * Radius * double.Hypot(u[lane], v[lane]));
        }

        return Vector256.Create<float>(bessel) * GaussianShape.Transform(Blur, u, v);
    }

    public override IEnumerable<Blob> Blobs(double resolution)
    {
        int count = 8 + (int)(4 * Math.Tau * Radius / double.Hypot(resolution, Blur.Minor));
        return Enumerable.Range(0, count).Select(step => double.SinCosPi(2.0 * step / count))
            .Select(turn => new Blob(Radius * turn.SinPi, Radius * turn.CosPi, 1.0 / count, Blur));
    }

    // Math.NET's takes microseconds, as it works in complex numbers. Both forms here are good to 1e-7.
    private static double BesselJ0(double x)
    {
        if (x > 16)
        {
            double y = 1 / (x * x);
            (double sin, double cos) = Math.SinCos(x - (Math.PI / 4));
            double even = 1 - (y * ((9.0 / 128) - (y * 3675 / 32768))), odd = (1 - (y * 75 / 128)) / (8 * x);
            return Math.Sqrt(2 / (Math.PI * x)) * ((even * cos) + (odd * sin));
        }

        double sum = 1;
        for (double term = 1, order = 1; Math.Abs(term) > 1e-9; order++)
        {
            sum += term *= -x * x / (4 * order * order);
        }

        return sum;
    }
}
