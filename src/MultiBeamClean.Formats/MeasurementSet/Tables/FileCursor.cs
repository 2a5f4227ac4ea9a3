using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>One thread's view of an open file. Small reads share a buffer, and large ones go straight to their target.</summary>
internal sealed class FileCursor(TableFile file) : IDisposable
{
    private const int PageBytes = 4 << 10;
    private const int ReadAheadBytes = 64 << 10;

    private readonly SafeFileHandle handle = file.Open();
    private byte[] window = ArrayPool<byte>.Shared.Rent(ReadAheadBytes);
    private long windowStart;
    private int windowLength;

    public TableFile File => file;

    public bool IsUnchanged => file.IsUnchanged(handle);

    /// <summary>Bytes that stay valid until the next call.</summary>
    public ReadOnlySpan<byte> View(long offset, long count)
    {
        if (offset < windowStart || count < 0 || offset - windowStart > windowLength - count)
        {
            Fill(offset, count);
        }

        return window.AsSpan((int)(offset - windowStart), (int)count);
    }

    public long UInt32(long offset) => UInt32(View(offset, 4));

    public long UInt32(ReadOnlySpan<byte> bytes) => file.BigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    public long Int64(ReadOnlySpan<byte> bytes) => file.BigEndian ? BinaryPrimitives.ReadInt64BigEndian(bytes) : BinaryPrimitives.ReadInt64LittleEndian(bytes);

    public void Copy(long offset, Span<byte> target)
    {
        if (target.Length >= ReadAheadBytes / 4)
        {
            RequireInside(offset, target.Length);
            ReadExactly(offset, target);
        }
        else
        {
            View(offset, target.Length).CopyTo(target);
        }
    }

    /// <summary>Reads from value <paramref name="first"/> of the array at <paramref name="offset"/>, into this machine's byte order with a byte for each boolean.</summary>
    public void ReadValues(long offset, long first, CellType type, Span<byte> target)
    {
        if (type == CellType.Bool)
        {
            int skipped = (int)(first % 8);
            Unpack(View(offset + (first / 8), (skipped + target.Length + 7L) / 8), skipped, target);
            return;
        }

        Copy(offset + (first * type.SizeBytes()), target);
        if (file.BigEndian == BitConverter.IsLittleEndian)
        {
            Swap(target, type is CellType.Complex or CellType.DComplex ? type.SizeBytes() / 2 : type.SizeBytes());
        }
    }

    public void Dispose()
    {
        handle.Dispose();
        ArrayPool<byte>.Shared.Return(window);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unpack(ReadOnlySpan<byte> bits, int skipped, Span<byte> target)
    {
        if (!bits.ContainsAnyExcept((byte)0))
        {
            target.Clear();
            return;
        }

        int done = 0;
        for (; done + 16 <= target.Length; done += 8)
        {
            // Copy eight bits to every byte, keep a different one in each, and carry it to the byte's lowest place.
            ulong eight = (byte)(BinaryPrimitives.ReadUInt16LittleEndian(bits[(done / 8)..]) >> skipped);
            ulong spread = ((((eight * 0x0101010101010101) & 0x8040201008040201) + 0x7F7F7F7F7F7F7F7F) >> 7) & 0x0101010101010101;
            BinaryPrimitives.WriteUInt64LittleEndian(target[done..], spread);
        }

        for (; done < target.Length; done++)
        {
            target[done] = (byte)((bits[(done + skipped) / 8] >> ((done + skipped) % 8)) & 1);
        }
    }

    private static void Swap(Span<byte> bytes, int wordBytes)
    {
        switch (wordBytes)
        {
            case 2:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
                break;
            case 4:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
                break;
            case 8:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
                break;
        }
    }

    private void Fill(long offset, long count)
    {
        RequireInside(offset, count);

        // Reading ahead pays only while the reads move forward in small steps.
        bool movesOn = windowLength > 0 && offset >= windowStart && offset - windowStart - windowLength < 2 * PageBytes;
        int length = (int)Math.Min(Math.Max(count, movesOn ? ReadAheadBytes : PageBytes), file.Length - offset);
        if (length > window.Length)
        {
            byte[] larger = ArrayPool<byte>.Shared.Rent(length);
            ArrayPool<byte>.Shared.Return(window);
            window = larger;
        }

        ReadExactly(offset, window.AsSpan(0, length));
        (windowStart, windowLength) = (offset, length);
    }

    private void RequireInside(long offset, long count)
    {
        if (offset < 0 || count < 0 || count > Array.MaxLength || offset > file.Length - count)
        {
            throw TableErrors.Corrupt(file.Path, $"it points to {count} bytes at {offset}, in a file of {file.Length}");
        }
    }

    private void ReadExactly(long offset, Span<byte> target)
    {
        try
        {
            for (int done = 0; done < target.Length;)
            {
                int count = RandomAccess.Read(handle, target[done..], offset + done);
                done += count > 0 ? count : throw TableErrors.Changed(file.Path);
            }
        }
        catch (IOException exception)
        {
            throw TableErrors.CannotRead(file.Path, exception);
        }
    }
}
