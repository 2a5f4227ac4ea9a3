using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>
/// Turns blocks into groups. Every group spans all IFs, so the rows that windows have apart for one baseline and time
/// are joined. Rows wait for that only while a later block may still add to them, and while memory allows.
/// </summary>
internal sealed class GroupAssembler(VisibilitySet set, BandPlan plan, int[] antennaNumbers, double dayMjd)
{
    private const long MostBytesWaiting = 256L << 20;
    private const int OverheadBytesPerGroup = 200, MostShortAntenna = 255, MostLongAntenna = 2047;

    private readonly int highestAntenna = antennaNumbers.Max();

    public int ProductCount { get; } = set.Stokes == Stokes.I ? 2 : 1;

    public string[] ParameterNames =>
    [
        "UU---SIN", "VV---SIN", "WW---SIN", "DATE", "DATE", "INTTIM", "SCAN", UvFitsWriter.FineU, UvFitsWriter.FineV, UvFitsWriter.FineW,
        .. highestAntenna > MostLongAntenna ? (string[])["ANTENNA1", "ANTENNA2"] : ["BASELINE"],
    ];

    public IEnumerable<ReadOnlyMemory<float>> Groups(Job job)
    {
        IVisibilitySource source = set.Source;
        int parameterCount = ParameterNames.Length, length = parameterCount + (3 * ProductCount * plan.ChannelCount * plan.Bands.Count);
        long mostWaiting = Math.Min(MostBytesWaiting, MemoryBudget.LimitBytes(job) / 8) / ((4L * length) + OverheadBytesPerGroup);
        bool joins = source.Observation.Layouts.Count > 1;
        var startsMjd = new double[source.BlockCount];
        job.For(joins ? source.BlockCount : 0, index => startsMjd[index] = source.ReadBlock(index).Rows.Select(row => row.TimeMjd).DefaultIfEmpty().Min());
        Dictionary<VisibilityRow, float[]> open = [];
        PriorityQueue<(VisibilityRow Row, float[] Group), (double Mjd, long Arrival)> waiting = new();
        var single = new float[length];
        long arrival = 0;
        foreach ((int done, int index) in Enumerable.Range(0, source.BlockCount).OrderBy(index => startsMjd[index]).Index())
        {
            job.Cancellation.ThrowIfCancellationRequested();
            job.Progress("Writing visibilities", (double)done / source.BlockCount);
            VisibilityBlock block = source.ReadBlock(index);
            for (int at = 0; at < block.Rows.Length; at++)
            {
                while (waiting.TryPeek(out var oldest, out _) && (oldest.Row.TimeMjd < startsMjd[index] || waiting.Count > mostWaiting))
                {
                    open.Remove(oldest.Row);
                    yield return waiting.Dequeue().Group;
                }

                VisibilityRow row = block.Rows[at] with { StampOffsetDays = 0 };
                int[] slots = plan.Slots[block.LayoutIndex];
                if (!block.Weights.AsSpan(at * slots.Length, slots.Length).ContainsAnyExcept(0f))
                {
                    continue;
                }

                float[]? group = single;
                if (joins && (!open.TryGetValue(row, out group) || IsTaken(group.AsSpan(parameterCount), slots)))
                {
                    open[row] = group = new float[length];
                    waiting.Enqueue((row, group), (row.TimeMjd, arrival++));
                }

                WriteParameters(group, row);
                WriteSamples(group.AsSpan(parameterCount), block, at, slots);
                if (!joins)
                {
                    yield return group;
                }
            }
        }

        while (waiting.Count > 0)
        {
            yield return waiting.Dequeue().Group;
        }
    }

    private static (float Coarse, float Fine) Split(double value) => ((float)value, (float)(value - (float)value));

    private bool IsTaken(ReadOnlySpan<float> samples, int[] slots)
    {
        foreach (int slot in slots)
        {
            if (slot >= 0 && samples[(3 * ProductCount * slot) + 2] > 0)
            {
                return true;
            }
        }

        return false;
    }

    private void WriteParameters(float[] group, in VisibilityRow row)
    {
        const double C = VisibilityBlock.SpeedOfLightMetresPerSecond;
        (group[0], group[7]) = Split(row.UMetres / C);
        (group[1], group[8]) = Split(row.VMetres / C);
        (group[2], group[9]) = Split(row.WMetres / C);
        (group[3], group[4]) = Split(row.TimeMjd - dayMjd);
        (group[5], group[6]) = (row.IntegrationSeconds, row.Scan);
        (int a, int b) = (antennaNumbers[row.Antenna1], antennaNumbers[row.Antenna2]);
        if (highestAntenna > MostLongAntenna)
        {
            (group[10], group[11]) = (a, b);
        }
        else
        {
            group[10] = highestAntenna > MostShortAntenna ? (2048 * a) + b + 65536 : (256 * a) + b;
        }
    }

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    private void WriteSamples(Span<float> samples, VisibilityBlock block, int row, int[] slots)
    {
        for (int channel = 0, from = row * slots.Length; channel < slots.Length; channel++, from++)
        {
            for (int product = 0, to = 3 * ProductCount * slots[channel]; slots[channel] >= 0 && product < ProductCount; product++, to += 3)
            {
                // Two hands of half the weight each make Stokes I of the whole weight.
                (samples[to], samples[to + 1], samples[to + 2]) = (block.Values[from].Real, block.Values[from].Imaginary, block.Weights[from] / ProductCount);
            }
        }
    }
}
