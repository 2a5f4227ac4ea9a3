using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MultiBeamClean.Instrument;

/// <summary>A table's gains, ready to multiply rows by. A row takes no exponential unless it has profiles.</summary>
internal sealed class GainFactors
{
    private const int SamplesInVector = Simd.Lanes / 2;

    // A profile is of order one, so this is far below single precision.
    private const double StraightWithin = 1e-10;

    private readonly Complex[] gains, inverses;
    private readonly Run[] runs;

    public GainFactors(GainTable table)
    {
        Table = table;
        gains = Array.ConvertAll(table.Logs[0], Complex.Exp);
        inverses = Array.ConvertAll(gains, Complex.Reciprocal);
        runs = new Run[table.Profiles.FirstOrDefault()?.Length ?? 0];
        for (int start = 0; start < runs.Length; start = runs[start].End)
        {
            Run run = RunFrom(start);
            Array.Fill(runs, run, start, run.End - start);
        }
    }

    public GainTable Table { get; }

    /// <inheritdoc cref="GainTable.Apply"/>
    [MethodImpl(Simd.Hot)]
    public void Apply(in ChunkRow row, Span<ComplexFloat> values, int power)
    {
        int first = row.Time * Table.Antennas.Length, p = first + row.Antenna1, q = first + row.Antenna2;
        Complex[] factors = power > 0 ? gains : inverses;
        Complex common = factors[p] * Complex.Conjugate(factors[q]);
        if (runs.Length == 0)
        {
            Multiply(values, common);
            return;
        }

        for (int channel = row.FirstChannel; !values.IsEmpty;)
        {
            (Run run, Complex log, Complex slope) = (runs[channel], 0, 0);
            foreach ((int profile, double step) in run.Terms)
            {
                Complex[] logs = Table.Logs[profile + 1];
                Complex own = power * (logs[p] + Complex.Conjugate(logs[q]));
                (log, slope) = (log + (own * Table.Profiles[profile][channel]), slope + (own * step));
            }

            int count = Math.Min(run.End - channel, values.Length);
            if (slope == 0 || count == 1)
            {
                Multiply(values[..count], common * Complex.Exp(log));
            }
            else
            {
                Multiply(values[..count], common * Complex.Exp(log), Complex.Exp(slope));
            }

            values = values[count..];
            channel += count;
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Floats Times(Floats values, Complex factor)
    {
        Floats swapped = Vector256.Shuffle(values, Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6));
        Floats sines = Vector256.Create(-1f, 1, -1, 1, -1, 1, -1, 1) * (float)factor.Imaginary;
        return Simd.Fma(swapped, sines, values * (float)factor.Real);
    }

    // As a vector too, so that a sample's rounding does not depend on its place in the row.
    [MethodImpl(Simd.Inline)]
    private static ComplexFloat Times(ComplexFloat value, Complex factor)
    {
        Floats product = Times(Vector256.CreateScalar(value.Real).WithElement(1, value.Imaginary), factor);
        return new(product[0], product[1]);
    }

    [MethodImpl(Simd.Inline)]
    private static void Multiply(Span<ComplexFloat> values, Complex factor)
    {
        Span<Floats> vectors = MemoryMarshal.Cast<ComplexFloat, Floats>(values);
        foreach (ref Floats vector in vectors)
        {
            vector = Times(vector, factor);
        }

        foreach (ref ComplexFloat value in values[(vectors.Length * SamplesInVector)..])
        {
            value = Times(value, factor);
        }
    }

    // The factor goes from vector to vector in double precision, so that a long row gathers no error.
    [MethodImpl(Simd.Hot)]
    private static void Multiply(Span<ComplexFloat> values, Complex factor, Complex ratio)
    {
        Span<Floats> vectors = MemoryMarshal.Cast<ComplexFloat, Floats>(values);
        Complex square = ratio * ratio, cube = square * ratio, stride = square * square;
        (float a, float b, float c) = ((float)ratio.Real, (float)square.Real, (float)cube.Real);
        Floats cosines = Vector256.Create(1, 1, a, a, b, b, c, c);
        (a, b, c) = ((float)ratio.Imaginary, (float)square.Imaginary, (float)cube.Imaginary);
        Floats sines = Vector256.Create(0, 0, -a, a, -b, b, -c, c);
        foreach (ref Floats vector in vectors)
        {
            Floats swapped = Vector256.Shuffle(vector, Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6));
            vector = Times(Simd.Fma(swapped, sines, vector * cosines), factor);
            factor *= stride;
        }

        foreach (ref ComplexFloat value in values[(vectors.Length * SamplesInVector)..])
        {
            value = Times(value, factor);
            factor *= ratio;
        }
    }

    private Run RunFrom(int start)
    {
        int end = Math.Min(start + 2, runs.Length);
        double[] steps = Array.ConvertAll(Table.Profiles, values => values[end - 1] - values[start]);
        bool IsStraight(double[] values, double step) =>
            Math.Abs(values[end] - values[start] - (step * (end - start))) < StraightWithin;
        while (end < runs.Length && Table.Profiles.Zip(steps, IsStraight).All(isStraight => isStraight))
        {
            end++;
        }

        return new Run(end, [.. steps.Index().Where(one => one.Item != 0 || Table.Profiles[one.Index][start] != 0)]);
    }

    /// <summary>Channels over which every profile is a straight line, with the profiles that are not zero.</summary>
    private sealed record Run(int End, (int Profile, double Step)[] Terms);
}
