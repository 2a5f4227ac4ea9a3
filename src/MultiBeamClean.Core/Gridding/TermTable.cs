using System.Runtime.CompilerServices;

namespace MultiBeamClean.Gridding;

/// <summary>A function of time times a function of frequency, sampled at a set's distinct times and at its channels.</summary>
internal sealed record SampledTerm(double[] OverTime, double[] OverChannels)
{
    public static SampledTerm Constant(VisibilitySurvey survey) => new(Ones(survey.TimesMjd.Length), Ones(survey.FrequenciesHz.Length));

    public static double[] Ones(int count) => [.. Enumerable.Repeat(1.0, count)];
}

/// <summary>The terms of one batch, side by side, so that one sample's factors are a vector product.</summary>
internal sealed class TermTable
{
    public const int MostTerms = 32;

    public TermTable(IReadOnlyList<SampledTerm> terms)
    {
        Count = terms.Count;
        Stride = Simd.RoundUp(Count);
        ByTime = Interleave(terms, term => term.OverTime);
        ByChannel = Interleave(terms, term => term.OverChannels);
        IsConstant = terms.All(term => !term.OverTime.AsSpan().ContainsAnyExcept(term.OverTime[0])
            && !term.OverChannels.AsSpan().ContainsAnyExcept(term.OverChannels[0]));
    }

    /// <inheritdoc cref="GridBatch.UsedRows"/>
    [MethodImpl(Simd.Hot)]
    public byte[]? UsedRows(SampleChunk chunk)
    {
        int[] times = [.. Enumerable.Range(0, ByTime.Length / Stride)
            .Where(time => ByTime.AsSpan(time * Stride, Stride).ContainsAnyExcept(0))];
        byte[]? used = times.Length > ByTime.Length / Stride / 2 ? null : new byte[chunk.RowCount];
        foreach (int time in used is null ? [] : times)
        {
            foreach (int row in chunk.ByTime.At(time))
            {
                used![row] = 1;
            }
        }

        return used;
    }

    public int Count { get; }

    public int Stride { get; }

    /// <summary>Whether all samples have the same factors, as in a clean with one term.</summary>
    public bool IsConstant { get; }

    public float[] ByTime { get; }

    public float[] ByChannel { get; }

    private float[] Interleave(IReadOnlyList<SampledTerm> terms, Func<SampledTerm, double[]> part)
    {
        var table = new float[part(terms[0]).Length * Stride];
        for (int term = 0; term < Count; term++)
        {
            double[] values = part(terms[term]);
            for (int at = 0; at < values.Length; at++)
            {
                table[(at * Stride) + term] = (float)values[at];
            }
        }

        return table;
    }
}
