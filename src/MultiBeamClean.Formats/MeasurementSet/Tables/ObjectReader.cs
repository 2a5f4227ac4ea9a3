using System.Buffers.Binary;
using System.Text;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>
/// Reads casacore's serialised objects (AipsIO): each is its length, its type's name, a version and its fields.
/// Every count is held to the bytes that remain, so a damaged one cannot cause a large allocation.
/// </summary>
internal sealed class ObjectReader(byte[] bytes, bool bigEndian, string path)
{
    private const uint Magic = 0xBEBEBEBE;

    private int position;

    public string Path => path;

    public MultiBeamCleanException Corrupt(FormattableString cause) => TableErrors.Corrupt(path, cause);

    public ReadOnlySpan<byte> Bytes(long count)
    {
        if (count < 0 || count > bytes.Length - position)
        {
            throw Corrupt($"a field of {count} bytes runs past the end of its header");
        }

        position += (int)count;
        return bytes.AsSpan(position - (int)count, (int)count);
    }

    public bool Bool() => (Bytes(1)[0] & 1) != 0;

    public int Int32() => bigEndian ? BinaryPrimitives.ReadInt32BigEndian(Bytes(4)) : BinaryPrimitives.ReadInt32LittleEndian(Bytes(4));

    public long UInt32() => (uint)Int32();

    public long Int64() => bigEndian ? BinaryPrimitives.ReadInt64BigEndian(Bytes(8)) : BinaryPrimitives.ReadInt64LittleEndian(Bytes(8));

    /// <summary>A row number, size or offset, which later versions of most objects widen to 64 bits.</summary>
    public long Unsigned(bool wide)
    {
        long value = wide ? Int64() : UInt32();
        return value is >= 0 and < 1L << 56 ? value : throw Corrupt($"it claims a size of {value}");
    }

    public string String() => Encoding.UTF8.GetString(Bytes(UInt32()));

    /// <summary>A count, then that many items, each of at least one byte.</summary>
    public List<T> List<T>(Func<T> item) => List(UInt32(), item);

    public List<T> List<T>(long count, Func<T> item)
    {
        if (count > bytes.Length - position)
        {
            throw Corrupt($"it claims a list of {count} items");
        }

        var items = new List<T>((int)Math.Min(count, 1 << 16));
        while (items.Count < count)
        {
            items.Add(item());
        }

        return items;
    }

    /// <summary>Starts an object. Only the outermost ones open with the magic number.</summary>
    public (string Type, int Version, int End) BeginAny()
    {
        long length = UInt32();
        length = length == Magic ? UInt32() : length;
        long end = position - 4 + length;
        if (length < 12 || end > bytes.Length)
        {
            throw Corrupt($"an object claims {length} bytes where {bytes.Length - position + 4} remain, so the file may be truncated");
        }

        return (String(), Int32(), (int)end);
    }

    public (int Version, int End) Begin(string type, int latestVersion)
    {
        (string found, int version, int end) = BeginAny();
        if (found != type)
        {
            throw Corrupt($"a {type} object is not where it should be");
        }

        return version >= 1 && version <= latestVersion ? (version, end) : throw Corrupt($"its {type} object has the unknown version {version}");
    }

    /// <summary>Confirms that an object's fields filled it exactly, which shows that they were understood.</summary>
    public void End(int end)
    {
        if (position != end)
        {
            throw Corrupt($"an object ends at byte {position} instead of {end}");
        }
    }

    public void SkipTo(int end) => Bytes(end - position);

    public void SkipObject() => SkipTo(BeginAny().End);

    public long[] Shape()
    {
        (int version, int end) = Begin("IPosition", 2);
        long[] axes = [.. List(() => version == 1 ? Int32() : Int64())];
        End(end);
        return axes;
    }

    /// <summary>The first <paramref name="usedCount"/> numbers of a block, whose length tells how wide they are.</summary>
    public long[] Block(long usedCount)
    {
        int end = Begin("Block", 1).End;
        long count = UInt32();
        bool wide = end - position == count * 8;
        if (count < usedCount)
        {
            throw Corrupt($"an index has {count} entries instead of {usedCount}");
        }

        long[] values = [.. List(usedCount, () => Unsigned(wide))];
        Bytes((count - usedCount) * (wide ? 8 : 4));
        End(end);
        return values;
    }

    public long[] Block()
    {
        int start = position;
        Begin("Block", 1);
        long count = UInt32();
        position = start;
        return Block(count);
    }
}
