using System.IO.Compression;
using Microsoft.Win32.SafeHandles;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.Fits;

/// <summary>
/// The bytes of a file, at random and from any thread. A plain file is not held open between reads, so it is never
/// locked. A gzipped one is unpacked once, to a temporary file that goes when this object does.
/// </summary>
internal sealed class FitsInput : IDisposable
{
    // Noise hardly packs at all, and a mask or model of 8192 pixels a side stays under this size.
    private const long MostBytesAtAnyRatio = 512L << 20, MostRatio = 100;

    private readonly DateTime writtenUtc;
    private readonly SafeFileHandle? unpacked;

    public FitsInput(string path, Job job)
    {
        Path = path;
        if (Directory.Exists(path))
        {
            throw new MultiBeamCleanException("NotFits", $"{path}: this is a folder, not a FITS file. Name the files in it, such as with *.fits.");
        }

        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            writtenUtc = File.GetLastWriteTimeUtc(stream.SafeFileHandle);
            unpacked = stream.ReadByte() == 0x1F && stream.ReadByte() == 0x8B ? Unpack(stream, job) : null;
            Length = RandomAccess.GetLength(unpacked ?? stream.SafeFileHandle);
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new MultiBeamCleanException("FileNotFound", $"{path}: no such file. Check the spelling.", exception);
        }
        catch (InvalidDataException exception)
        {
            throw new MultiBeamCleanException("CorruptFile", $"{path}: the gzip data are damaged. Copy or download the file again.", exception);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            throw CannotRead(exception);
        }
    }

    public string Path { get; }

    public long Length { get; }

    public void Read(long offset, Span<byte> bytes)
    {
        try
        {
            using SafeFileHandle? plain = unpacked is null ? File.OpenHandle(Path, share: FileShare.ReadWrite | FileShare.Delete) : null;
            while (!bytes.IsEmpty)
            {
                int count = RandomAccess.Read(plain ?? unpacked!, bytes, offset);
                offset += count > 0 ? count : throw Changed(null);
                bytes = bytes[count..];
            }

            if (plain is not null && (RandomAccess.GetLength(plain) != Length || File.GetLastWriteTimeUtc(plain) != writtenUtc))
            {
                throw Changed(null);
            }
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            throw Changed(exception);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw CannotRead(exception);
        }
    }

    public void Dispose() => unpacked?.Dispose();

    private SafeFileHandle Unpack(FileStream packed, Job job)
    {
        string name = System.IO.Path.Combine(System.IO.Path.GetTempPath(), $"multibeamclean-{Guid.NewGuid():N}.fits");
        SafeFileHandle handle = File.OpenHandle(name, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None);
        try
        {
            if (!OperatingSystem.IsWindows())
            {
                // Without a name, the space comes back even if the process is killed.
                File.Delete(name);
            }

            packed.Position = 0;
            using var gzip = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
            var buffer = new byte[1 << 18];
            for (long offset = 0; gzip.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) is > 0 and int count; offset += count)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                job.Progress("Unpacking", (double)packed.Position / packed.Length);
                if (offset > MostBytesAtAnyRatio && offset > MostRatio * packed.Length)
                {
                    throw new MultiBeamCleanException("TooLarge", $"{Path}: it unpacks to over "
                        + $"{MostBytesAtAnyRatio >> 20} MB and over {MostRatio} times its size, "
                        + "so it is mostly padding. If it is what you meant, unpack it with gunzip first.");
                }

                // Zeros need no room on the disk.
                RandomAccess.SetLength(handle, offset + count);
                RandomAccess.Write(
                    handle, buffer.AsSpan(0, buffer.AsSpan(0, count).LastIndexOfAnyExcept((byte)0) + 1), offset);
                if (offset == 0 && !buffer.AsSpan().StartsWith("SIMPLE"u8))
                {
                    // The start is enough to say what else it is.
                    break;
                }
            }

            return handle;
        }
        catch
        {
            handle.Dispose();
            throw;
        }
    }

    private MultiBeamCleanException Changed(Exception? cause) =>
        new("FileChanged", $"{Path}: the file was changed, moved or deleted after it was opened. Import it again, and leave it in place while it is in use.", cause);

    private MultiBeamCleanException CannotRead(Exception cause) =>
        new("CannotRead", $"{Path}: the file cannot be read ({cause.Message}). Check its permissions and, if it is gzipped, the space in the temporary folder.", cause);
}
