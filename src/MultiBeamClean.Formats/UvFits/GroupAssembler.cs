using System.Runtime.CompilerServices;
using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>
/// Turns rows into groups. Every group spans all IFs, so the rows that windows have apart for one baseline and time
/// are joined.
/// </summary>
internal sealed class GroupAssembler
{
    private const int MostShortAntenna = 255;

    private readonly ExportedSamples exported;
    private readonly BandPlan plan;
    private readonly int[] antennaNumbers, places;
    private readonly double dayMjd;
    private readonly bool namesAntennas;

    public GroupAssembler(ExportedSamples exported, BandPlan plan, int[] antennaNumbers, double dayMjd)
    {
        (this.exported, this.plan, this.antennaNumbers, this.dayMjd) = (exported, plan, antennaNumbers, dayMjd);
        namesAntennas = antennaNumbers.Max() > MostShortAntenna;

        // The STOKES axis is evenly spaced, so a product that is missing between others is written as flagged.
        int[] codes = Array.ConvertAll(exported.Products, CorrelationCodes.ToFits);
        FirstCode = codes.MinBy(Math.Abs);
        places = Array.ConvertAll(codes, code => Math.Abs(code - FirstCode));
        ProductCount = places.Max() + 1;
    }

    public int FirstCode { get; }

    public int ProductCount { get; }

    public string[] ParameterNames =>
    [
        "UU---SIN", "VV---SIN", "WW---SIN", "DATE", "DATE", "INTTIM", "SCAN", UvFitsWriter.FineU, UvFitsWriter.FineV, UvFitsWriter.FineW,
        .. namesAntennas ? (string[])["ANTENNA1", "ANTENNA2", "SUBARRAY"] : ["BASELINE"],
    ];

    public IEnumerable<ReadOnlyMemory<float>> Groups()
    {
        int parameterCount = ParameterNames.Length;
        var group = new float[parameterCount + (3 * ProductCount * plan.ChannelCount * plan.Bands.Count)];
        (VisibilityRow Row, int Layout)? open = null;
        foreach ((ProductBlock block, int at) in exported.Rows(antennaNumbers))
        {
            int[] slots = plan.Slots[block.LayoutIndex];
            if (!block.Weights.AsSpan(at * slots.Length * places.Length, slots.Length * places.Length)
                .ContainsAnyExcept(0f))
            {
                continue;
            }

            VisibilityRow row = block.Rows[at] with { StampOffsetDays = 0 };
            if (open is var (openRow, layout) && (openRow != row || layout >= block.LayoutIndex))
            {
                yield return group;
                Array.Clear(group);
            }

            open = (row, block.LayoutIndex);
            WriteParameters(group, row);
            WriteSamples(group.AsSpan(parameterCount), block, at, slots);
        }

        if (open is not null)
        {
            yield return group;
        }
    }

    private static (float Coarse, float Fine) Split(double value) => ((float)value, (float)(value - (float)value));

    private void WriteParameters(float[] group, in VisibilityRow row)
    {
        const double C = VisibilityBlock.SpeedOfLightMetresPerSecond;
        (group[0], group[7]) = Split(row.UMetres / C);
        (group[1], group[8]) = Split(row.VMetres / C);
        (group[2], group[9]) = Split(row.WMetres / C);
        (group[3], group[4]) = Split(row.TimeMjd - dayMjd);
        (group[5], group[6]) = (row.IntegrationSeconds, row.Scan);
        (int a, int b) = (antennaNumbers[row.Antenna1], antennaNumbers[row.Antenna2]);
        if (namesAntennas)
        {
            (group[10], group[11], group[12]) = (a, b, 1);
        }
        else
        {
            group[10] = (256 * a) + b;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSamples(Span<float> samples, ProductBlock block, int row, int[] slots)
    {
        for (int channel = 0; channel < slots.Length; channel++)
        {
            for (int product = 0; slots[channel] >= 0 && product < places.Length; product++)
            {
                int from = (((row * slots.Length) + channel) * places.Length) + product;
                int to = 3 * ((ProductCount * slots[channel]) + places[product]);
                (samples[to], samples[to + 1], samples[to + 2]) =
                    (block.Values[from].Real, block.Values[from].Imaginary, block.Weights[from]);
            }
        }
    }
}
