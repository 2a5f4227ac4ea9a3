using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MultiBeamClean.Bases;

namespace MultiBeamClean.Variability;

/// <summary>
/// Weighted least squares in the first cosines of time. A product of two cosines is a sum of two others, so their
/// Gram matrix takes one pass over the times, where making them orthonormal would take one for each pair.
/// </summary>
internal sealed class CosineFit
{
    private readonly double[] firstCosines, weights;
    private readonly GramFactor factor;
    private readonly int count;

    public CosineFit(double[] timesMjd, double[] weights, int mostTerms)
    {
        var axis = TimeAxis.Of(timesMjd);
        firstCosines = Array.ConvertAll(timesMjd, mjd => double.CosPi(axis.PositionOf(mjd)));
        (this.weights, count) = (weights, Math.Min(mostTerms, timesMjd.Length));
        double[] sums = Overlaps(weights, 2 * count);
        int[] orders = [.. Enumerable.Range(0, count)];

        // Gaps leave cosines nearly alike. A ridge far above rounding keeps their differences from being magnified.
        double Overlap(int a, int b) => ((sums[a + b] + sums[Math.Abs(a - b)]) / 2) + (a == b ? 1e-11 * sums[0] : 0);
        factor = new GramFactor(Array.ConvertAll(orders, a => Array.ConvertAll(orders, b => Overlap(a, b))), 1e-9);
    }

    /// <summary>Along the orthonormal functions that the cosines give in turn.</summary>
    public double[] CoordinatesOf(double[] values)
    {
        double[] sums = Overlaps(Vectors.Product(values, weights), count);
        return Vectors.Multiply(factor.Inverse, Array.ConvertAll(factor.Kept, order => sums[order]));
    }

    /// <summary>The curve that has these first coordinates. It is zero where there is no weight.</summary>
    public double[] CurveOf(double[] coordinates)
    {
        var sizes = new double[factor.Kept[coordinates.Length - 1] + 1];
        foreach ((int order, double size) in factor.Kept.Zip(Vectors.MultiplyTransposed(factor.Inverse, coordinates))
            .Take(coordinates.Length))
        {
            sizes[order] = size;
        }

        double[] curve = new double[weights.Length];
        ForEachOrder(Array.ConvertAll(weights, weight => weight > 0 ? 1.0 : 0), sizes.Length,
            (order, cosine) => Vectors.AddScaled(curve, sizes[order], cosine));
        return curve;
    }

    private double[] Overlaps(double[] values, int orderCount)
    {
        var sums = new double[orderCount];
        ForEachOrder(values, orderCount, (order, product) => sums[order] = TensorPrimitives.Sum<double>(product));
        return sums;
    }

    // Gives the values times each cosine in turn, by Chebyshev's recurrence.
    [MethodImpl(Simd.Hot)]
    private void ForEachOrder(double[] values, int orderCount, Action<int, double[]> visit)
    {
        (double[] own, double[] before, double[] cos) =
            ([.. values], Vectors.Product(values, firstCosines), firstCosines);
        for (int order = 0; order < orderCount; order++, (own, before) = (before, own))
        {
            visit(order, own);
            for (int time = 0; time < own.Length; time++)
            {
                before[time] = (2 * cos[time] * own[time]) - before[time];
            }
        }
    }
}
