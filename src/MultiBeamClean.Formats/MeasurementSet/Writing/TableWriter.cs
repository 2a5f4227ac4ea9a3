using System.Runtime.InteropServices;
using System.Text;
using MultiBeamClean.Formats.MeasurementSet.Tables;

namespace MultiBeamClean.Formats.MeasurementSet.Writing;

/// <summary>
/// Writes a new casacore table row by row, little-endian and all in one StandardStMan. A cell that is not put is zero,
/// empty or, for an array, undefined.
/// </summary>
internal sealed class TableWriter : IDisposable
{
    private const int HeaderBytes = 512, ArrayHeaderBytes = 16, IndexLinkBytes = 8, TextHeaderBytes = 16,
        InlineTextBytes = 8;
    private const int None = -1, LeastBucketBytes = 4096;

    private readonly string folder;
    private readonly NewColumn[] columns;
    private readonly Dictionary<string, (NewColumn Column, int Offset)> places = [];
    private readonly FileStream buckets, arrays;
    private readonly int rowsPerBucket;
    private readonly byte[] bucket;
    private readonly List<int> rowBuckets = [];
    private readonly List<(int Number, List<byte> Bytes)> textBuckets = [];
    private int rowCount, bucketCount;

    /// <param name="rowsPerBucket">A multiple of 8, so that flags fill whole bytes.</param>
    public TableWriter(string folder, NewColumn[] columns, int rowsPerBucket = 32)
    {
        (this.folder, this.columns, this.rowsPerBucket) = (folder, columns, rowsPerBucket);
        int offset = 0;
        foreach (NewColumn column in columns)
        {
            places[column.Name] = (column, offset);
            offset += rowsPerBucket / 8 * column.CellBits;
        }

        bucket = new byte[Math.Max(offset, LeastBucketBytes)];
        Directory.CreateDirectory(folder);
        (buckets, arrays) = (Create("table.f0"), Create("table.f0i"));
        arrays.Write(new byte[ArrayHeaderBytes]);
    }

    public TableWriter Put<T>(string name, params ReadOnlySpan<T> values)
        where T : unmanaged
    {
        MemoryMarshal.AsBytes(values).CopyTo(Cell(name));
        return this;
    }

    public TableWriter PutFlag(string name, bool value)
    {
        int row = rowCount % rowsPerBucket;
        bucket[places[name].Offset + (row / 8)] |= (byte)((value ? 1 : 0) << (row % 8));
        return this;
    }

    /// <summary>The first axis varies fastest. Flags are given packed, eight to a byte.</summary>
    public TableWriter PutArray<T>(string name, ReadOnlySpan<T> values, params ReadOnlySpan<int> axes)
        where T : unmanaged
    {
        Put(name, arrays.Position);
        arrays.Write(MemoryMarshal.AsBytes<int>([axes.Length]));
        arrays.Write(MemoryMarshal.AsBytes(axes));
        arrays.Write(MemoryMarshal.AsBytes(values));
        return this;
    }

    public TableWriter PutText(string name, string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        return bytes.Length > InlineTextBytes
            ? PutApart(name, bytes)
            : Put<byte>(
                name, [.. bytes, .. new byte[InlineTextBytes - bytes.Length], .. BitConverter.GetBytes(bytes.Length)]);
    }

    /// <summary>Stored as one axis, its length, a mark that it is filled, and the texts.</summary>
    public TableWriter PutTexts(string name, params string[] texts) =>
        PutApart(name, new ObjectWriter(bigEndian: true).Int32(1, texts.Length, 1).String(texts).ToArray());

    public void EndRow()
    {
        if (++rowCount % rowsPerBucket == 0)
        {
            FlushRows();
        }
    }

    /// <param name="kind">What table.info calls the table.</param>
    public void Complete(string kind = "", params (string Name, object Value)[] keywords)
    {
        if (rowCount % rowsPerBucket != 0)
        {
            FlushRows();
        }

        foreach ((int index, (int number, List<byte> bytes)) in textBuckets.Index())
        {
            int next = index + 1 < textBuckets.Count ? textBuckets[index + 1].Number : None;
            int freeBytes = bucket.Length - TextHeaderBytes - bytes.Count;
            WriteBucket(number, new ObjectWriter(bigEndian: true).Int32(0, bytes.Count, freeBytes, next)
                .Bytes([.. bytes]).ToArray());
        }

        WriteIndex();
        arrays.Position = sizeof(int);
        arrays.Write(BitConverter.GetBytes(arrays.Length));
        buckets.Flush(flushToDisk: true);
        arrays.Flush(flushToDisk: true);
        File.WriteAllBytes(Path.Combine(folder, "table.dat"), Describe(keywords));
        File.WriteAllText(Path.Combine(folder, "table.info"), $"Type = {kind}\nSubType = \n\n");
    }

