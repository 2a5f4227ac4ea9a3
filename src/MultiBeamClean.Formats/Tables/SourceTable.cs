using MultiBeamClean.Formats.Regions;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Tables;

/// <summary>Rows of any kind, as other programs want them: typed columns with units, and a few facts beside.</summary>
/// <param name="Name">What a row is.</param>
internal sealed record SourceTable(string Name, IReadOnlyList<TableColumn> Columns)
{
    public const string Ra = "RaDegrees", Dec = "DecDegrees";

    public string Frame { get; init; } = SkyFrames.Fk5;

    /// <summary>Null where it is not known, or the rows differ in it.</summary>
    public string? Field { get; init; }

    public string? Telescope { get; init; }

    public string? Stokes { get; init; }

    /// <summary>That of the circles in a region file. Without one they are points.</summary>
    public Angle? Radius { get; init; }

    public int RowCount => Columns[0].Cells.Length;

    public IEnumerable<(string Name, string Value)> Facts =>
        new[] { ("Field", Field), ("Telescope", Telescope), ("Stokes", Stokes), ("Frame", Frame), ("TimeScale", "UTC") }
            .Where(fact => !string.IsNullOrEmpty(fact.Item2))
            .Select(fact => (fact.Item1, TableColumn.OneLine(fact.Item2!)));

    public static Action<Stream, SourceTable> WriterFor(string path) => EndingOf(path) switch
    {
        ".ECSV" => TextTableWriter.WriteEcsv,
        ".CSV" => TextTableWriter.WriteCsv,
        ".VOT" or ".VOTABLE" or ".XML" => VoTableWriter.Write,
        ".FITS" or ".FIT" => FitsTableWriter.Write,
        ".REG" => RegionWriter.WriteDs9,
        ".CRTF" => RegionWriter.WriteCrtf,
        _ => throw new MultiBeamCleanException(
            "UnknownTableFormat",
            $"{path}: the name does not say what to write. End it in .ecsv, .vot, .fits, .csv, .reg or .crtf."),
    };

    public TableColumn? Find(string name) =>
        Columns.FirstOrDefault(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static string EndingOf(string path) => Path.GetExtension(path).ToUpperInvariant();
}
