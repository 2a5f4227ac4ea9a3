using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Fits;

/// <summary>Writes HDUs one after another. It supplies the structural keywords; callers give only their own.</summary>
internal sealed class FitsWriter(Stream stream)
{
    private const int ValuesPerWrite = 1 << 14;

    private bool hasPrimary;

    /// <summary>A primary HDU without data.</summary>
    public void WritePrimary(FitsHeader? header = null) => WriteHeader(Structure("IMAGE", 8, []).Append(header));

    /// <summary>The primary image if nothing has been written, else an extension (name it with EXTNAME). The first axis varies fastest.</summary>
    public void WriteImage(FitsHeader? header, float[] pixels, params int[] axes) => WriteImage(header, -32, pixels, axes);

    public void WriteImage(FitsHeader? header, double[] pixels, params int[] axes) => WriteImage(header, -64, pixels, axes);

    public void WriteTable(string name, IReadOnlyList<FitsColumn> columns, FitsHeader? header = null)
    {
        int rowCount = columns.Where(column => column.CellBytes > 0).Select(column => column.Bytes.Length / column.CellBytes).Distinct().Single();
        int rowBytes = columns.Sum(column => column.CellBytes);
        if (!hasPrimary)
        {
            WritePrimary();
        }

        FitsHeader whole = Structure("BINTABLE", 8, [rowBytes, rowCount]).Set("TFIELDS", columns.Count).Set("EXTNAME", name);
        foreach ((int index, FitsColumn column) in columns.Index())
        {
            whole.Set(Invariant($"TTYPE{index + 1}"), column.Name).Set(Invariant($"TFORM{index + 1}"), Invariant($"{column.Repeat}{column.Type}")).Set(Invariant($"TUNIT{index + 1}"), column.Unit);
        }

        WriteHeader(whole.Append(header));
        for (int row = 0; row < rowCount; row++)
        {
            foreach (FitsColumn column in columns)
            {
                stream.Write(column.Bytes, row * column.CellBytes, column.CellBytes);
            }
        }

        Pad((long)rowBytes * rowCount);
    }

    /// <summary>Writes random groups of floats as they come, then goes back to fill in their number, so the stream must seek.</summary>
    /// <param name="runs">Each holds whole groups, and is written before the next is asked for.</param>
    public void WriteGroups(FitsHeader header, int parameterCount, int[] axes, IEnumerable<ReadOnlyMemory<float>> runs)
    {
        FitsHeader whole = Structure("IMAGE", -32, [0, .. axes], isGroups: true).Set("GROUPS", true).Set("PCOUNT", parameterCount).Set("GCOUNT", 0).Set("EXTEND", true).Append(header);
        long start = stream.Position, valueCount = 0;
        WriteHeader(whole, header.History);
        foreach (ReadOnlyMemory<float> run in runs)
        {
            WriteValues(run.Span);
            valueCount += run.Length;
        }

        Pad(valueCount * sizeof(float));
        long end = stream.Position;
        stream.Position = start;
        whole.Set("GCOUNT", valueCount / (parameterCount + axes.Aggregate((product, length) => product * length)));
        WriteHeader(whole, header.History);
        stream.Position = end;
    }

    /// <summary>Takes values of four or eight bytes.</summary>
    public static byte[] BigEndian<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var bytes = new byte[values.Length * Unsafe.SizeOf<T>()];
        Swap(values, bytes);
        return bytes;
    }

    // Every platform that PowerShell runs on is little-endian.
    private static void Swap<T>(ReadOnlySpan<T> values, Span<byte> bytes)
        where T : unmanaged
    {
        if (Unsafe.SizeOf<T>() == 4)
        {
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<T, int>(values), MemoryMarshal.Cast<byte, int>(bytes));
        }
        else
        {
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<T, long>(values), MemoryMarshal.Cast<byte, long>(bytes));
        }
    }

    private void WriteImage<T>(FitsHeader? header, int bitpix, T[] pixels, int[] axes)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(pixels.LongLength, axes.Aggregate(1L, (product, length) => product * length));
        WriteHeader(Structure("IMAGE", bitpix, axes).Append(header));
        WriteValues<T>(pixels);
        Pad(pixels.LongLength * Unsafe.SizeOf<T>());
    }

    private void WriteValues<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        Span<byte> bytes = stackalloc byte[Math.Min(values.Length, ValuesPerWrite) * Unsafe.SizeOf<T>()];
        while (!values.IsEmpty)
        {
            int count = Math.Min(values.Length, ValuesPerWrite);
            Swap(values[..count], bytes);
            stream.Write(bytes[..(count * Unsafe.SizeOf<T>())]);
            values = values[count..];
        }
    }

    private FitsHeader Structure(string extension, int bitpix, int[] axes, bool isGroups = false)
    {
        FitsHeader header = hasPrimary ? new FitsHeader().Set("XTENSION", extension) : new FitsHeader().Set("SIMPLE", true);
        header.Set("BITPIX", bitpix).Set("NAXIS", axes.Length);
        for (int axis = 0; axis < axes.Length; axis++)
        {
            header.Set(Invariant($"NAXIS{axis + 1}"), axes[axis]);
        }

        return hasPrimary ? header.Set("PCOUNT", 0).Set("GCOUNT", 1) : isGroups ? header : header.Set("EXTEND", true);
    }

    private void WriteHeader(FitsHeader header, IEnumerable<string>? history = null)
    {
        stream.Write(header.ToBytes(history));
        hasPrimary = true;
    }

    private void Pad(long byteCount) => stream.Write(new byte[FitsHeader.Padded(byteCount) - byteCount]);
}