    public void Dispose()
    {
        using (arrays)
        {
            buckets.Dispose();
        }
    }

    private FileStream Create(string name) =>
        new(Path.Combine(folder, name), FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16);

    private Span<byte> Cell(string name)
    {
        (NewColumn column, int offset) = places[name];
        return bucket.AsSpan(offset + (rowCount % rowsPerBucket * (column.CellBits / 8)), column.CellBits / 8);
    }

    /// <summary>Long text lies in buckets of its own, and runs on from one to the next.</summary>
    private TableWriter PutApart(string name, ReadOnlySpan<byte> bytes)
    {
        int roomBytes = bucket.Length - TextHeaderBytes;
        for (int done = 0; done < bytes.Length;)
        {
            if (textBuckets.Count == 0 || textBuckets[^1].Bytes.Count == roomBytes)
            {
                textBuckets.Add((bucketCount++, []));
            }

            (int number, List<byte> held) = textBuckets[^1];
            if (done == 0)
            {
                Put(name, number, held.Count, bytes.Length);
            }

            int count = Math.Min(bytes.Length - done, roomBytes - held.Count);
            held.AddRange(bytes.Slice(done, count));
            done += count;
        }

        return this;
    }

    private void FlushRows()
    {
        rowBuckets.Add(bucketCount);
        WriteBucket(bucketCount++, bucket);
        Array.Clear(bucket);
    }

    private void WriteBucket(int number, byte[] bytes)
    {
        buckets.Position = HeaderBytes + ((long)number * bucket.Length);
        buckets.Write(bytes);
        buckets.Write(new byte[bucket.Length - bytes.Length]);
    }

    private void WriteIndex()
    {
        int[] lastRows =
            [.. rowBuckets.Select((_, index) => (int)Math.Min((index + 1L) * rowsPerBucket, rowCount) - 1)];
        byte[] index = new ObjectWriter(bigEndian: false).Begin("SSMIndex", 1)
            .Int32(rowBuckets.Count, rowsPerBucket, columns.Length)
            .Begin("SimpleOrderedMap", 1).Int32(0, 0, 1).End().Block(lastRows).Block([.. rowBuckets]).End().ToArray();
        byte[][] parts = [.. index.Chunk(bucket.Length - IndexLinkBytes)];
        int firstPart = bucketCount;
        foreach ((int at, byte[] part) in parts.Index())
        {
            int next = at + 1 < parts.Length ? bucketCount + 1 : None;
            WriteBucket(bucketCount++, new ObjectWriter(bigEndian: true).Int32(next, next).Bytes(part).ToArray());
        }

        const int CachedBuckets = 2;
        buckets.Position = 0;
        buckets.Write(new ObjectWriter(bigEndian: false).Begin(NewColumn.Manager, 3).Bytes(0)
            .Int32(bucket.Length, bucketCount, CachedBuckets, 0, None, parts.Length, firstPart, 0)
            .Int32(textBuckets.Count > 0 ? textBuckets[^1].Number : None, index.Length, 1).End().ToArray());
    }

    private byte[] Describe((string Name, object Value)[] keywords)
    {
        const int LittleEndian = 1, ColumnSetVersion = -2;
        ObjectWriter writer = new ObjectWriter(bigEndian: true).Begin("Table", 2).Int32(rowCount, LittleEndian)
            .String("PlainTable")
            .Begin("TableDesc", 2).String("", "", "").Keywords(keywords).Keywords().Int32(columns.Length);
        Array.ForEach(columns, column => column.WriteDescription(writer));
        writer.End().Int32(ColumnSetVersion, rowCount, 1, 1).String(NewColumn.Manager).Int32(0);
        Array.ForEach(columns, column => column.WriteBinding(writer));
        byte[] settings = new ObjectWriter(bigEndian: true).Begin("SSM", 2).String(NewColumn.Manager)
            .Block([.. columns.Select(column => places[column.Name].Offset)]).Block(new int[columns.Length]).End()
            .ToArray();
        return writer.Int32(settings.Length).Bytes(settings).End().ToArray();
    }
}
