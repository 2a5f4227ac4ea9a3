using System.Numerics;
using MultiBeamClean.Jobs;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Fits;

/// <summary>A header and the place of its data, which are known to lie within the file.</summary>
internal sealed class FitsHdu
{
    private const int ValuesPerRead = 1 << 16;
    private const double AbsurdBytes = 1e15;

    private readonly Job job;

    public FitsHdu(FitsInput input, long offset, Job job)
    {
        (Input, this.job) = (input, job);
        Header = FitsHeader.Read(input, ref offset, job);
        DataOffset = offset;
        long bitpix = Header.Integer("BITPIX") ?? 0;
        Bitpix = bitpix is 8 or 16 or 32 or 64 or -32 or -64 ? (int)bitpix : throw Header.Corrupt("BITPIX is missing or is not one of 8, 16, 32, 64, -32 and -64");
        long axisCount = Size("NAXIS", null);
        Axes = axisCount <= 999 ? [.. Enumerable.Range(1, (int)axisCount).Select(axis => Size(Invariant($"NAXIS{axis}"), null))] : throw Header.Corrupt("NAXIS is above 999");
        IsRandomGroups = Header.Flag("GROUPS") == true && Axes is [0, _, ..];
        double valueCount = Axes.Length == 0 ? 0 : Axes.Skip(IsRandomGroups ? 1 : 0).Aggregate(1.0, (product, length) => product * length);
        double groupBytes = Math.Abs(Bitpix) / 8 * (Size("PCOUNT", 0) + valueCount);
        double claimedBytes = groupBytes * (IsRandomGroups ? Size("GCOUNT", 1) : 1);
        if (!(groupBytes < AbsurdBytes && claimedBytes < AbsurdBytes))
        {
            throw Header.Corrupt(Invariant($"a header claims an absurd size of {Math.Max(groupBytes, claimedBytes):G3} bytes"));
        }

        DataBytes = (long)claimedBytes;
        if (DataBytes > input.Length - offset)
        {
            throw new MultiBeamCleanException("TruncatedFile", Invariant(
                $"{input.Path}: the file is truncated, or its header is wrong: that claims {DataBytes:N0} bytes of data, and {input.Length - offset:N0} follow. Copy or download it again."));
        }
    }

    public FitsInput Input { get; }

    public FitsHeader Header { get; }

    public string Name => Header.Text("EXTNAME")?.Trim() ?? "";

    public int Bitpix { get; }

    /// <summary>NAXIS1, NAXIS2 and so on. The first varies fastest.</summary>
    public long[] Axes { get; }

    public long DataOffset { get; }

    public long DataBytes { get; }

    public bool IsRandomGroups { get; }

    public bool IsImage => !IsRandomGroups && Header.Text("XTENSION") is null or "IMAGE" && Axes.Length > 0 && !Axes.Contains(0);

    public FitsEncoding Encoding => new(Bitpix, Header.Number("BSCALE") ?? 1, Header.Number("BZERO") ?? 0, Bitpix > 0 ? Header.Integer("BLANK") : null);

    /// <summary>All pixels of an image as floats or doubles, scaled, with NaN for blanks.</summary>
    public T[] ReadPixels<T>()
        where T : unmanaged, IFloatingPoint<T>
    {
        long count = IsImage ? Axes.Aggregate((product, length) => product * length) : throw Header.Corrupt($"HDU '{Name}' is not an image");
        RequireMemory(count, System.Runtime.CompilerServices.Unsafe.SizeOf<T>());
        FitsEncoding encoding = Encoding;
        var pixels = new T[count];
        var bytes = new byte[Math.Min(count, ValuesPerRead) * encoding.SizeBytes];
        for (long start = 0; start < count; start += ValuesPerRead)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            Span<T> part = pixels.AsSpan((int)start, (int)Math.Min(ValuesPerRead, count - start));
            Input.Read(DataOffset + (start * encoding.SizeBytes), bytes.AsSpan(0, part.Length * encoding.SizeBytes));
            for (int index = 0; index < part.Length; index++)
            {
                part[index] = T.CreateTruncating(encoding.Read(bytes, index));
            }
        }

        return pixels;
    }

    public FitsTable ReadTable()
    {
        // A3DTABLE is what AIPS called binary tables before they were standard.
        if (Header.Text("XTENSION") is not ("BINTABLE" or "A3DTABLE") || Axes is not [<= int.MaxValue and long rowBytes, <= int.MaxValue and long rowCount] || (rowBytes == 0 && rowCount > 0))
        {
            throw Header.Corrupt($"HDU '{Name}' is not a binary table");
        }

        RequireMemory(rowBytes * rowCount, 1);
        var bytes = new byte[rowBytes * rowCount];
        Input.Read(DataOffset, bytes);
        return new FitsTable(Header, bytes, (int)rowBytes, (int)rowCount);
    }

    private void RequireMemory(long count, int sizeBytes)
    {
        MemoryBudget.Require(job, (double)count * sizeBytes, $"{Input.Path}: reading it", "Use a smaller file, or allow more memory.");
        if (count > Array.MaxLength)
        {
            throw new MultiBeamCleanException("NotEnoughMemory", Invariant($"{Input.Path}: {count:N0} values are more than one array can hold. Cut out the part that you need."));
        }
    }

    private long Size(string keyword, long? fallback) =>
        (Header.Integer(keyword) ?? fallback) is >= 0 and long size ? size : throw Header.Corrupt($"{keyword} is missing or negative");
}
