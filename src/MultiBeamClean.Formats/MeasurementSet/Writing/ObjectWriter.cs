using System.Buffers.Binary;
using System.Text;
using MultiBeamClean.Formats.MeasurementSet.Tables;

namespace MultiBeamClean.Formats.MeasurementSet.Writing;

/// <summary>A keyword that names a subtable.</summary>
internal sealed record SubtableLink(string Name);

/// <summary>Writes casacore's serialised objects (AipsIO), as <see cref="ObjectReader"/> reads them.</summary>
internal sealed class ObjectWriter(bool bigEndian)
{
    private const int Magic = unchecked((int)0xBEBEBEBE), VariableRecord = 1;

    private readonly List<byte> bytes = [];
    private readonly Stack<int> starts = [];

    public byte[] ToArray() => [.. bytes];

    public ObjectWriter Bytes(params ReadOnlySpan<byte> values)
    {
        bytes.AddRange(values);
        return this;
    }

    public ObjectWriter Int32(params ReadOnlySpan<int> values)
    {
        foreach (int value in values)
        {
            bytes.AddRange(Encode(value));
        }

        return this;
    }

    public ObjectWriter String(params ReadOnlySpan<string> values)
    {
        foreach (string value in values)
        {
            Int32(Encoding.UTF8.GetByteCount(value)).Bytes(Encoding.UTF8.GetBytes(value));
        }

        return this;
    }

    public ObjectWriter Begin(string type, int version)
    {
        Int32(starts.Count == 0 ? [Magic] : []);
        starts.Push(bytes.Count);
        return Int32(0).String(type).Int32(version);
    }

    public ObjectWriter End()
    {
        int start = starts.Pop();
        Encode(bytes.Count - start).CopyTo(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(bytes)[start..]);
        return this;
    }

    public ObjectWriter Shape(params int[] axes) => Begin("IPosition", 1).Int32(axes.Length).Int32(axes).End();

    public ObjectWriter Block(int[] values) => Begin("Block", 1).Int32(values.Length).Int32(values).End();

    /// <summary>
    /// Values are text, a float, lists of text or of unsigned numbers, subtables, or further keywords.
    /// </summary>
    public ObjectWriter Keywords(params (string Name, object Value)[] keywords)
    {
        const int ArrayOf = (int)CellType.FirstArray;
        Begin("TableRecord", 1).Begin("RecordDesc", 2).Int32(keywords.Length);
        foreach ((string name, object value) in keywords)
        {
            String(name);
            _ = value switch
            {
                string => Int32((int)CellType.String),
                float => Int32((int)CellType.Float),
                string[] => Int32(ArrayOf + (int)CellType.String).Shape(-1),
                int[] => Int32(ArrayOf + (int)CellType.UInt).Shape(-1),
                SubtableLink => Int32((int)CellType.Table).String(""),
                _ => Int32((int)CellType.Record).Begin("RecordDesc", 2).Int32(0).End(),
            };

            // Its comment.
            String("");
        }

        End().Int32(VariableRecord);
        foreach ((_, object value) in keywords)
        {
            _ = value switch
            {
                string text => String(text),
                float number => Int32(BitConverter.SingleToInt32Bits(number)),
                string[] texts => Begin("Array<String>", 3).Int32(1, texts.Length, texts.Length).String(texts).End(),
                int[] numbers => Begin("Array<uInt>", 3).Int32(1, numbers.Length, numbers.Length).Int32(numbers).End(),
                SubtableLink link => String($"././{link.Name}"),
                _ => Keywords(((string, object)[])value),
            };
        }

        return End();
    }

    private byte[] Encode(int value) =>
        BitConverter.GetBytes(bigEndian ? BinaryPrimitives.ReverseEndianness(value) : value);
}
