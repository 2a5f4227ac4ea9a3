namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>The type of a value, by the number that tables store.</summary>
internal enum CellType
{
    Bool,
    Char,
    UChar,
    Short,
    UShort,
    Int,
    UInt,
    Float,
    Double,
    Complex,
    DComplex,
    String,
    Table,
    FirstArray,
    LastArray = 24,
    Record,
    Int64 = 29,
    Int64Array,
}

internal static class CellTypes
{
    /// <summary>The size of a value in memory, or 0 if it has no fixed size.</summary>
    public static int SizeBytes(this CellType type) => type switch
    {
        CellType.Bool or CellType.Char or CellType.UChar => 1,
        CellType.Short or CellType.UShort => 2,
        CellType.Int or CellType.UInt or CellType.Float => 4,
        CellType.Double or CellType.Complex or CellType.Int64 => 8,
        CellType.DComplex => 16,
        _ => 0,
    };

    /// <summary>The size of values in a data file, where booleans are packed eight to a byte.</summary>
    public static long StoredBytes(this CellType type, long count) => type == CellType.Bool ? (count + 7) / 8 : count * type.SizeBytes();
}
