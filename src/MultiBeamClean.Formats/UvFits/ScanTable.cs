using MultiBeamClean.Formats.Fits;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>The scans that an NX table lists, numbered from 1 in order of time.</summary>
internal sealed class ScanTable
{
    private readonly double[] startsMjd = [];
    private readonly int[] numbers = [];

    public ScanTable(FitsFile file, int? source)
    {
        if (file.Find("AIPS NX")?.ReadTable() is not { } table || !table.Has("TIME") || !table.Has("TIME INTERVAL") || AntennaTables.ReferenceDayMjd(file) is not { } dayMjd)
        {
            return;
        }

        const double RoundingDays = 1e-6;
        int[]? sources = source is not null && table.Has("SOURCE ID") ? table.Integers("SOURCE ID", 1) : null;
        var scans = table.Doubles("TIME", 1).Zip(table.Doubles("TIME INTERVAL", 1), (middle, length) => dayMjd + middle - (length / 2) - RoundingDays)
            .Index().OrderBy(scan => scan.Item).Select((scan, order) => (Row: scan.Index, StartMjd: scan.Item, Number: order + 1))
            .Where(scan => sources is null || sources[scan.Row] == source).ToList();
        (startsMjd, numbers) = ([.. scans.Select(scan => scan.StartMjd)], [.. scans.Select(scan => scan.Number)]);
    }

    /// <summary>0 if there is no table.</summary>
    public int NumberAt(double mjd)
    {
        int found = Array.BinarySearch(startsMjd, mjd);
        return numbers.Length == 0 ? 0 : numbers[found >= 0 ? found : Math.Max(0, ~found - 1)];
    }
}
