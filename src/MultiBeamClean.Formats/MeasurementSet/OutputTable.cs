using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>A table that appears whole or not at all: it is written in a temporary folder beside its target.</summary>
internal static class OutputTable
{
    public static bool IsNamed(string path) => path.EndsWith(".ms", StringComparison.OrdinalIgnoreCase);

    /// <summary>Fails as writing would. No folder but a table is ever replaced.</summary>
    public static void CheckTarget(string path, bool overwrite)
    {
        if (Directory.Exists(path) && !Table.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any())
        {
            throw new MultiBeamCleanException(
                "OutputIsFolder",
                $"{path}: this folder is not a Measurement Set, so it is not replaced. Choose another name.");
        }

        if (!overwrite && Path.Exists(path))
        {
            throw new MultiBeamCleanException(
                "OutputExists", $"{path}: it exists. Use -Force to replace it, or choose another name.");
        }
    }

    /// <param name="write">Is given an empty folder.</param>
    public static void Write(string path, bool overwrite, Action<string> write)
    {
        const int NoSpaceOnUnix = 28, DiskFullOnWindows = 0x70;
        CheckTarget(path, overwrite);
        string work = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, $".{Guid.NewGuid():N}.partial");
        try
        {
            (string fresh, string old) = (Path.Combine(work, "new"), Path.Combine(work, "old"));
            Directory.CreateDirectory(fresh);
            write(fresh);
            CheckTarget(path, overwrite);
            Replace(path, fresh, old);
        }
        catch (IOException exception) when ((exception.HResult & 0xFFFF) is NoSpaceOnUnix or DiskFullOnWindows)
        {
            throw new MultiBeamCleanException(
                "DiskFull", $"{path}: the disk is full. Earlier files are unchanged. Free some space or write to "
                    + "another disk.", exception);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new MultiBeamCleanException(
                "CannotWrite", $"{path}: it cannot be written ({exception.Message}). Check the folder, its permissions "
                    + "and its free space.", exception);
        }
        finally
        {
            if (Directory.Exists(work))
            {
                Directory.Delete(work, recursive: true);
            }
        }
    }

    private static void Replace(string path, string fresh, string old)
    {
        bool existed = Path.Exists(path);
        if (existed)
        {
            Directory.Move(path, old);
        }

        try
        {
            Directory.Move(fresh, path);
        }
        catch (Exception) when (existed)
        {
            Directory.Move(old, path);
            throw;
        }
    }
}
