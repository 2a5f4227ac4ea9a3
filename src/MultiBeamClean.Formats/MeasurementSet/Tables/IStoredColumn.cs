namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>A storage manager's files and index. It holds no open file and never changes, so threads share it.</summary>
internal interface IStorageManager
{
    /// <summary>The rows that the files have room for, or null if the manager does not record rows that were never written.</summary>
    long? RowCount { get; }

    /// <param name="position">The column's place among those of this manager.</param>
    IStoredColumn Open(int position, ColumnDescription description);
}

/// <summary>The cells of one column, by the row numbers of the table that stores them.</summary>
internal interface IStoredColumn
{
    /// <summary>The shape of a cell, and how many rows from it on (at least one) are known to share it.</summary>
    (CellShape Shape, long RowCount) ShapeAt(OpenFiles files, long row);

    /// <summary>Reads rows that <see cref="ShapeAt"/> has shown to share a shape, in this machine's byte order with a byte for each boolean.</summary>
    void Read(OpenFiles files, long row, int rowCount, Span<byte> target);

    /// <summary>Null if this manager holds no text.</summary>
    string? ReadText(OpenFiles files, long row) => null;
}
