using Microsoft.Win32.SafeHandles;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>One file of a table, as it was when first seen. It is open only while it is being read.</summary>
internal sealed record TableFile(string Path, long Length, DateTime WrittenUtc, bool BigEndian)
{
    public static TableFile Find(string path, bool bigEndian)
    {
        using SafeFileHandle handle = OpenHandle(path) ?? throw TableErrors.Missing(path);
        return new TableFile(path, RandomAccess.GetLength(handle), File.GetLastWriteTimeUtc(handle), bigEndian);
    }

    public SafeFileHandle Open()
    {
        SafeFileHandle? handle = OpenHandle(Path);
        if (handle is not null && IsUnchanged(handle))
        {
            return handle;
        }

        handle?.Dispose();
        throw TableErrors.Changed(Path);
    }

    public bool IsUnchanged(SafeFileHandle handle) => RandomAccess.GetLength(handle) == Length && File.GetLastWriteTimeUtc(handle) == WrittenUtc;

    /// <summary>Takes a double, so that callers can multiply what a header claims without overflow.</summary>
    public void RequireLength(double neededBytes)
    {
        if (neededBytes > Length)
        {
            throw TableErrors.Truncated(Path, neededBytes, Length);
        }
    }

    /// <summary>The serialised objects that start at <paramref name="offset"/>.</summary>
    public ObjectReader Objects(long offset = 0, long? count = null)
    {
        RequireLength((double)offset + (count ?? 1));
        count ??= Length - offset;
        if (count > Array.MaxLength)
        {
            throw TableErrors.Corrupt(Path, $"it claims a header of {count} bytes");
        }

        using var cursor = new FileCursor(this);
        var bytes = new byte[count.Value];
        cursor.Copy(offset, bytes);
        return new ObjectReader(bytes, BigEndian, Path);
    }

    private static SafeFileHandle? OpenHandle(string path)
    {
        try
        {
            return File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw TableErrors.CannotRead(path, exception);
        }
    }
}
