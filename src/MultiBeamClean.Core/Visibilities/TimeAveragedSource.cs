using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MultiBeamClean.Visibilities;

/// <summary>Weighted means of successive integrations, made afresh at each read.</summary>
internal sealed class TimeAveragedSource(IVisibilitySource source, AveragingPlan plan) : IVisibilitySource
{
    public Observation Observation => source.Observation;

    public int BlockCount => plan.Chunks.Count;

    public IVisibilitySource? Product(Correlation product) =>
        source.Product(product) is { } whole ? new TimeAveragedSource(whole, plan) : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public VisibilityBlock ReadBlock(int index)
    {
        AveragingChunk chunk = plan.Chunks[index];
        int channelCount = Observation.Layouts[chunk.LayoutIndex].Count;
        var sums = new WeightedSums((int)chunk.SampleCount);
        var rows = new RowSums[chunk.SampleCount / channelCount];
        Dictionary<AveragedRow, int> places = [];
        foreach ((int order, int number) in chunk.Own.Concat(chunk.Further).Index())
        {
            VisibilityBlock block = source.ReadBlock(number);
            for (int row = 0; row < block.Rows.Length; row++)
            {
                if (plan.AverageOf(block.Rows[row]) is not { } average
                    || (order < chunk.Own.Count ? chunk.Foreign.Contains(average) : !places.ContainsKey(average)))
                {
                    continue;
                }

                ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, average, out bool isKnown);
                place = isKnown ? place : places.Count - 1;
                double weight = 0;
                for (int channel = 0, from = row * channelCount; channel < channelCount; channel++, from++)
                {
                    sums.Add((place * channelCount) + channel, block.Values[from], block.Weights[from]);
                    weight += block.Weights[from];
                }

                rows[place].Add(block.Rows[row], weight);
            }
        }

        var averaged = new VisibilityRow[rows.Length];
        foreach ((AveragedRow average, int place) in places)
        {
            averaged[place] = rows[place].Mean(plan.BinTimesMjd[average.Bin]);
        }

        return sums.ToBlock(chunk.LayoutIndex, averaged);
    }

    private struct RowSums
    {
        private VisibilityRow any;
        private double u, v, w, total, statedSeconds, firstMjd, lastMjd;
        private int count;

        public void Add(in VisibilityRow row, double weight)
        {
            any = row;
            if (weight > 0)
            {
                (u, v, w) = (u + (weight * row.UMetres), v + (weight * row.VMetres), w + (weight * row.WMetres));
                (total, statedSeconds) = (total + weight, statedSeconds + row.IntegrationSeconds);
                firstMjd = count == 0 ? row.TimeMjd : Math.Min(firstMjd, row.TimeMjd);
                lastMjd = count++ == 0 ? row.TimeMjd : Math.Max(lastMjd, row.TimeMjd);
            }
        }

        /// <summary>Its length is the time that its rows span, since that is what smears it.</summary>
        public readonly VisibilityRow Mean(double timeMjd)
        {
            VisibilityRow row = any with { TimeMjd = timeMjd, StampOffsetDays = 0 };
            double spanSeconds = (lastMjd - firstMjd) * Mjd.SecondsPerDay;
            double oneSeconds = statedSeconds > 0 ? statedSeconds / count : spanSeconds / Math.Max(1, count - 1);
            return count == 0 ? row : row with
            {
                UMetres = u / total,
                VMetres = v / total,
                WMetres = w / total,
                IntegrationSeconds = (float)(spanSeconds + oneSeconds),
            };
        }
    }
}
