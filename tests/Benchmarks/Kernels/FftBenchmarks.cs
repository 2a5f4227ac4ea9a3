using System.Numerics;
using FftFlat;
using MultiBeamClean.Numerics;

namespace MultiBeamClean.Benchmarks;

/// <summary>8192 complex transforms of 4096 points on one thread: the arithmetic of a 4096² transform, without its memory traffic.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Performance", "CA1822", Justification = "BenchmarkDotNet runs only instance methods.")]
public unsafe class FftBenchmarks
{
    private const int Length = 4096, Transforms = 2 * Length;

    [Benchmark(Baseline = true, Description = "FftFlat, double precision")]
    public Complex Flat()
    {
        var fft = new FastFourierTransform(Length);
        var data = new Complex[Length];
        for (int transform = 0; transform < Transforms; transform++)
        {
            fft.Forward(data);
        }

        return data[0];
    }

    [Benchmark(Description = "BatchFft, single precision")]
    public float Batched()
    {
        var fft = BatchFft.Of(Length);
        using var data = new NativeBuffer<ComplexLanes>(Length);
        for (int transform = 0; transform < Transforms; transform += Simd.Lanes)
        {
            fft.Forward(data.Pointer);
        }

        return data.Pointer->Real[0];
    }

    /// <summary>Twelve independent chains of multiply-adds, 1.2 billion vectors in all: the arithmetic limit of one core.</summary>
    [Benchmark(Description = "1.2e9 vector multiply-adds")]
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public float ArithmeticLimit()
    {
        var x = Simd.Splat(1e-9f * Environment.ProcessorCount);
        var (a, b, c, d, e, f) = (x, x * 2, x * 3, x * 4, x * 5, x * 6);
        var (g, h, i, j, k, l) = (x * 7, x * 8, x * 9, x * 10, x * 11, x * 12);
        for (int step = 0; step < 100_000_000; step++)
        {
            (a, b, c, d, e, f) = (Simd.Fma(x, x, a), Simd.Fma(x, x, b), Simd.Fma(x, x, c), Simd.Fma(x, x, d), Simd.Fma(x, x, e), Simd.Fma(x, x, f));
            (g, h, i, j, k, l) = (Simd.Fma(x, x, g), Simd.Fma(x, x, h), Simd.Fma(x, x, i), Simd.Fma(x, x, j), Simd.Fma(x, x, k), Simd.Fma(x, x, l));
        }

        return System.Runtime.Intrinsics.Vector256.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }
}
