using System.Runtime.InteropServices;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>Arrays in a file of their own (table.f0i), each after its shape. The manager's column holds their offsets, with 0 for none.</summary>
internal sealed class IndirectColumn : IStoredColumn
{
    private const int MostAxes = 8;

    private readonly IStoredColumn offsets;
    private readonly TableFile file;
    private readonly CellType type;
    private readonly int referenceCountBytes;

    public IndirectColumn(IStoredColumn offsets, TableFile file, CellType type)
    {
        (this.offsets, this.file, this.type) = (offsets, file, type);

        // The header is written with the first array, so a column that was never filled may have none.
        if (file.Length > 0)
        {
            referenceCountBytes = file.Objects(0, 4).UInt32() > 0 ? 4 : 0;
        }
    }

    public (CellShape Shape, long RowCount) ShapeAt(OpenFiles files, long row) => (Locate(files, row).Shape, 1);

    public void Read(OpenFiles files, long row, int rowCount, Span<byte> target) => files[file].ReadValues(Locate(files, row).Offset, 0, type, target);

    private (CellShape Shape, long Offset) Locate(OpenFiles files, long row)
    {
        long offset = 0;
        offsets.Read(files, row, 1, MemoryMarshal.AsBytes(new Span<long>(ref offset)));
        if (offset == 0)
        {
            return default;
        }

        FileCursor cursor = files[file];
        file.RequireLength(offset + 8.0);
        offset += referenceCountBytes;
        long axisCount = cursor.UInt32(offset);
        if (axisCount > MostAxes)
        {
            throw TableErrors.Corrupt(file.Path, $"the array of row {row} claims {axisCount} axes");
        }

        Span<long> axes = stackalloc long[MostAxes];
        for (int axis = 0; axis < axisCount; axis++)
        {
            axes[axis] = cursor.UInt32(offset + 4 + (4 * axis));
        }

        CellShape shape = axisCount == 0 ? default : CellShape.Of(axes[..(int)axisCount], file.Path);
        offset += 4 + (4 * axisCount);
        file.RequireLength(offset + type.StoredBytes(shape.Count));
        return (shape, offset);
    }
}
