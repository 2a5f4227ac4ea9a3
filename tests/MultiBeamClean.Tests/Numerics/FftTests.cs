using System.Numerics;
using System.Runtime.Intrinsics;
using MultiBeamClean.Numerics;

namespace MultiBeamClean.Tests.Numerics;

public class FftTests
{
    [Theory]
    [InlineData(16)]
    [InlineData(96)]
    [InlineData(240)]
    [InlineData(800)]
    [InlineData(1152)]
    public unsafe void Each_lane_matches_the_definition(int length)
    {
        var random = new Random(length);
        var data = new ComplexLanes[length];
        Vector256<float> Noise() => Vector256.Create([.. Enumerable.Range(0, 8).Select(_ => random.NextSingle() - 0.5f)]);
        for (int at = 0; at < length; at++)
        {
            data[at] = new ComplexLanes { Real = Noise(), Imaginary = Noise() };
        }

        ComplexLanes[] input = [.. data];
        var fft = BatchFft.Of(length);
        fixed (ComplexLanes* values = data)
        {
            fft.Forward(values);
        }

        for (int k = 0; k < length; k++)
        {
            int lane = k % 8;
            Complex expected = input.Select((x, j) => new Complex(x.Real[lane], x.Imaginary[lane]) * Complex.FromPolarCoordinates(1, -2 * Math.PI * j * k / length)).Aggregate(Complex.Add);
            ComplexLanes actual = data[fft.Positions[k]];
            Assert.InRange((expected - new Complex(actual.Real[lane], actual.Imaginary[lane])).Magnitude, 0, 1e-6 * Math.Sqrt(length));
        }
    }

    [Fact]
    public void The_vector_sine_and_cosine_are_good_to_single_precision()
    {
        for (float turns = -0.5f; turns <= 0.5f; turns += 1f / 1024)
        {
            Assert.Equal(Math.Sin(Math.Tau * turns), Simd.SinOfTurns(Simd.Splat(turns))[0], 1e-6);
            Assert.Equal(Math.Cos(Math.Tau * turns), Simd.CosOfTurns(Simd.Splat(turns))[0], 1e-6);
        }
    }
}
