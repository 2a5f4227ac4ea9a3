using System.Buffers.Binary;
using System.Text;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>StandardStMan: equal buckets, each with a stretch of rows of a group of columns, laid one column after another.</summary>
internal sealed class StandardManager : IStorageManager
{
    private const int HeaderBytes = 512;
    private const int IndexLinkBytes = 8;
    private const int TextHeaderBytes = 16;
    private const int TextReferenceBytes = 12;
    private const int InlineTextBytes = 8;

    private readonly TableFile file;
    private readonly Lazy<TableFile> arrays;
    private readonly long bucketBytes;
    private readonly long bucketCount;
    private readonly long[] columnOffsets;
    private readonly long[] columnGroups;
    private readonly List<BucketIndex> groups;

    /// <param name="settings">This manager's part of table.dat.</param>
    public StandardManager(string path, bool bigEndian, ObjectReader settings)
    {
        settings.Begin("SSM", 2);
        settings.String();
        (columnOffsets, columnGroups) = (settings.Block(), settings.Block());

        file = TableFile.Find(path, bigEndian);
        arrays = new(() => TableFile.Find(path + "i", bigEndian));
        ObjectReader header = file.Objects(0, HeaderBytes);
        (int version, int end) = header.Begin("StandardStMan", 4);
        header.Bytes(version >= 3 ? 1 : 0);
        (bucketBytes, bucketCount) = (header.UInt32(), header.UInt32());

        // The cache size, the free list and the number of index buckets.
        header.Bytes(16);
        (long indexBucket, long indexOffset) = (header.UInt32(), version >= 2 ? header.UInt32() : 0);
        header.Int32();
        (long indexBytes, long groupCount) = (header.UInt32(), header.UInt32());
        header.End(end);
        file.RequireLength(HeaderBytes + ((double)bucketBytes * bucketCount));

        using var cursor = new FileCursor(file);
        byte[] index = indexOffset > 0
            ? ReadChain(cursor, indexBucket, indexOffset, indexBytes, headerBytes: 0)
            : ReadChain(cursor, indexBucket, 0, indexBytes, IndexLinkBytes);
        var reader = new ObjectReader(index, bigEndian, path);
        groups = reader.List(groupCount, () => ReadIndex(reader));
    }

    public long? RowCount => groups.Count == 0 ? 0 : groups.Min(group => group.LastRows.LastOrDefault(-1) + 1);

    public IStoredColumn Open(int position, ColumnDescription description)
    {
        if (position >= Math.Min(columnOffsets.Length, columnGroups.Length) || columnGroups[position] >= groups.Count)
        {
            throw TableErrors.Corrupt(file.Path, $"column {description.Name} has no index");
        }

        BucketIndex index = groups[(int)columnGroups[position]];
        (CellType type, CellShape shape) = description switch
        {
            { IsIndirect: true } => (CellType.Int64, CellShape.Scalar),
            { Type: CellType.String } => (CellType.Char, CellShape.Of([description.MaxLength > 0 ? description.MaxLength : TextReferenceBytes], file.Path)),
            _ => (description.Type, CellShape.Of(description.Axes, file.Path)),
        };
        if (columnOffsets[position] + type.StoredBytes(index.RowsPerBucket * shape.Count) > bucketBytes)
        {
            throw TableErrors.Corrupt(file.Path, $"column {description.Name} does not fit in its buckets");
        }

        var column = new DirectColumn(this, index, columnOffsets[position], type, shape, description.MaxLength > 0);
        return description.IsIndirect ? new IndirectColumn(column, arrays.Value, description.Type) : column;
    }

    private BucketIndex ReadIndex(ObjectReader reader)
    {
        int end = reader.Begin("SSMIndex", 2).End;
        (long usedCount, long rowsPerBucket, _) = (reader.UInt32(), reader.UInt32(), reader.Int32());
        reader.SkipObject();
        var index = new BucketIndex(rowsPerBucket, Ascending.Require(reader.Block(usedCount), file.Path), reader.Block(usedCount));
        reader.End(end);
        for (int entry = 0; entry < usedCount; entry++)
        {
            if (index.LastRows[entry] - index.FirstRow(entry) >= rowsPerBucket || usedCount > bucketCount)
            {
                throw reader.Corrupt($"its index claims more rows than its buckets hold");
            }
        }

        return index;
    }

    private long BucketStart(long bucket) =>
        bucket < bucketCount ? HeaderBytes + (bucket * bucketBytes) : throw TableErrors.Corrupt(file.Path, $"it points to bucket {bucket} of {bucketCount}");

    /// <summary>Bytes that may run on through several buckets. The last word of a bucket's header names the next, and is always big-endian.</summary>
    private byte[] ReadChain(FileCursor cursor, long bucket, long offset, long count, int headerBytes)
    {
        long roomBytes = bucketBytes - headerBytes;
        if (count > Math.Min(file.Length, Array.MaxLength) || offset > roomBytes || roomBytes <= 0 || (headerBytes == 0 && offset + count > roomBytes))
        {
            throw TableErrors.Corrupt(file.Path, $"it claims {count} bytes at {offset} in a bucket of {bucketBytes}");
        }

        var bytes = new byte[count];
        for (int done = 0; ; offset = 0)
        {
            int part = (int)Math.Min(count - done, roomBytes - offset);
            cursor.Copy(BucketStart(bucket) + headerBytes + offset, bytes.AsSpan(done, part));
            if ((done += part) == count)
            {
                return bytes;
            }

            bucket = BinaryPrimitives.ReadUInt32BigEndian(cursor.View(BucketStart(bucket) + headerBytes - 4, 4));
        }
    }

    private sealed record BucketIndex(long RowsPerBucket, long[] LastRows, long[] Buckets)
    {
        public long FirstRow(int entry) => entry == 0 ? 0 : LastRows[entry - 1] + 1;
    }

    private sealed class DirectColumn(StandardManager manager, BucketIndex index, long offset, CellType type, CellShape shape, bool hasFixedLength) : IStoredColumn
    {
        public (CellShape Shape, long RowCount) ShapeAt(OpenFiles files, long row) => (shape, long.MaxValue);

        public void Read(OpenFiles files, long row, int rowCount, Span<byte> target)
        {
            FileCursor cursor = files[manager.file];
            int cellBytes = shape.Count * type.SizeBytes();
            for (int entry = Ascending.FirstAtLeast(index.LastRows, row), done = 0; done < rowCount; entry++)
            {
                int count = (int)Math.Min(rowCount - done, index.LastRows[entry] + 1 - row - done);
                long first = (row + done - index.FirstRow(entry)) * shape.Count;
                cursor.ReadValues(manager.BucketStart(index.Buckets[entry]) + offset, first, type, target.Slice(done * cellBytes, count * cellBytes));
                done += count;
            }
        }

        public string ReadText(OpenFiles files, long row)
        {
            var cell = new byte[shape.Count];
            Read(files, row, 1, cell);
            if (hasFixedLength)
            {
                return Encoding.UTF8.GetString(cell).Split('\0')[0];
            }

            // A bucket, an offset and a length; but short text takes the place of the first two.
            FileCursor cursor = files[manager.file];
            long length = cursor.UInt32(cell.AsSpan(InlineTextBytes));
            return Encoding.UTF8.GetString(length <= InlineTextBytes
                ? cell[..(int)length]
                : manager.ReadChain(cursor, cursor.UInt32(cell), cursor.UInt32(cell.AsSpan(4)), length, TextHeaderBytes));
        }
    }
}
