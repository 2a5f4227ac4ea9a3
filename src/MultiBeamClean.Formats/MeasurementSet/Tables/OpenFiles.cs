namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>The files that one thread has open for one batch of reads.</summary>
internal sealed class OpenFiles : IDisposable
{
    private readonly Dictionary<TableFile, FileCursor> cursors = new(ReferenceEqualityComparer.Instance);

    public FileCursor this[TableFile file] => cursors.TryGetValue(file, out FileCursor? cursor) ? cursor : cursors[file] = new FileCursor(file);

    /// <summary>Opening checks for earlier changes; this finds those made during the reads.</summary>
    public void RequireUnchanged()
    {
        if (cursors.Values.FirstOrDefault(cursor => !cursor.IsUnchanged) is { } changed)
        {
            throw TableErrors.Changed(changed.File.Path);
        }
    }

    public void Dispose()
    {
        foreach (FileCursor cursor in cursors.Values)
        {
            cursor.Dispose();
        }

        cursors.Clear();
    }
}
