using System.Text;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>IncrementalStMan: a value is stored only at the row where it changes. Each bucket ends with the list of those rows for each column.</summary>
internal sealed class IncrementalManager : IStorageManager
{
    private const int HeaderBytes = 512;
    private const long WideRowsMask = 0xF0000000;

    private readonly TableFile file;
    private readonly Lazy<TableFile> arrays;
    private readonly long bucketBytes;
    private readonly long[] firstRows;
    private readonly long[] buckets;

    public IncrementalManager(string path, bool bigEndian)
    {
        file = TableFile.Find(path, bigEndian);
        arrays = new(() => TableFile.Find(path + "i", bigEndian));
        ObjectReader header = file.Objects(0, HeaderBytes);
        header.Bytes(header.Begin("IncrementalStMan", 5).Version >= 5 ? 1 : 0);
        (bucketBytes, long bucketCount) = (header.UInt32(), header.UInt32());
        file.RequireLength(HeaderBytes + ((double)bucketBytes * bucketCount));

        ObjectReader index = file.Objects(HeaderBytes + (bucketBytes * bucketCount));
        int end = index.Begin("ISMIndex", 2).End;
        long usedCount = index.UInt32();
        (firstRows, buckets) = (index.Block(usedCount + 1), index.Block(usedCount));
        index.End(end);
        if (firstRows[0] != 0 || bucketBytes < 8 || buckets.Any(bucket => bucket >= bucketCount))
        {
            throw index.Corrupt($"its index does not match its buckets");
        }

        if (RowCount > 0)
        {
            Ascending.Require(firstRows, path);
        }
    }

    public long? RowCount => firstRows[^1];

    public IStoredColumn Open(int position, ColumnDescription description)
    {
        if (description.IsIndirect)
        {
            return new IndirectColumn(new DirectColumn(this, position, CellType.Int64, CellShape.Scalar), arrays.Value, description.Type);
        }

        CellShape shape = CellShape.Of(description.Axes, file.Path);
        return description.Type.StoredBytes(shape.Count) <= bucketBytes
            ? new DirectColumn(this, position, description.Type, shape)
            : throw TableErrors.Corrupt(file.Path, $"column {description.Name} does not fit in its buckets");
    }

    /// <summary>Where the value of a row lies in the file, and the row at which it next changes.</summary>
    private (long Offset, long EndRow) Locate(FileCursor cursor, int position, long row, long valueBytes)
    {
        int entry = Ascending.FirstAtLeast(firstRows, row + 1) - 1;
        long start = HeaderBytes + (buckets[entry] * bucketBytes);
        ReadOnlySpan<byte> bucket = cursor.View(start, bucketBytes);
        long first = cursor.UInt32(bucket);
        int rowBytes = (first & WideRowsMask) == 0 ? 4 : 8;
        long listsStart = first & ~WideRowsMask, at = listsStart, count = 0;
        for (int column = 0; column <= position; column++)
        {
            at += (count * (rowBytes + 4)) + 4;
            count = at <= bucketBytes ? cursor.UInt32(bucket[(int)(at - 4)..]) : 0;
        }

        if (count == 0 || at + (count * (rowBytes + 4)) > bucketBytes)
        {
            throw TableErrors.Corrupt(file.Path, $"the bucket of row {row} has no list of values");
        }

        int found = -1;
        long endRow = firstRows[entry + 1];
        for (int above = (int)count; above - found > 1;)
        {
            int middle = (found + above) / 2;
            ReadOnlySpan<byte> stored = bucket[((int)at + (middle * rowBytes))..];
            long rowInBucket = rowBytes == 4 ? cursor.UInt32(stored) : cursor.Int64(stored);
            if (rowInBucket <= row - firstRows[entry])
            {
                found = middle;
            }
            else
            {
                (above, endRow) = (middle, firstRows[entry] + Math.Min(rowInBucket, endRow - firstRows[entry]));
            }
        }

        long offset = found < 0 ? listsStart : 4 + cursor.UInt32(bucket[(int)(at + (count * rowBytes) + (found * 4))..]);
        return offset + valueBytes <= listsStart ? (start + offset, endRow) : throw TableErrors.Corrupt(file.Path, $"row {row} has no value in its bucket");
    }

    private sealed class DirectColumn(IncrementalManager manager, int position, CellType type, CellShape shape) : IStoredColumn
    {
        public (CellShape Shape, long RowCount) ShapeAt(OpenFiles files, long row) => (shape, long.MaxValue);

        public void Read(OpenFiles files, long row, int rowCount, Span<byte> target)
        {
            FileCursor cursor = files[manager.file];
            int cellBytes = shape.Count * type.SizeBytes();
            for (int done = 0; done < rowCount;)
            {
                (long offset, long endRow) = manager.Locate(cursor, position, row + done, type.StoredBytes(shape.Count));
                int count = (int)Math.Min(rowCount - done, endRow - row - done);
                Span<byte> cells = target.Slice(done * cellBytes, count * cellBytes);
                cursor.ReadValues(offset, 0, type, cells[..cellBytes]);
                for (int filled = cellBytes; filled < cells.Length; filled *= 2)
                {
                    cells[..Math.Min(filled, cells.Length - filled)].CopyTo(cells[filled..]);
                }

                done += count;
            }
        }

        public string ReadText(OpenFiles files, long row)
        {
            // The length counts its own four bytes.
            FileCursor cursor = files[manager.file];
            long offset = manager.Locate(cursor, position, row, 4).Offset;
            return Encoding.UTF8.GetString(cursor.View(offset + 4, cursor.UInt32(offset) - 4));
        }
    }
}
