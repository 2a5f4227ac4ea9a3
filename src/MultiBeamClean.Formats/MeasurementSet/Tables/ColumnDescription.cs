namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>What table.dat says of a column.</summary>
/// <param name="IsIndirect">Its cells are arrays that the standard and incremental managers keep in a file apart.</param>
/// <param name="MaxLength">The fixed length of its strings, or 0.</param>
internal sealed record ColumnDescription(string Name, CellType Type, bool IsArray, bool IsIndirect, long[] Axes, long MaxLength, Keywords Keywords)
{
    private const int DirectOption = 1;

    /// <summary>The number of its storage manager, as in table.f0.</summary>
    public long Manager { get; init; }

    /// <summary>The name it had when it was made, by which hypercolumns may still know it.</summary>
    public string OriginalName { get; init; } = Name;

    public static ColumnDescription Read(ObjectReader reader)
    {
        reader.Int32();
        string kind = reader.String();
        bool isArray = kind.StartsWith("ArrayColumnDesc", StringComparison.Ordinal);
        reader.Int32();
        string name = reader.String();

        // The comment, and the manager and group that were first asked for.
        reader.List(3, reader.String);
        (var type, int options, _) = ((CellType)reader.Int32(), reader.Int32(), reader.Int32());
        long[] axes = isArray ? reader.Shape() : [];
        long maxLength = reader.UInt32();
        Keywords keywords = Keywords.Read(reader);
        reader.Int32();

        // Last comes a switch for arrays, and the default value for scalars.
        reader.Bytes(isArray ? 1 : type == CellType.String ? reader.UInt32() : type.SizeBytes());
        return new ColumnDescription(name, type, isArray, isArray && (options & DirectOption) == 0, axes, maxLength, keywords);
    }

    /// <summary>Reads the entry that ties this column to its storage manager.</summary>
    public ColumnDescription ReadBinding(ObjectReader reader)
    {
        if (reader.Int32() == 1)
        {
            reader.SkipObject();
        }

        string originalName = reader.String();
        reader.Int32();
        long manager = reader.UInt32();
        return this with { OriginalName = originalName, Manager = manager, Axes = IsArray && reader.Bool() ? reader.Shape() : Axes };
    }
}
