namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>A table that stores its own cells: its description, and its storage managers, which are opened only when a column needs them.</summary>
internal sealed class PlainTable
{
    private const int LockRequestBytes = 260;

    private readonly string folder;
    private readonly bool bigEndian;
    private readonly Keywords privateKeywords = Keywords.Empty;
    private readonly Dictionary<long, (string Kind, byte[] Settings)> managers = [];
    private readonly Dictionary<long, IStorageManager> opened = [];

    public PlainTable(string folder, ObjectReader reader, bool bigEndian)
    {
        (this.folder, this.bigEndian) = (folder, bigEndian);
        (int version, int end) = reader.Begin("TableDesc", 2);

        // Its name, version and comment.
        reader.List(3, reader.String);
        Keywords = Keywords.Read(reader);
        if (version > 1)
        {
            privateKeywords = Keywords.Read(reader);
        }

        List<ColumnDescription> declared = reader.List(() => ColumnDescription.Read(reader));
        reader.End(end);

        long describedRows = ReadRowCountAndContainer(reader);
        List<(string Kind, long Number)> kinds = reader.List(() => (reader.String(), reader.UInt32()));
        Columns = [.. declared.Select(column => column.ReadBinding(reader))];
        foreach ((string kind, long number) in kinds)
        {
            managers[number] = (kind, reader.Bytes(reader.UInt32()).ToArray());
        }

        // table.dat is not rewritten when rows are added or removed, so it has the last word only if nothing else can tell.
        RowCount = RowCountInLockFile() ?? RowCountInManagers() ?? describedRows;
    }

    public long RowCount { get; }

    public Keywords Keywords { get; }

    public IReadOnlyList<ColumnDescription> Columns { get; }

    public IStoredColumn Open(ColumnDescription column)
    {
        IStorageManager manager = ManagerOf(column);
        return manager.RowCount < RowCount
            ? throw TableErrors.Corrupt(folder, $"it claims {RowCount} rows, but column {column.Name} has {manager.RowCount}")
            : manager.Open(Columns.TakeWhile(other => other != column).Count(other => other.Manager == column.Manager), column);
    }

    private long ReadRowCountAndContainer(ObjectReader reader)
    {
        // The oldest layout opens with the row count, and later ones with their version, negated.
        int version = -reader.Int32();
        if (version <= 0)
        {
            return -(long)version;
        }

        long rowCount = reader.Unsigned(version >= 3);
        if (version >= 3 && (reader.Int32(), reader.Int32()) is (var container and (0 or 1), _))
        {
            throw TableErrors.Container(folder, container == 0 ? "MultiFile" : "MultiHDF5 file");
        }

        reader.Int32();
        return rowCount;
    }

    private long? RowCountInLockFile()
    {
        string path = Path.Combine(folder, "table.lock");
        if (!File.Exists(path) || new FileInfo(path).Length <= LockRequestBytes + 4)
        {
            return null;
        }

        ObjectReader reader = TableFile.Find(path, bigEndian: true).Objects(LockRequestBytes);
        long rowCount = reader.UInt32() == 0 ? 0 : reader.Unsigned(reader.Begin("sync", 2).Version >= 2);
        return rowCount > 0 ? rowCount : null;
    }

    private long? RowCountInManagers() => Columns
        .Where(column => managers.GetValueOrDefault(column.Manager).Kind is "StandardStMan" or "IncrementalStMan" or TiledManager.ByColumn)
        .Select(column => ManagerOf(column).RowCount)
        .FirstOrDefault();

    private IStorageManager ManagerOf(ColumnDescription column)
    {
        if (opened.TryGetValue(column.Manager, out IStorageManager? manager))
        {
            return manager;
        }

        string path = Path.Combine(folder, FormattableString.Invariant($"table.f{column.Manager}"));
        (string? kind, byte[] settings) = managers.GetValueOrDefault(column.Manager);
        return opened[column.Manager] = kind switch
        {
            null => throw TableErrors.Corrupt(folder, $"column {column.Name} has no storage manager"),
            "StandardStMan" => new StandardManager(path, bigEndian, new ObjectReader(settings, bigEndian: true, Path.Combine(folder, "table.dat"))),
            "IncrementalStMan" => new IncrementalManager(path, bigEndian),
            TiledManager.ByColumn or TiledManager.ByShape or TiledManager.ByCell =>
                new TiledManager(kind, path, [.. Columns.Where(other => other.Manager == column.Manager)], privateKeywords),
            _ => throw TableErrors.StorageManager(folder, column.Name, kind),
        };
    }
}
