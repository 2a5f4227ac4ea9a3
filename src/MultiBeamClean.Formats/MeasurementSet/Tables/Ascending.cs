namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>Look-ups in the ascending row numbers of an index.</summary>
internal static class Ascending
{
    /// <summary>The position of the first value that is at least <paramref name="row"/>, or the length if none is.</summary>
    public static int FirstAtLeast(long[] rows, long row)
    {
        int found = rows.AsSpan().BinarySearch(row);
        return found >= 0 ? found : ~found;
    }

    public static long[] Require(long[] rows, string path)
    {
        for (int index = 1; index < rows.Length; index++)
        {
            if (rows[index] <= rows[index - 1])
            {
                throw TableErrors.Corrupt(path, $"the rows of its index are out of order");
            }
        }

        return rows;
    }
}
