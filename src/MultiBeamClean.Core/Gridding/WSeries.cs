using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>For narrow fields: a Chebyshev series in n − 1, of up to eight terms. Short baselines need only the first few.</summary>
internal sealed unsafe class WSeries : WPlanes
{
    private const int QuadratureNodes = 16;

    private readonly double maxW, depth, accuracy;
    private readonly LaneTable real, imaginary;

    public WSeries(double maxWWavelengths, double depth, double accuracy)
    {
        (maxW, this.depth, this.accuracy) = (Math.Max(maxWWavelengths, 1e-9), depth, accuracy);
        Count = TermsNeeded(Math.PI * maxW * depth, accuracy);
        double[] angles = [.. Enumerable.Range(0, QuadratureNodes).Select(node => Math.PI * (node + 0.5) / QuadratureNodes)];
        double[][] quadrature = [.. Enumerable.Range(0, Count).Select(order => Array.ConvertAll(angles, angle => (order == 0 ? 1.0 : 2.0) / QuadratureNodes * Math.Cos(order * angle)))];
        LaneTable Tabulate(Func<double, double> part) => new(128, argument =>
            Vectors.Multiply(quadrature, Array.ConvertAll(angles, angle => part(Math.PI * ((2 * argument) - 1) * maxW * depth * (1 - Math.Cos(angle))))));
        (real, imaginary) = (Tabulate(Math.Cos), Tabulate(Math.Sin));
    }

    public override int Count { get; }

    /// <summary>Term k is at most 2 (a/2)^k / k!, where the phase swings by ±a radians over the image.</summary>
    public static int TermsNeeded(double swingRadians, double accuracy)
    {
        int count = 1;
        for (double next = swingRadians; next > accuracy / 2 && count <= Lanes; next *= swingRadians / (2 * count))
        {
            count++;
        }

        return count;
    }

    public override (int First, int End) PlanesOf(double leastW, double greatestW) => (0, TermsNeeded(Math.PI * greatestW * depth, accuracy));

    public override (double Least, double Greatest) ReachOf(int firstPlane, int planeCount) => (0, double.PositiveInfinity);

    [MethodImpl(Hot)]
    public override void FillWeights(double* wWavelengths, int sampleCount, int firstPlane, int planeCount, float* weights)
    {
        float* arguments = stackalloc float[LaneTable.MostAtOnce];
        for (int at = 0; at < sampleCount; at += Lanes)
        {
            At(arguments + at) = Fma(Vector256.Narrow(Vector256.Load(wWavelengths + at), Vector256.Load(wWavelengths + at + 4)), Splat((float)(0.5 / maxW)), Splat(0.5f));
        }

        real.Evaluate(arguments, sampleCount, (Floats*)weights, 2 * MostAtOnce / Lanes);
        imaginary.Evaluate(arguments, sampleCount, (Floats*)(weights + MostAtOnce), 2 * MostAtOnce / Lanes);
        for (int part = 0; firstPlane > 0 && part < 2 * sampleCount; part++, weights += MostAtOnce)
        {
            new Span<float>(weights + firstPlane, planeCount).CopyTo(new Span<float>(weights, planeCount));
        }
    }

    [MethodImpl(Hot)]
    public override void ApplyScreen(int plane, ReadOnlySpan<double> lSquared, ReadOnlySpan<double> mSquared, float* factors)
    {
        for (int half = 0; half < 2 && plane > 0; half++)
        {
            Floats columns = Vector256.Narrow(Vector256.Create(lSquared[(half * Lanes)..]), Vector256.Create(lSquared[((half * Lanes) + 4)..]));
            Floats scale = Splat((float)(-2 / depth));
            for (int y = 0; y < mSquared.Length; y++)
            {
                Floats radiusSquared = Vector256.MinNative(columns + Splat((float)mSquared[y]), Floats.One);
                Floats argument = Fma(radiusSquared / (Floats.One + Vector256.Sqrt(Floats.One - radiusSquared)), scale, Floats.One);
                Floats previous = Floats.One, current = argument;
                for (int order = 1; order < plane; order++)
                {
                    (previous, current) = (current, Fma(argument + argument, current, -previous));
                }

                At(factors + (((2 * y) + half) * Lanes)) *= current;
            }
        }
    }
}
