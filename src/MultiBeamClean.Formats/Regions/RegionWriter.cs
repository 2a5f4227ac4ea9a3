using System.Text.RegularExpressions;
using MultiBeamClean.Formats.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Regions;

/// <summary>Writes a circle, or a point, for each position in a table. Ten decimals of a degree are 0.4 µas.</summary>
internal static partial class RegionWriter
{
    public static void WriteDs9(Stream stream, SourceTable table)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine($"# Region file format: DS9 version 4.1\n{table.Frame.ToLowerInvariant()}");
        foreach ((double ra, double dec, string label) in Places(table))
        {
            writer.WriteLine(table.Radius is { } radius
                ? Invariant($"circle({ra:F10},{dec:F10},{radius.Arcsec:F7}\") # text={{{label}}}")
                : Invariant($"point({ra:F10},{dec:F10}) # point=cross text={{{label}}}"));
        }
    }

    public static void WriteCrtf(Stream stream, SourceTable table)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        string frame = table.Frame switch { SkyFrames.Fk4 => "B1950", SkyFrames.Fk5 => "J2000", _ => table.Frame };
        writer.WriteLine("#CRTFv0 CASA Region Text Format version 0");
        foreach ((double ra, double dec, string label) in Places(table))
        {
            string centre = Invariant($"[{ra:F10}deg, {dec:F10}deg]");
            string shape = table.Radius is { } radius
                ? Invariant($"circle [{centre}, {radius.Arcsec:F7}arcsec]")
                : $"symbol [{centre}, +]";
            writer.WriteLine($"{shape} coord={frame}, label=\"{label}\"");
        }
    }

    /// <summary>Each once, under its name or its number.</summary>
    private static IEnumerable<(double Ra, double Dec, string Label)> Places(SourceTable table)
    {
        if (table.Find(SourceTable.Ra) is not { Kind: CellKind.Number or CellKind.Integer } ra
            || table.Find(SourceTable.Dec) is not { Kind: CellKind.Number or CellKind.Integer } dec)
        {
            return table.RowCount == 0 ? [] : throw new MultiBeamCleanException(
                "InvalidArgument",
                $"A region needs the numbers RaDegrees and DecDegrees, which a {table.Name} lacks. " +
                "Write these rows as .ecsv, .vot, .fits or .csv.");
        }

        static double Number(object cell) => cell as double? ?? (long)cell;
        TableColumn? names = table.Find("Name");
        return Enumerable.Range(0, table.RowCount)
            .Select(row => (Ra: Number(ra.Cells[row]), Dec: Number(dec.Cells[row]), Name: names?.TextAt(row) ?? ""))
            .Distinct()
            .Select((place, index) => double.IsFinite(place.Ra + place.Dec)
                ? (place.Ra, place.Dec, Markup().Replace(place.Name.Length > 0 ? place.Name : $"{index + 1}", "_"))
                : throw new MultiBeamCleanException(
                    "InvalidArgument",
                    Invariant($"Source {index + 1} has no position. Leave it out with Where-Object.")));
    }

    // Neither format can escape these in a label.
    [GeneratedRegex("""[{}\[\]"';,=#|\\$]""")]
    private static partial Regex Markup();
}
