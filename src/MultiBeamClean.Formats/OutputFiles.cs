using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats;

/// <summary>
/// Files that appear whole or not at all. Each is written under a temporary name beside its target, and
/// <see cref="Commit"/> renames them once all are complete.
/// </summary>
internal sealed class OutputFiles(bool overwrite) : IDisposable
{
    private readonly List<(string Temporary, string Target)> pending = [];

    public static void WriteOne(string path, bool overwrite, Action<Stream> write)
    {
        using var files = new OutputFiles(overwrite);
        files.Write(path, write);
        files.Commit();
    }

    /// <summary>Fails as writing would, so that a long job can ask before it starts.</summary>
    public static void CheckTarget(string path, bool overwrite)
    {
        if (Directory.Exists(path))
        {
            throw new MultiBeamCleanException("OutputIsFolder", $"{path}: this is a folder. Give the name of a file to write.");
        }

        if (!overwrite && File.Exists(path))
        {
            throw new MultiBeamCleanException("OutputExists", $"{path}: the file exists. Use -Force to replace it, or choose another name.");
        }
    }

    /// <summary>Tries a file in the nearest folder that exists, and leaves nothing behind.</summary>
    public static void CheckWritable(string path) => Explain(path, () =>
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            folder = parent;
        }

        string trial = Path.Combine(folder, $".{Guid.NewGuid():N}.partial");
        using FileStream stream = Directory.Exists(folder)
            ? File.Create(trial, 1, FileOptions.DeleteOnClose)
            : throw new IOException($"{folder} is not a folder");
        stream.WriteByte(0);
    });

    /// <summary>Makes the folder if it is missing.</summary>
    public void Write(string path, Action<Stream> write)
    {
        CheckTarget(path, overwrite);
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string temporary = Path.Combine(folder, $".{Guid.NewGuid():N}.partial");
        Explain(path, () =>
        {
            Directory.CreateDirectory(folder);
            using var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16);
            pending.Add((temporary, path));
            write(stream);
            stream.Flush(flushToDisk: true);
        });
    }

    public void Commit()
    {
        foreach ((string temporary, string target) in pending)
        {
            Explain(target, () => File.Move(temporary, target, overwrite));
        }

        pending.Clear();
    }

    public void Dispose()
    {
        pending.ForEach(file => File.Delete(file.Temporary));
        pending.Clear();
    }

    private static void Explain(string path, Action action)
    {
        const int NoSpaceOnUnix = 28, DiskFullOnWindows = 0x70;
        try
        {
            action();
        }
        catch (IOException exception) when ((exception.HResult & 0xFFFF) is NoSpaceOnUnix or DiskFullOnWindows)
        {
            throw new MultiBeamCleanException("DiskFull", $"{path}: the disk is full. Earlier files are unchanged. Free some space or write to another disk.", exception);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new MultiBeamCleanException("CannotWrite", $"{path}: the file cannot be written ({exception.Message}). Check the folder, its permissions and its free space.", exception);
        }
    }
}
