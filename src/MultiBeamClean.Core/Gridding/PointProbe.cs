using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>What the residual r, turned to a point's position, says about that point. Weights are not normalised.</summary>
internal sealed class PointSums(int timeCount, int functionCount)
{
    private const int PositionSums = 5;

    /// <summary>All the sums end to end, so that threads and processes can add them up.</summary>
    public double[] All { get; } = new double[PositionSums + (timeCount * (functionCount + 1))];

    /// <summary>Σ W F_p Re r for each function p at one time, and then Σ W Im r, which no source at the position can cause.</summary>
    public Span<double> At(int time) => All.AsSpan(PositionSums + (time * (functionCount + 1)), functionCount + 1);

    /// <summary>Σ W F_p Re r over all times.</summary>
    public double[] Totals()
    {
        var totals = new double[functionCount];
        for (int time = 0; time < timeCount; time++)
        {
            Vectors.AddScaled(totals, 1.0, At(time)[..functionCount]);
        }

        return totals;
    }

    /// <summary>The Gauss-Newton step in l and m for a source of the point's flux.</summary>
    public (double L, double M) PositionStep()
    {
        double[] step = new GramFactor([[All[2], All[3]], [All[3], All[4]]], 1e-6).Solve([All[0], All[1]]);
        return (step[0] / Math.Tau, step[1] / Math.Tau);
    }
}

/// <summary>Measures the residual visibilities at given points, integration by integration.</summary>
internal static unsafe class PointProbe
{
    /// <returns>Σ W |r|² over the chunk.</returns>
    public static double Add(SampleChunk chunk, float[] weights, PointTerms[] points, IReadOnlyList<double[]> frequencyFunctions, PointSums[] sums, int timeCount, Job job)
    {
        int partCount = job.ThreadCount;
        var partSums = new PointSums[partCount][];
        var squares = new double[partCount];
        job.For(partCount, () => new RowScratch(chunk.FrequenciesHz, frequencyFunctions), (part, scratch) =>
        {
            partSums[part] = part == 0 ? sums : Array.ConvertAll(points, _ => new PointSums(timeCount, frequencyFunctions.Count));
            squares[part] = Add(chunk.Part(part, partCount), chunk.Residuals, weights, points, partSums[part], scratch, job.Cancellation);
        });
        for (int point = 0; point < points.Length; point++)
        {
            foreach (PointSums[] part in partSums.Skip(1))
            {
                Vectors.AddScaled(sums[point].All, 1.0, part[point].All);
            }
        }

        return squares.Sum();
    }

    [MethodImpl(Hot)]
    private static double Add(ReadOnlySpan<ChunkRow> rows, ComplexFloat[] residuals, float[] weights, PointTerms[] points, PointSums[] sums, RowScratch scratch, CancellationToken cancellation)
    {
        double squares = 0;
        float* real = scratch.Real, imaginary = scratch.Imaginary, rowWeights = scratch.Weights;
        foreach (ref readonly ChunkRow row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<ComplexFloat> values = residuals.AsSpan(row.FirstSample, row.ChannelCount);
            float rowSquares = 0;
            for (int channel = 0; channel < values.Length; channel++)
            {
                float weight = rowWeights[channel] = weights[row.FirstSample + channel];
                (real[channel], imaginary[channel]) = (weight * values[channel].Real, weight * values[channel].Imaginary);
                rowSquares += (real[channel] * values[channel].Real) + (imaginary[channel] * values[channel].Imaginary);
            }

            squares += rowSquares;
            At(real + values.Length) = At(imaginary + values.Length) = At(rowWeights + values.Length) = Floats.Zero;
            for (int point = 0; point < points.Length; point++)
            {
                AddRow(points[point], row, sums[point], scratch);
            }
        }

        return squares;
    }

    [MethodImpl(Hot)]
    private static void AddRow(PointTerms point, in ChunkRow row, PointSums sums, RowScratch scratch)
    {
        var delaySeconds = Vector256.Create(point.DelaySeconds(row));
        double* frequenciesHz = scratch.FrequenciesHz + row.FirstChannel;
        float* functions = scratch.Functions + row.FirstChannel, real = scratch.Real, imaginary = scratch.Imaginary, weights = scratch.Weights, turned = scratch.Spare;
        (nint functionCount, nint stride, nint channelCount) = (scratch.FunctionCount, scratch.Stride, row.ChannelCount);
        Floats quadrature = default, slope = default, curvature = default;
        fixed (float* coefficients = &point.Coefficients[row.Time * point.TimeStride])
        {
            for (nint channel = 0; channel < channelCount; channel += Lanes)
            {
                Floats turns = RowScratch.Turns(delaySeconds, frequenciesHz + channel), cos = CosOfTurns(turns), sin = SinOfTurns(turns);
                At(turned + channel) = Fma(At(imaginary + channel), sin, At(real + channel) * cos);
                Floats across = Fma(-At(real + channel), sin, At(imaginary + channel) * cos);
                Floats lever = RowScratch.Flux(coefficients, functions + channel, functionCount, stride)
                    * Vector256.Narrow(Vector256.Load(frequenciesHz + channel), Vector256.Load(frequenciesHz + channel + 4));
                quadrature += across;
                slope = Fma(lever, across, slope);
                curvature = Fma(lever * lever, At(weights + channel), curvature);
            }
        }

        Span<double> atTime = sums.At(row.Time);
        for (int function = 0; function < functionCount; function++)
        {
            Floats sum = default;
            for (nint channel = 0; channel < channelCount; channel += Lanes)
            {
                sum = Fma(At(turned + channel), At(functions + (function * stride) + channel), sum);
            }

            atTime[function] += Vector256.Sum(sum);
        }

        atTime[^1] += Vector256.Sum(quadrature);
        double tilt = row.WSeconds / (1 + point.NMinusOne), byL = row.USeconds - (tilt * point.L), byM = row.VSeconds - (tilt * point.M);
        double gradient = Vector256.Sum(slope), stiffness = Vector256.Sum(curvature);
        double[] position = sums.All;
        position[4] += stiffness * byM * byM;
        position[3] += stiffness * byL * byM;
        position[2] += stiffness * byL * byL;
        position[1] += gradient * byM;
        position[0] += gradient * byL;
    }
}
