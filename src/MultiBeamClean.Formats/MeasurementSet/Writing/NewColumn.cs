using MultiBeamClean.Formats.MeasurementSet.Tables;

namespace MultiBeamClean.Formats.MeasurementSet.Writing;

/// <summary>The description of a column to write.</summary>
/// <param name="AxisCount">0 for a scalar, and −1 for arrays of any number of axes.</param>
/// <param name="Length">The length of a vector that is the same in all rows, or 0.</param>
internal sealed record NewColumn(string Name, CellType Type, int AxisCount = 0, int Length = 0)
{
    public const string Manager = "StandardStMan";

    private const int DirectAndFixed = 5, TextReferenceBytes = 12;

    public (string Name, object Value)[] Keywords { get; init; } = [];

    /// <summary>
    /// What one cell takes in a bucket. Text, and arrays of no fixed shape, are only pointed to from there.
    /// </summary>
    public int CellBits => Type == CellType.String ? 8 * TextReferenceBytes
        : AxisCount != 0 && Length == 0 ? 8 * sizeof(long)
        : Math.Max(1, Length) * (Type == CellType.Bool ? 1 : 8 * Type.SizeBytes());

    public NewColumn In(params string[] units) => this with { Keywords = [.. Keywords, ("QuantumUnits", units)] };

    public NewColumn Measuring(string kind, params (string Name, object Value)[] frame) =>
        this with { Keywords = [.. Keywords, ("MEASINFO", ((string, object)[])[("type", kind), .. frame])] };

    public void WriteDescription(ObjectWriter writer)
    {
        string typeName = Type switch { CellType.Float => "float", CellType.Double => "double", _ => $"{Type}" };
        writer.Int32(1).String($"{(AxisCount == 0 ? "Scalar" : "Array")}ColumnDesc<{typeName,-8}").Int32(1)
            .String(Name, "", Manager, Manager).Int32((int)Type, Length > 0 ? DirectAndFixed : 0, AxisCount);
        if (AxisCount != 0)
        {
            writer.Shape(Length > 0 ? [Length] : []);
        }

        // No longest length of text; then a switch for arrays, or the default value for scalars.
        writer.Int32(0).Keywords(Keywords).Int32(1)
            .Bytes(new byte[AxisCount != 0 ? 1 : Type == CellType.String ? sizeof(int) : Type.SizeBytes()]);
    }

    /// <summary>Ties the column to the table's only manager.</summary>
    public void WriteBinding(ObjectWriter writer)
    {
        writer.Int32(2).String(Name).Int32(1, 0);
        if (Length > 0)
        {
            writer.Bytes(1).Shape(Length);
        }
        else if (AxisCount != 0)
        {
            writer.Bytes(0);
        }
    }
}
