using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>One row of an FG table. Zero means "any" in every number, and IFs and channels count from 1.</summary>
internal sealed record Flag(double StartMjd, double EndMjd, int Subarray, int Setup, int Antenna1, int Antenna2, int FirstIf, int LastIf, int FirstChannel, int LastChannel)
{
    /// <summary>A bit for each product that it flags.</summary>
    public ulong Products { get; init; }

    public bool Touches(StokesConverter converter) =>
        (((Products >> converter.First) | (Products >> converter.Second)) & 1) != 0;

    public bool Covers(Station first, Station second, int setup) =>
        (Subarray <= 0 || Subarray == first.Subarray) && (Setup <= 0 || Setup == setup)
        && (Joins(first.Number, second.Number) || Joins(second.Number, first.Number));

    /// <summary>Marks the samples of one row.</summary>
    public void Apply(Span<bool> flagged, GroupLayout layout)
    {
        int start = Math.Max(FirstChannel, 1) - 1, end = LastChannel <= 0 ? layout.ChannelCount : Math.Min(LastChannel, layout.ChannelCount);
        for (int band = Math.Max(FirstIf, 1) - 1; start < end && band < (LastIf <= 0 ? layout.IfCount : Math.Min(LastIf, layout.IfCount)); band++)
        {
            flagged.Slice((band * layout.ChannelCount) + start, end - start).Fill(true);
        }
    }

    private bool Joins(int a, int b) => (Antenna1 <= 0 || Antenna1 == a) && (Antenna2 <= 0 || Antenna2 == b);
}

/// <summary>Reads the newest FG table, which is the one that AIPS applies.</summary>
internal static class FlagTable
{
    /// <summary>The flags that touch this source.</summary>
    public static Flag[] Read(FitsFile file, int? source)
    {
        if (file.Find("AIPS FG")?.ReadTable() is not { RowCount: > 0 } table)
        {
            return [];
        }

        double dayMjd = AntennaTables.ReferenceDayMjd(file) ?? throw table.Header.Corrupt("there is an FG table, but no DATE-OBS for its times to count from");
        int[] Optional(string name, int perRow) => table.Has(name) ? table.Integers(name, perRow) : new int[table.RowCount * perRow];
        double[] days = table.Doubles("TIME RANGE", 2);
        int[] sources = Optional("SOURCE", 1), subarrays = Optional("SUBARRAY", 1), setups = Optional("FREQ ID", 1);
        int[] antennas = Optional("ANTS", 2), bands = Optional("IFS", 2), channels = Optional("CHANS", 2), products = table.Integers("PFLAGS");
        int productCount = table.Repeat("PFLAGS");
        ulong Bits(int row) => ~Enumerable.Range(0, Math.Min(64, productCount))
            .Aggregate(0UL, (spared, product) =>
            products[(row * productCount) + product] == 0 ? spared | (1UL << product) : spared);
        return [.. Enumerable.Range(0, table.RowCount)
            .Where(row => sources[row] <= 0 || source is null || sources[row] == source)
            .Select(row =>
            {
                (double start, double end) = (days[2 * row], days[(2 * row) + 1]) is (0, 0) ? (-1e9, 1e9) : (days[2 * row], days[(2 * row) + 1]);
                return new Flag(
                    dayMjd + start - Rounding(start), dayMjd + end + Rounding(end), subarrays[row], setups[row], antennas[2 * row], antennas[(2 * row) + 1],
                    bands[2 * row], bands[(2 * row) + 1], channels[2 * row], channels[(2 * row) + 1])
                {
                    Products = Bits(row),
                };
            })];
    }

    // The table's times are single precision, and one that names an integration must not miss it.
    private static double Rounding(double days) => 1.2e-7 * Math.Max(1, Math.Abs(days));
}
