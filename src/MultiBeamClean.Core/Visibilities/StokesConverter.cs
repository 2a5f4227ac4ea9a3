using System.Runtime.CompilerServices;

namespace MultiBeamClean.Visibilities;

/// <summary>Forms one polarisation, and its weight, from one or two of a file's correlation products.</summary>
internal sealed class StokesConverter
{
    private static readonly (Stokes Result, Correlation First, Correlation Second, Combination How)[] Recipes =
    [
        (Stokes.I, Correlation.I, Correlation.I, Combination.Copy),
        (Stokes.Q, Correlation.Q, Correlation.Q, Combination.Copy),
        (Stokes.U, Correlation.U, Correlation.U, Combination.Copy),
        (Stokes.V, Correlation.V, Correlation.V, Combination.Copy),
        (Stokes.RR, Correlation.RR, Correlation.RR, Combination.Copy),
        (Stokes.LL, Correlation.LL, Correlation.LL, Combination.Copy),
        (Stokes.XX, Correlation.XX, Correlation.XX, Combination.Copy),
        (Stokes.YY, Correlation.YY, Correlation.YY, Combination.Copy),
        (Stokes.I, Correlation.RR, Correlation.LL, Combination.HalfSum),
        (Stokes.Q, Correlation.RL, Correlation.LR, Combination.HalfSum),
        (Stokes.U, Correlation.RL, Correlation.LR, Combination.HalfDifferenceOverI),
        (Stokes.V, Correlation.RR, Correlation.LL, Combination.HalfDifference),
        (Stokes.I, Correlation.XX, Correlation.YY, Combination.HalfSum),
        (Stokes.Q, Correlation.XX, Correlation.YY, Combination.HalfDifference),
        (Stokes.U, Correlation.XY, Correlation.YX, Combination.HalfSum),
        (Stokes.V, Correlation.XY, Correlation.YX, Combination.HalfDifferenceOverI),
    ];

    private static readonly Correlation[] ParallelHands = [Correlation.RR, Correlation.LL, Correlation.XX, Correlation.YY];

    private readonly Combination combination;

    private readonly float scale;

    private StokesConverter(int first, int second, Combination combination, float scale = 1) =>
        (First, Second, this.combination, this.scale) = (first, second, combination, scale);

    private enum Combination
    {
        Copy,
        HalfSum,
        HalfDifference,
        HalfDifferenceOverI,
    }

    /// <summary>The index of the first product that is used. Readers need decode no others than this and <see cref="Second"/>.</summary>
    public int First { get; }

    /// <summary>The index of the second product, or <see cref="First"/> again if one is enough.</summary>
    public int Second { get; }

    /// <summary>Takes one product as it is. Null if there is no such product.</summary>
    public static StokesConverter? Copying(IReadOnlyList<Correlation> products, Correlation wanted) =>
        products.ToList().IndexOf(wanted) is >= 0 and int index
            ? new StokesConverter(index, index, Combination.Copy)
            : null;

    public static StokesConverter Create(IReadOnlyList<Correlation> products, Stokes wanted, string origin, Job job) =>
        TryCreate(products, wanted, origin, job) ?? throw CannotForm(products, wanted, origin);

    /// <summary>Null if the products do not give <paramref name="wanted"/>.</summary>
    public static StokesConverter? TryCreate(IReadOnlyList<Correlation> products, Stokes wanted, string origin, Job job)
    {
        List<Correlation> held = [.. products];
        foreach ((Stokes result, Correlation first, Correlation second, Combination how) in Recipes)
        {
            if (result == wanted && held.Contains(first) && held.Contains(second))
            {
                return new StokesConverter(held.IndexOf(first), held.IndexOf(second), how);
            }
        }

        int hand = held.FindIndex(ParallelHands.Contains);
        if (wanted != Stokes.I || hand < 0)
        {
            return null;
        }

        job.Warn($"{origin}: {held[hand]} is the only parallel hand, so it is taken as Stokes I. That is right only for unpolarised sources.");
        return new StokesConverter(hand, hand, Combination.Copy);
    }

