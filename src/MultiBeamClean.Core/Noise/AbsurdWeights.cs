using System.Runtime.CompilerServices;

namespace MultiBeamClean.Noise;

/// <summary>Mends weights so large that no image could be made to measure the noise from.</summary>
internal static class AbsurdWeights
{
    /// <param name="samples">With the file's own weights.</param>
    public static NoiseModel Mend(WeightedSamples samples, ResidualPass pass, RobustLevels levels, Job job)
    {
        var model = NoiseModel.For(samples.Set);
        (double[] usual, double[] greatest) = Survey(samples.Set, model, pass, new double[model.GroupCount], job);
        if (usual.Zip(greatest).Any(group => group.Second > NoiseModel.AbsurdRatio * group.First))
        {
            // Tiny weights are harmless, and must not make the ordinary ones look large.
            (usual, greatest) = Survey(samples.Set, model, pass, Vectors.Scaled(usual, 0.5), job);
            bool any = usual.Zip(greatest).Any(group => group.Second > NoiseModel.AbsurdRatio * group.First);
            double[] inFile =
                Array.ConvertAll(usual, weight => weight > 0 ? weight / samples.NaturalScale : float.MaxValue);
            model = model with { UsualWeights = any ? inFile : [] };
        }

        // A sensitive baseline has a large weight, and one on a bright source a large power. Both at once are a fault.
        (double weightMedian, double levelMedian) = (Statistics.Median(usual), Statistics.Median(levels.ByGroup));
        double[] factors =
            [.. usual.Zip(levels.ByGroup, (weight, level) => Math.Min(weight / weightMedian, level / levelMedian))
            .Select(ratio => ratio > NoiseModel.AbsurdRatio * NoiseModel.AbsurdRatio ? 1 / ratio : 1)];
        return model with { ByGroup = Array.Exists(factors, factor => factor < 1) ? factors : [] };
    }

    // The geometric mean and the greatest of the weights above a floor, in each group.
    private static (double[] Usual, double[] Greatest) Survey(
        VisibilitySet set, NoiseModel layout, ResidualPass pass, double[] floors, Job job)
    {
        (Tally Logs, double[] Greatest)[] parts =
            TimeShares.Parts(job, () => (new Tally(layout.GroupCount), new double[layout.GroupCount]));
        pass(chunk => job.For(parts.Length, part =>
            Add(chunk, chunk.Part(part, parts.Length), layout, floors, parts[part].Logs, parts[part].Greatest)));
        double[][] byRank =
            [.. set.Processes.Gather([.. floors.Select((_, group) => parts.Max(part => part.Greatest[group]))])
                .Chunk(floors.Length)];
        double[] greatest = [.. floors.Select((_, group) => byRank.Max(rank => rank[group]))];
        var logs = Tally.Total(parts.Select(part => part.Logs), set.Processes);
        return (Array.ConvertAll(logs.Means(), double.Exp2), greatest);
    }

    [MethodImpl(Simd.Hot)]
    private static void Add(
        SampleChunk chunk, ReadOnlySpan<ChunkRow> rows, NoiseModel layout, double[] floors, Tally logs,
            double[] greatest)
    {
        foreach (ref readonly ChunkRow row in rows)
        {
            ReadOnlySpan<float> weights = chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount);
            ReadOnlySpan<int> windows = layout.Windows.AsSpan(row.FirstChannel, weights.Length);

            // Weights are mostly alike along a row, so they are taken in runs.
            for (int start = 0, end = 1; start < weights.Length; start = end++)
            {
                while (end < weights.Length && weights[end] == weights[start] && windows[end] == windows[start])
                {
                    end++;
                }

                int group = (row.Baseline * layout.WindowCount) + windows[start];
                if (weights[start] > floors[group])
                {
                    logs.Add(group, (end - start) * RobustLevels.Log2(weights[start]), end - start);
                    greatest[group] = Math.Max(greatest[group], weights[start]);
                }
            }
        }
    }
}
