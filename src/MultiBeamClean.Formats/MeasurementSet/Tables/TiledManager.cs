namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>
/// The tiled managers, which keep cells in hypercubes: one for the whole column (TiledColumnStMan), one for each
/// shape (TiledShapeStMan) or one for each row (TiledCellStMan).
/// </summary>
internal sealed class TiledManager : IStorageManager
{
    public const string ByColumn = "TiledColumnStMan";
    public const string ByShape = "TiledShapeStMan";
    public const string ByCell = "TiledCellStMan";

    private readonly string path;
    private readonly Dictionary<int, TableFile> files = [];
    private readonly List<ColumnDescription> tileOrder;
    private readonly List<Hypercube?> cubes;

    // For each stretch of rows: its last row, its cube, and that row's place along the cube's last axis.
    private readonly long[] lastRows;
    private readonly long[] cubeNumbers;
    private readonly long[] lastPlanes;

    /// <param name="hypercolumns">The table's private keywords, which say which columns share a tile.</param>
    public TiledManager(string kind, string path, IReadOnlyList<ColumnDescription> columns, Keywords hypercolumns)
    {
        this.path = path;
        ObjectReader header = TableFile.Find(path, bigEndian: true).Objects();
        int outerEnd = header.Begin(kind, 1).End;
        if (kind != ByShape)
        {
            header.Shape();
        }

        (int version, int end) = header.Begin("TiledStMan", 3);
        bool bigEndian = version < 2 || header.Bool();
        header.Int32();
        long storedRows = header.Unsigned(version >= 3);
        if (!header.List(() => (CellType)header.Int32()).SequenceEqual(columns.Select(column => column.Type)))
        {
            throw header.Corrupt($"its columns are not those that table.dat gives it");
        }

        tileOrder = TileOrder(columns, hypercolumns.Record("Hypercolumn_" + header.String()).Texts("data"));
        header.Unsigned(version >= 3);
        header.Int32();
        header.List(() => header.Bool() ? header.Bytes(header.Int32() == 1 ? 8 : 12).Length : 0);
        cubes = header.List(() => ReadCube(header, bigEndian, hasRowAxis: kind != ByCell));
        header.End(end);

        if (kind == ByShape)
        {
            header.Shape();
            long count = header.UInt32();
            (lastRows, cubeNumbers, lastPlanes) = (Ascending.Require(header.Block(count), path), header.Block(count), header.Block(count));
        }
        else if (kind == ByCell)
        {
            lastRows = cubeNumbers = [.. Enumerable.Range(0, cubes.Count).Select(row => (long)row)];
            lastPlanes = new long[cubes.Count];
        }
        else
        {
            RowCount = storedRows;
            lastRows = lastPlanes = storedRows > 0 ? [storedRows - 1] : [];
            cubeNumbers = [0];
        }

        header.End(outerEnd);
        RequireStretchesInsideCubes();
    }

    public long? RowCount { get; }

    public IStoredColumn Open(int position, ColumnDescription description) => tileOrder.Contains(description)
        ? new TiledColumn(this, description.Type, [.. tileOrder.TakeWhile(column => column != description).Select(column => column.Type)])
        : throw TableErrors.StorageManager(path, description.Name, "a tiled manager, as a coordinate of its cubes");

    /// <summary>A tile holds one column after another, those with the largest values first.</summary>
    private static List<ColumnDescription> TileOrder(IReadOnlyList<ColumnDescription> columns, List<string> dataNames)
    {
        IEnumerable<ColumnDescription> data = dataNames.Count == 0 || columns.Count == 1
            ? columns
            : dataNames.SelectMany(name => columns.Where(column => column.Name == name).Concat(columns.Where(column => column.OriginalName == name)).Take(1));
        return [.. data.Reverse().OrderByDescending(column => column.Type == CellType.Bool ? 0 : column.Type.SizeBytes())];
    }

    private Hypercube? ReadCube(ObjectReader header, bool bigEndian, bool hasRowAxis)
    {
        int version = header.Int32();
        header.SkipObject();

        // Whether it can grow, and its number of axes.
        header.Bytes(5);
        (long[] axes, long[] tileAxes, int fileNumber, long offset) = (header.Shape(), header.Shape(), header.Int32(), header.Unsigned(version > 1));
        if (axes.Length == 0 || fileNumber < 0 || axes.Contains(0))
        {
            return null;
        }

        if (!files.TryGetValue(fileNumber, out TableFile? file))
        {
            files[fileNumber] = file = TableFile.Find(FormattableString.Invariant($"{path}_TSM{fileNumber}"), bigEndian);
        }

        return new Hypercube(file, offset, hasRowAxis ? axes : [.. axes, 1], hasRowAxis ? tileAxes : [.. tileAxes, 1], tileOrder.Select(column => column.Type));
    }

    private void RequireStretchesInsideCubes()
    {
        for (int stretch = 0; stretch < lastRows.Length; stretch++)
        {
            long rowCount = lastRows[stretch] - (stretch == 0 ? -1 : lastRows[stretch - 1]);
            if (cubeNumbers[stretch] >= cubes.Count
                || (cubes[(int)cubeNumbers[stretch]] is { } cube && (lastPlanes[stretch] >= cube.PlaneCount || lastPlanes[stretch] + 1 < rowCount)))
            {
                throw TableErrors.Corrupt(path, $"row {lastRows[stretch]} lies outside its hypercube");
            }
        }
    }

    private sealed class TiledColumn(TiledManager manager, CellType type, CellType[] typesBefore) : IStoredColumn
    {
        public (CellShape Shape, long RowCount) ShapeAt(OpenFiles files, long row)
        {
            int stretch = Ascending.FirstAtLeast(manager.lastRows, row);
            return stretch == manager.lastRows.Length
                ? (default, long.MaxValue)
                : (manager.cubes[(int)manager.cubeNumbers[stretch]]?.Cell ?? default, manager.lastRows[stretch] + 1 - row);
        }

        public void Read(OpenFiles files, long row, int rowCount, Span<byte> target)
        {
            int stretch = Ascending.FirstAtLeast(manager.lastRows, row);
            long plane = manager.lastPlanes[stretch] - (manager.lastRows[stretch] - row);
            manager.cubes[(int)manager.cubeNumbers[stretch]]!.Read(files, type, typesBefore, plane, rowCount, target);
        }
    }
}
