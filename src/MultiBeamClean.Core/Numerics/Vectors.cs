using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MultiBeamClean.Numerics;

/// <summary>Arithmetic on vectors, and on small matrices held as rows.</summary>
internal static class Vectors
{
    public static T[][] Zeros<T>(int rows, int columns)
        where T : unmanaged => [.. Enumerable.Range(0, rows).Select(_ => HugePages.Zeroed<T>(columns))];

    public static double[][] Diagonal(double[] values) => [.. values.Select((value, row) => values.Select((_, column) => row == column ? value : 0).ToArray())];

    public static double[][] Identity(int size) => Diagonal([.. Enumerable.Repeat(1.0, size)]);

    [MethodImpl(Simd.Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Vector<double>> left = MemoryMarshal.Cast<double, Vector<double>>(a), right = MemoryMarshal.Cast<double, Vector<double>>(b);
        Vector<double> lanes = Vector<double>.Zero;
        for (int at = 0; at < left.Length; at++)
        {
            lanes += left[at] * right[at];
        }

        double sum = Vector.Sum(lanes);
        for (int at = left.Length * Vector<double>.Count; at < a.Length; at++)
        {
            sum += a[at] * b[at];
        }

        return sum;
    }

    /// <summary>target += scale × source.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddScaled<T>(Span<T> target, T scale, ReadOnlySpan<T> source)
        where T : struct, INumber<T>
    {
        Span<Vector<T>> targets = MemoryMarshal.Cast<T, Vector<T>>(target);
        ReadOnlySpan<Vector<T>> sources = MemoryMarshal.Cast<T, Vector<T>>(source);
        for (int at = 0; at < targets.Length; at++)
        {
            targets[at] += sources[at] * scale;
        }

        for (int at = targets.Length * Vector<T>.Count; at < target.Length; at++)
        {
            target[at] += source[at] * scale;
        }
    }

    public static double[] Scaled(double[] vector, double scale)
    {
        var scaled = new double[vector.Length];
        AddScaled(scaled, scale, vector);
        return scaled;
    }

    public static double[] Sum(double[] a, double scale, double[] b)
    {
        double[] sum = [.. a];
        AddScaled(sum, scale, b);
        return sum;
    }

    [MethodImpl(Simd.Hot)]
    public static double[] Product(double[] a, double[] b)
    {
        var product = new double[a.Length];
        for (int at = 0; at < a.Length; at++)
        {
            product[at] = a[at] * b[at];
        }

        return product;
    }

    public static double[] Multiply(double[][] matrix, double[] vector) => Array.ConvertAll(matrix, row => Dot(row, vector));

    /// <summary>The sum of the rows, each times its entry in <paramref name="vector"/>.</summary>
    public static double[] MultiplyTransposed(IReadOnlyList<double[]> matrix, ReadOnlySpan<double> vector)
    {
        var result = new double[matrix[0].Length];
        for (int row = 0; row < vector.Length; row++)
        {
            AddScaled(result, vector[row], matrix[row]);
        }

        return result;
    }

    public static double[][] Multiply(double[][] left, double[][] right) => Array.ConvertAll(left, row => MultiplyTransposed(right, row));

    public static double[][] Transpose(double[][] matrix) => [.. Enumerable.Range(0, matrix[0].Length).Select(column => Array.ConvertAll(matrix, row => row[column]))];

    public static double[][] InvertLower(double[][] lower)
    {
        double[][] inverse = Zeros<double>(lower.Length, lower.Length);
        for (int row = 0; row < lower.Length; row++)
        {
            inverse[row][row] = 1 / lower[row][row];
            for (int earlier = 0; earlier < row; earlier++)
            {
                AddScaled(inverse[row], -lower[row][earlier] / lower[row][row], inverse[earlier]);
            }
        }

        return inverse;
    }

    /// <summary>Replaces the images by their combinations under a lower triangular matrix.</summary>
    public static void MixInPlace(float[][] images, double[][] lower, Job job)
    {
        const int Stretch = 4096;
        job.For((images[0].Length + Stretch - 1) / Stretch, stretch =>
        {
            int start = stretch * Stretch, count = Math.Min(Stretch, images[0].Length - start);
            Span<float> sum = stackalloc float[count];
            for (int row = images.Length - 1; row >= 0; row--)
            {
                sum.Clear();
                for (int column = 0; column <= row; column++)
                {
                    AddScaled(sum, (float)lower[row][column], images[column].AsSpan(start, count));
                }

                sum.CopyTo(images[row].AsSpan(start));
            }
        });
    }
}
