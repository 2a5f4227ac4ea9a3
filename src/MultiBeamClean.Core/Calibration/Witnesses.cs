using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Sums, at each time, the products of the witnesses' visibilities and the residual with each other.
/// </summary>
internal sealed unsafe class Witnesses(
    DirectSum sum, GainTable? gains, Emitter[][] steady, Emitter[] taken, double[][] sums) : ISliceConsumer
{
    private readonly RowSums rows = new(sum, gains);
    private readonly NativeBuffer<Floats> memory = new(2L * steady.Length * sum.Slice.Capacity);

    /// <summary>A square matrix with the residual last, and then the number of samples.</summary>
    public static int SumCount(int witnessCount) => ((witnessCount + 1) * (witnessCount + 1)) + 1;

    /// <summary>The share by which each witness should be brighter, and the inverse variance of that.</summary>
    public static ((double Change, double Weight)[] Each, double[][] Precision) Solve(
        double[] sums, int count, double whiteVariance)
    {
        double[][] matrix = [.. sums[..^1].Chunk(count + 1)];
        double[] gradient = matrix[count][..count];

        // A rest that is nothing but rounding is left out.
        double least = 1e-8 * matrix[0][0];
        var factor = new GramFactor(
            [.. matrix[..count].Select((row, at) => row[at] > least ? row[..count] : new double[count])], 1e-4);
        double[] changes = factor.Solve(gradient);
        double left = (matrix[count][count] - Vectors.Dot(changes, gradient)) / ((2 * sums[^1]) - count);
        double variance = double.MaxNumber(whiteVariance, left);
        return (
            [.. Vectors.Identity(count).Select((unit, at) =>
                (changes[at], factor.Solve(unit)[at] is > 0 and double own ? 1 / (own * variance) : 0))],
            Array.ConvertAll(matrix[..count], row => Vectors.Scaled(row[..count], variance > 0 ? 1 / variance : 0)));
    }

    [MethodImpl(Simd.Hot)]
    public void Add(int part)
    {
        TimeSlice slice = sum.Slice;
        int count = steady.Length + 2;
        Floats** real = stackalloc Floats*[count], imaginary = stackalloc Floats*[count];
        for (int at = 0; at < steady.Length; at++)
        {
            real[at] = memory.Pointer + (2 * at * slice.Capacity);
            imaginary[at] = real[at] + slice.Capacity;
            new Span<Floats>(real[at], 2 * slice.Capacity).Clear();
            sum.Add(steady[at], 1, real[at], imaginary[at]);
        }

        rows.LoadModel();
        sum.Add(taken, -1, rows.ModelReal, rows.ModelImaginary);
        real[count - 2] = rows.ModelReal;
        imaginary[count - 2] = rows.ModelImaginary;
        real[count - 1] = slice.Real;
        imaginary[count - 1] = slice.Imaginary;
        double[] own = sums[slice.Time];
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                Floats total = default;
                for (int at = 0, end = slice.VectorCount; at < end; at++)
                {
                    Floats product =
                        Simd.Fma(real[row][at], real[column][at], imaginary[row][at] * imaginary[column][at]);
                    total = Simd.Fma(slice.Weights[at], product, total);
                }

                own[(column * count) + row] = own[(row * count) + column] += Vector256.Sum(total);
            }
        }

        for (int at = 0; at < slice.VectorCount; at++)
        {
            own[^1] += Vector256.Sum(Vector256.GreaterThan(slice.Weights[at], Floats.Zero) & Floats.One);
        }
    }

    public void Dispose()
    {
        rows.Dispose();
        memory.Dispose();
    }
}
