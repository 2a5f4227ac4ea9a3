using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>The rows of a block as they are gathered.</summary>
internal sealed class BlockRows(int mostRows)
{
    private readonly VisibilityRow[] rows = GC.AllocateUninitializedArray<VisibilityRow>(mostRows);

    public int Count { get; private set; }

    public int AutocorrelationCount { get; set; }

    /// <summary>The rows whose coordinates are NaN or infinite.</summary>
    public int NonFiniteCount { get; set; }

    /// <summary>The usable rows, as runs that are unbroken both in the table and in the block.</summary>
    public List<(long TableRow, int BlockRow, int Count)> Runs { get; } = [];

    /// <param name="tableRow">Null for a row that is flagged as a whole.</param>
    public void Add(in VisibilityRow row, long? tableRow)
    {
        if (Runs is [.., var last] && tableRow == last.TableRow + last.Count && Count == last.BlockRow + last.Count)
        {
            Runs[^1] = last with { Count = last.Count + 1 };
        }
        else if (tableRow is { } usable)
        {
            Runs.Add((usable, Count, 1));
        }

        rows[Count++] = row;
    }

    public VisibilityRow[] ToArray() => Count == rows.Length ? rows : rows[..Count];
}
