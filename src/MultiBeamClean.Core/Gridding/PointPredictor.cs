using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>The visibilities of point sources by a direct sum: exact at any position, and for a few sources quicker than a grid.</summary>
internal static unsafe class PointPredictor
{
    /// <summary>Sets the chunk's residuals to its data less the points.</summary>
    public static void Subtract(SampleChunk chunk, PointTerms[] points, IReadOnlyList<double[]> frequencyFunctions, Job job)
    {
        const long SumsPerPart = 1 << 24;
        int partCount = (int)Math.Clamp(chunk.SampleCount * (points.Length + 4L) / SumsPerPart, job.ThreadCount, Math.Max(job.ThreadCount, chunk.RowCount));
        ComplexFloat[] residuals = chunk.Residuals;
        job.For(partCount, () => new RowScratch(chunk.FrequenciesHz, frequencyFunctions), (part, scratch) =>
            Subtract(chunk.Part(part, partCount), chunk.Data, residuals, points, scratch));
    }

    [MethodImpl(Hot)]
    private static void Subtract(ReadOnlySpan<ChunkRow> rows, ComplexFloat[] data, ComplexFloat[] residuals, PointTerms[] points, RowScratch scratch)
    {
        float* real = scratch.Real, imaginary = scratch.Imaginary;
        foreach (ref readonly ChunkRow row in rows)
        {
            for (int channel = 0; channel < row.ChannelCount; channel += Lanes)
            {
                At(real + channel) = At(imaginary + channel) = Floats.Zero;
            }

            foreach (PointTerms point in points)
            {
                Add(point, row, scratch);
            }

            ReadOnlySpan<ComplexFloat> source = data.AsSpan(row.FirstSample, row.ChannelCount);
            Span<ComplexFloat> target = residuals.AsSpan(row.FirstSample, source.Length);
            for (int channel = 0; channel < source.Length; channel++)
            {
                target[channel] = new ComplexFloat(source[channel].Real - real[channel], source[channel].Imaginary - imaginary[channel]);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Add(PointTerms point, in ChunkRow row, RowScratch scratch)
    {
        var delaySeconds = Vector256.Create(point.DelaySeconds(row));
        double* frequenciesHz = scratch.FrequenciesHz + row.FirstChannel;
        float* functions = scratch.Functions + row.FirstChannel, real = scratch.Real, imaginary = scratch.Imaginary;
        (nint functionCount, nint stride, nint channelCount) = (scratch.FunctionCount, scratch.Stride, row.ChannelCount);
        fixed (float* coefficients = &point.Coefficients[row.Time * point.TimeStride])
        {
            for (nint channel = 0; channel < channelCount; channel += Lanes)
            {
                Floats turns = RowScratch.Turns(delaySeconds, frequenciesHz + channel);
                Floats flux = RowScratch.Flux(coefficients, functions + channel, functionCount, stride);
                At(real + channel) = Fma(flux, CosOfTurns(turns), At(real + channel));
                At(imaginary + channel) = Fma(flux, SinOfTurns(turns), At(imaginary + channel));
            }
        }
    }
}