    public static MultiBeamCleanException CannotForm(IReadOnlyList<Correlation> products, Stokes wanted, string origin)
    {
        Stokes[] possible = [.. Enum.GetValues<Stokes>().Where(stokes => TryCreate(products, stokes, origin, Job.Default) is not null)];
        string name = wanted <= Stokes.V ? $"Stokes {wanted}" : $"{wanted}";
        string held = products.Count == 0 ? "no products" : string.Join(", ", products.Select(product => product == Correlation.Unknown ? "an unknown product" : $"{product}"));
        string remedy = possible.Length == 0 ? "Export the data again with their parallel hands." : $"With these data -Stokes can be {string.Join(", ", possible)}.";
        return new MultiBeamCleanException("StokesUnavailable", $"{origin}: {name} cannot be formed from {held}. {remedy}");
    }

    /// <summary>For feeds calibrated so that I = XX + YY: values are doubled, and so is their noise.</summary>
    public StokesConverter Doubled() => new(First, Second, combination, 2);

    /// <summary>
    /// The inverse of <see cref="Combine"/>: changes the two products as little as will make them give this sample.
    /// What the other combination of them holds, such as V beside I, stays as it is.
    /// </summary>
    public void Impose(
        ComplexFloat value, float weight, ref ComplexFloat first, ref float firstWeight, ref ComplexFloat second,
        ref float secondWeight)
    {
        Combine(first, firstWeight, second, secondWeight, out ComplexFloat given, out float givenWeight);
        if (combination == Combination.Copy)
        {
            (first, firstWeight) = (value, weight);
            return;
        }

        (first, second) = givenWeight > 0 ? (first, second) : default;
        (firstWeight, secondWeight) = givenWeight > 0
            ? ((float)((double)firstWeight * weight / givenWeight),
                (float)((double)secondWeight * weight / givenWeight))
            : (weight / 2, weight / 2);
        (float real, float imaginary) = (value.Real - given.Real, value.Imaginary - given.Imaginary);
        (real, imaginary) = combination == Combination.HalfDifferenceOverI ? (-imaginary, real) : (real, imaginary);
        float sign = combination == Combination.HalfSum ? 1 : -1;
        first = new ComplexFloat(first.Real + real, first.Imaginary + imaginary);
        second = new ComplexFloat(second.Real + (sign * real), second.Imaginary + (sign * imaginary));
    }

    /// <summary>
    /// Converts a run of samples, of one row or of many. Product p of sample s is at s × <paramref name="sampleStride"/> +
    /// p × <paramref name="productStride"/> in both inputs. A weight of zero or less is a flag.
    /// </summary>
    /// <returns>The number of samples that only a NaN or an infinity made unusable.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Convert(
        ReadOnlySpan<ComplexFloat> values, ReadOnlySpan<float> weights, int sampleStride, int productStride, Span<ComplexFloat> results, Span<float> resultWeights)
    {
        int nonFiniteCount = 0;
        for (int sample = 0, first = First * productStride, second = Second * productStride; sample < results.Length; sample++, first += sampleStride, second += sampleStride)
        {
            nonFiniteCount += Combine(values[first], weights[first], values[second], weights[second], out results[sample], out resultWeights[sample]);
        }

        return nonFiniteCount;
    }

    /// <summary>Converts one sample, given products <see cref="First"/> and <see cref="Second"/>.</summary>
    /// <returns>1 if only a NaN or an infinity made it unusable, else 0.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Combine(ComplexFloat first, float firstWeight, ComplexFloat second, float secondWeight, out ComplexFloat value, out float weight)
    {
        if (firstWeight <= 0 || secondWeight <= 0)
        {
            (value, weight) = (default, 0);
            return float.IsNegativeInfinity(firstWeight) || float.IsNegativeInfinity(secondWeight) ? 1 : 0;
        }

        float half = 0.5f * scale, sign = combination <= Combination.HalfSum ? half : -half;
        float real = (half * first.Real) + (sign * second.Real);
        float imaginary = (half * first.Imaginary) + (sign * second.Imaginary);

        // 4 / (1/w1 + 1/w2), in double so that the product cannot overflow. An infinite weight gives NaN.
        float combined = combination == Combination.Copy ? firstWeight : (float)(4.0 * firstWeight * secondWeight / ((double)firstWeight + secondWeight));
        if (!(float.IsFinite(real) && float.IsFinite(imaginary) && float.IsFinite(combined)))
        {
            (value, weight) = (default, 0);
            return 1;
        }

        value = combination == Combination.HalfDifferenceOverI ? new ComplexFloat(imaginary, -real) : new ComplexFloat(real, imaginary);
        weight = scale == 1 ? combined : combined / (scale * scale);
        return 0;
    }
}
