using System.Runtime.CompilerServices;

namespace MultiBeamClean.Samples;

internal enum MomentWeight
{
    Imaging,
    Natural,

    /// <summary>W²/w: the noise variance of a sum under the imaging weights.</summary>
    ImagingNoise,

    /// <summary>W/w: the noise in Σ W |r|².</summary>
    ImagingOverNatural,
}

/// <summary>Σ weight · F_p · F_q over the samples of each time. Any time basis gets its Gram matrix from these without another pass.</summary>
internal sealed class TimeMoments
{
    private readonly double[][] byPair;

    public TimeMoments(WeightedSamples samples, IReadOnlyList<double[]> frequencyFunctions, MomentWeight weight, MemoryPlan memory, Job job)
    {
        double[][] products = [.. from p in frequencyFunctions.Index() from q in frequencyFunctions.Take(p.Index + 1) select Vectors.Product(p.Item, q)];
        double[][][] parts = [.. Enumerable.Range(0, job.ThreadCount).Select(_ => Vectors.Zeros<double>(products.Length, samples.TimeWeights.Length))];
        samples.ForEachChunk(memory, job, chunk => job.For(parts.Length, part => Add(chunk, chunk.Part(part, parts.Length), products, weight, parts[part], job.Cancellation)));
        byPair = parts[0];
        for (int pair = 0; pair < products.Length; pair++)
        {
            foreach (double[][] part in parts.Skip(1))
            {
                Vectors.AddScaled(byPair[pair], 1.0, part[pair]);
            }

            samples.Set.Processes.Sum(byPair[pair]);
        }

        Total = byPair[0].Sum();
    }

    /// <summary>The sum of the weights, given that the first function is 1.</summary>
    public double Total { get; }

    /// <summary>One value for each time.</summary>
    public double[] this[int p, int q] => byPair[p >= q ? (p * (p + 1) / 2) + q : (q * (q + 1) / 2) + p];

    [MethodImpl(Simd.Hot)]
    private static void Add(SampleChunk chunk, ReadOnlySpan<ChunkRow> rows, double[][] products, MomentWeight weight, double[][] sums, CancellationToken cancellation)
    {
        var scratch = new double[products[0].Length];
        float[] source = weight == MomentWeight.Natural ? chunk.NaturalWeights : chunk.ImagingWeights;
        foreach (ref readonly ChunkRow row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<double> weights = scratch.AsSpan(0, row.ChannelCount);
            for (int channel = 0; channel < weights.Length; channel++)
            {
                double value = source[row.FirstSample + channel];
                weights[channel] = !(value > 0) ? 0
                    : weight < MomentWeight.ImagingNoise ? value
                    : (weight == MomentWeight.ImagingNoise ? value
                        : 1) * value / chunk.NaturalWeights[row.FirstSample + channel];
            }

            for (int pair = 0; pair < products.Length; pair++)
            {
                sums[pair][row.Time] += Vectors.Dot(weights, products[pair].AsSpan(row.FirstChannel, weights.Length));
            }
        }
    }
}
