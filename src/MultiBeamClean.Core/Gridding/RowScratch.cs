using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>A point source as the direct sums see it: S(t, ν) = Σ_p Coefficients[t × TimeStride + p] · F_p(ν).</summary>
/// <param name="TimeStride">0 for a steady source.</param>
internal sealed record PointTerms(double L, double M, float[] Coefficients, int TimeStride)
{
    public double NMinusOne { get; } = SkyDirection.NMinusOne(L, M);

    public double DelaySeconds(in ChunkRow row) => (row.USeconds * L) + (row.VSeconds * M) + (row.WSeconds * NMinusOne);
}

/// <summary>One thread's view of a row for the direct sums, with channels in the lanes.</summary>
internal sealed unsafe class RowScratch : IDisposable
{
    private readonly NativeBuffer<float> memory;

    public RowScratch(double[] frequenciesHz, IReadOnlyList<double[]> frequencyFunctions)
    {
        Stride = RoundUp(frequenciesHz.Length) + Lanes;
        FunctionCount = frequencyFunctions.Count;
        memory = new NativeBuffer<float>((long)Stride * (6 + FunctionCount));
        FrequenciesHz = (double*)memory.Pointer;
        frequenciesHz.CopyTo(new Span<double>(FrequenciesHz, Stride));
        Real = memory.Pointer + (2 * Stride);
        Imaginary = Real + Stride;
        Weights = Imaginary + Stride;
        Spare = Weights + Stride;
        Functions = Spare + Stride;
        for (int function = 0; function < FunctionCount; function++)
        {
            Array.ConvertAll(frequencyFunctions[function], value => (float)value).CopyTo(new Span<float>(Functions + (function * Stride), Stride));
        }
    }

    public int Stride { get; }

    public int FunctionCount { get; }

    public double* FrequenciesHz { get; }

    /// <summary>[function × Stride + channel].</summary>
    public float* Functions { get; }

    public float* Real { get; }

    public float* Imaginary { get; }

    public float* Weights { get; }

    public float* Spare { get; }

    [MethodImpl(Inline)]
    public static Floats Turns(Vector256<double> delaySeconds, double* frequenciesHz) =>
        FractionOfTurn(delaySeconds * Vector256.Load(frequenciesHz), delaySeconds * Vector256.Load(frequenciesHz + 4));

    [MethodImpl(Inline)]
    public static Floats Flux(float* coefficients, float* functions, nint functionCount, nint stride)
    {
        Floats flux = Splat(*coefficients) * At(functions);
        for (nint function = 1; function < functionCount; function++)
        {
            flux = Fma(Splat(coefficients[function]), At(functions + (function * stride)), flux);
        }

        return flux;
    }

    public void Dispose() => memory.Dispose();
}
