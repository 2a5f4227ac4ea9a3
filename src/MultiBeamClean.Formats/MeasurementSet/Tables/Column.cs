using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>A column of a table, read as int, float, double, bool or <see cref="ComplexFloat"/> whatever the precision it is stored in.</summary>
internal sealed class Column(string name, string folder, ColumnDescription description, IStoredColumn stored, long tableRowCount, RowMap? rows)
{
    public string Name => name;

    public CellType Type => description.Type;

    public Keywords Keywords => description.Keywords;

    /// <summary>The shape of a cell, and how many rows from it on, from 1 to <paramref name="mostRows"/>, are known to share it.</summary>
    public (CellShape Shape, int RowCount) ShapeAt(OpenFiles files, long row, int mostRows = 1)
    {
        (long storedRow, long unbroken) = Find(row, mostRows);
        (CellShape shape, long alike) = stored.ShapeAt(files, storedRow);
        return (shape, (int)Math.Min(unbroken, alike));
    }

    /// <summary>Fills <paramref name="target"/> with whole cells, all of which must have the given shape.</summary>
    public void Read<T>(OpenFiles files, long row, CellShape shape, Span<T> target)
        where T : unmanaged
    {
        while (!target.IsEmpty)
        {
            int count = ReadWhileWritten(files, row, shape, target);
            row += count > 0 ? count : throw WrongShape(row, default, shape);
            target = target[(count * shape.Count)..];
        }
    }

    /// <summary>The same, but it stops at a cell that was never written. Returns the number of rows read.</summary>
    public int ReadWhileWritten<T>(OpenFiles files, long row, CellShape shape, Span<T> target)
        where T : unmanaged
    {
        int done = 0;
        for (int rowCount = target.Length / shape.Count; done < rowCount;)
        {
            (long storedRow, long unbroken) = Find(row + done, rowCount - done);
            (CellShape found, long alike) = stored.ShapeAt(files, storedRow);
            if (found.Count == 0)
            {
                break;
            }

            int count = found == shape ? (int)Math.Min(unbroken, alike) : throw WrongShape(row + done, found, shape);
            ReadStored(files, storedRow, count, target.Slice(done * shape.Count, count * shape.Count));
            done += count;
        }

        return done;
    }

    public T Scalar<T>(OpenFiles files, long row)
        where T : unmanaged
    {
        T value = default;
        Read(files, row, CellShape.Scalar, new Span<T>(ref value));
        return value;
    }

    /// <summary>The values of one cell, which are none if it was never written.</summary>
    public T[] Cell<T>(OpenFiles files, long row)
        where T : unmanaged
    {
        CellShape shape = Type.SizeBytes() > 0 ? ShapeAt(files, row).Shape : throw WrongType();
        var values = new T[shape.Count];
        Read(files, row, shape, values.AsSpan());
        return values;
    }

    public string Text(OpenFiles files, long row) =>
        (Type == CellType.String && !description.IsArray ? stored.ReadText(files, Find(row, 1).Row) : null) ?? throw WrongType();

    private (long Row, long RowCount) Find(long row, int rowCount)
    {
        if (row < 0 || row + rowCount > tableRowCount)
        {
            throw TableErrors.Corrupt(folder, $"row {row} is needed, and there are {tableRowCount}");
        }

        (long storedRow, long unbroken) = rows?.Find(row) ?? (row, rowCount);
        return (storedRow, Math.Min(unbroken, rowCount));
    }

    private void ReadStored<T>(OpenFiles files, long row, int rowCount, Span<T> target)
        where T : unmanaged
    {
        switch (Type)
        {
            case CellType.Bool when typeof(T) == typeof(bool):
            case CellType.Int or CellType.UInt when typeof(T) == typeof(int):
            case CellType.Float when typeof(T) == typeof(float):
            case CellType.Double when typeof(T) == typeof(double):
            case CellType.Complex when typeof(T) == typeof(ComplexFloat):
                stored.Read(files, row, rowCount, MemoryMarshal.AsBytes(target));
                break;
            case CellType.Short when typeof(T) == typeof(int):
                ReadConverted<short, int>(files, row, rowCount, MemoryMarshal.Cast<T, int>(target));
                break;
            case CellType.Int64 when typeof(T) == typeof(int):
                ReadConverted<long, int>(files, row, rowCount, MemoryMarshal.Cast<T, int>(target));
                break;
            case CellType.Float when typeof(T) == typeof(double):
                ReadConverted<float, double>(files, row, rowCount, MemoryMarshal.Cast<T, double>(target));
                break;
            case CellType.Double when typeof(T) == typeof(float):
            case CellType.DComplex when typeof(T) == typeof(ComplexFloat):
                ReadConverted<double, float>(files, row, rowCount, MemoryMarshal.Cast<T, float>(target));
                break;
            default:
                throw WrongType();
        }
    }

    private void ReadConverted<TStored, TWanted>(OpenFiles files, long row, int rowCount, Span<TWanted> target)
        where TStored : unmanaged, INumber<TStored>
        where TWanted : INumber<TWanted>
    {
        TStored[] values = ArrayPool<TStored>.Shared.Rent(target.Length);
        stored.Read(files, row, rowCount, MemoryMarshal.AsBytes(values.AsSpan(0, target.Length)));
        for (int index = 0; index < target.Length; index++)
        {
            target[index] = TWanted.CreateSaturating(values[index]);
        }

        ArrayPool<TStored>.Shared.Return(values);
    }

    private MultiBeamCleanException WrongType() => TableErrors.Corrupt(folder, $"column {name} holds values of the wrong type, {Type}");

    private MultiBeamCleanException WrongShape(long row, CellShape found, CellShape wanted) => new(
        "InvalidMeasurementSet",
        FormattableString.Invariant($"{folder}: column {name} has {found} in row {row}, where there should be {wanted}. Check the step that wrote the column."));
}
