namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>The stored rows that a reference table selects, kept as runs.</summary>
internal sealed class RowMap
{
    private readonly long[] lastRows;
    private readonly long[] shifts;

    public RowMap(IReadOnlyList<long> storedRows)
    {
        int[] ends = [.. Enumerable.Range(0, storedRows.Count).Where(row => row + 1 == storedRows.Count || storedRows[row + 1] != storedRows[row] + 1)];
        lastRows = [.. ends.Select(row => (long)row)];
        shifts = [.. ends.Select(row => storedRows[row] - row)];
    }

    /// <summary>The stored row, and how many rows follow on from it without a break.</summary>
    public (long Row, long RowCount) Find(long row)
    {
        int run = Ascending.FirstAtLeast(lastRows, row);
        return (row + shifts[run], lastRows[run] + 1 - row);
    }
}
