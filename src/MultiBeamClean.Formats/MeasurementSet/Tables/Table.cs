using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>A casacore table, read only: a folder that stores its own cells, or one that refers to rows and columns of another.</summary>
internal sealed class Table
{
    private const int MostReferences = 8;

    private readonly PlainTable stored;
    private readonly string storedFolder;
    private readonly RowMap? rows;
    private readonly Dictionary<string, ColumnDescription> columns = [];

    private Table(string folder, bool keepRowOrder, int depth)
    {
        Folder = folder;
        ObjectReader reader = TableFile.Find(Path.Combine(folder, "table.dat"), bigEndian: true).Objects();
        (int version, int end) = reader.Begin("Table", 3);
        reader.Unsigned(version >= 3);
        bool bigEndian = reader.Int32() == 0;
        string kind = reader.String();
        if (kind == "PlainTable")
        {
            (stored, storedFolder) = (new PlainTable(folder, reader, bigEndian), folder);
            RowCount = stored.RowCount;
            foreach (ColumnDescription column in stored.Columns)
            {
                columns[column.Name] = column;
            }
        }
        else if (kind == "RefTable" && depth < MostReferences)
        {
            (Table parent, List<long> storedRows) = ReadReference(reader, depth);
            if (!keepRowOrder)
            {
                storedRows.Sort();
            }

            (stored, storedFolder, rows, RowCount) = (parent.stored, parent.storedFolder, new RowMap(storedRows), storedRows.Count);
        }
        else
        {
            throw kind == "ConcatTable" ? TableErrors.MultiMs(folder) : reader.Corrupt($"it neither stores rows nor leads to a table that does");
        }

        reader.End(end);
    }

    public string Folder { get; }

    public long RowCount { get; }

    public IEnumerable<KeyValuePair<string, ColumnDescription>> Columns => columns;

    public Keywords Keywords => stored.Keywords;

    public static bool Exists(string folder) => File.Exists(Path.Combine(folder, "table.dat"));

    /// <param name="keepRowOrder">False gives the rows of a reference table in the order they are stored, which is far quicker to read.</param>
    public static Table Open(string folder, bool keepRowOrder = true) => new(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)), keepRowOrder, 0);

    public bool Has(string column) => columns.ContainsKey(column);

    public Column Column(string name) => columns.TryGetValue(name, out ColumnDescription? description)
        ? new Column(name, Folder, description, stored.Open(description), RowCount, rows)
        : throw new MultiBeamCleanException("NotAMeasurementSet", $"{Folder}: there is no column {name}, so this is not a whole Measurement Set. Give the folder of one, usually named *.ms.");

    public Column? OptionalColumn(string name) => Has(name) ? Column(name) : null;

    /// <summary>Null if no keyword names such a subtable.</summary>
    public Table? Subtable(string name)
    {
        if (stored.Keywords.Text(name) is not { } link)
        {
            return null;
        }

        // An absolute link goes stale when the table is moved, while the subtable moves with it.
        string linked = Resolve(link, storedFolder);
        return Open(Exists(linked) ? linked : Path.Combine(storedFolder, name));
    }

    /// <summary>Links are "././" and a name inside the table, "./" and a name beside it, its own name and "/." for the table around it, or a full path.</summary>
    private static string Resolve(string link, string folder)
    {
        if (link.Length == 0 || link.Contains('\0', StringComparison.Ordinal))
        {
            throw TableErrors.Corrupt(folder, $"its link to another table is not a path");
        }

        if (link.StartsWith("././", StringComparison.Ordinal))
        {
            return Path.GetFullPath(link, folder);
        }

        string real = Directory.ResolveLinkTarget(folder, returnFinalTarget: true)?.FullName ?? folder;
        string relative = link.EndsWith("/.", StringComparison.Ordinal) ? string.Concat(Enumerable.Repeat("../", link.Count('/'))) : Path.Combine("..", link);
        return Path.TrimEndingDirectorySeparator(Path.GetFullPath(relative, real));
    }

    private (Table Parent, List<long> StoredRows) ReadReference(ObjectReader reader, int depth)
    {
        (int version, int end) = reader.Begin("RefTable", 3);
        string parentFolder = Resolve(reader.String(), Folder);
        if (!Exists(parentFolder))
        {
            throw new MultiBeamCleanException(
                "FileNotFound", $"{Folder}: it only refers to rows of {parentFolder}, which is not there. Put that table back, or make a deep copy where both are present.");
        }

        var parent = new Table(parentFolder, keepRowOrder: true, depth + 1);
        int namesEnd = reader.Begin("SimpleOrderedMap", 1).End;
        reader.String();
        long nameCount = reader.UInt32();
        reader.Int32();
        foreach ((string name, string parentName) in reader.List(nameCount, () => (reader.String(), reader.String())))
        {
            if (parent.columns.TryGetValue(parentName, out ColumnDescription? column))
            {
                columns[name] = column;
            }
        }

        reader.End(namesEnd);
        if (version > 1)
        {
            reader.SkipObject();
        }

        (long parentRowCount, _, long rowCount) = (reader.Unsigned(version > 2), reader.Bool(), reader.Unsigned(version > 2));
        if (parentRowCount > parent.RowCount)
        {
            throw new MultiBeamCleanException("FileChanged", $"{Folder}: rows have been removed from {parentFolder}, to which it refers. Make the selection again.");
        }

        List<long> storedRows = reader.List(rowCount, () =>
        {
            long row = reader.Unsigned(version > 2);
            return row < parent.RowCount ? parent.rows?.Find(row).Row ?? row : throw reader.Corrupt($"it refers to row {row} of {parent.RowCount}");
        });
        reader.End(end);
        return (parent, storedRows);
    }
}
