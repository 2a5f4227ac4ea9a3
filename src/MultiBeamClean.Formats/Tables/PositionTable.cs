using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using CsvHelper;
using CsvHelper.Configuration;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.Regions;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Tables;

/// <summary>Reads positions from a text table, ECSV, a VOTable, a FITS table or a region file.</summary>
internal static partial class PositionTable
{
    private static readonly string[] Delimiters = [",", ";", "\t", "|", " "];

    public static List<SkyPosition> Read(string path)
    {
        try
        {
            string start = RegionFile.StartOf(path);
            bool isFits = start.StartsWith("SIMPLE", StringComparison.Ordinal) || Path.GetExtension(path) == ".gz";
            List<SkyPosition> positions = RegionFile.IsOne(path) ? [.. RegionFile.Read(path).Select(CentreOf)]
                : isFits ? FromFits(path)
                : start.TrimStart().StartsWith('<') ? FromVoTable(TextFile.Read(path))
                : FromText(TextFile.Read(path));
            return positions.Count > 0
                ? positions
                : throw new FormatException("the table has no rows. Give one that has.");
        }
        catch (FormatException exception)
        {
            throw new MultiBeamCleanException("InvalidPositionTable", $"{path}: {exception.Message}", exception);
        }
        catch (XmlException exception)
        {
            throw new MultiBeamCleanException(
                "InvalidPositionTable", $"{path}: this is not a whole VOTable ({exception.Message}) Save it again.",
                exception);
        }
    }

    private static SkyPosition CentreOf(SkyRegion region) =>
        region is { Points: [{ Frame: { } frame } centre], IsExcluded: false }
            ? new AbsolutePosition(new SkyDirection(centre.X, centre.Y), frame) { Name = region.Name }
            : throw new FormatException(
                "a region has no centre on the sky. For positions, save points or circles in RA and Dec.");

    private static List<SkyPosition> FromRows(
        IReadOnlyList<(string Name, string Unit)> header, IEnumerable<Func<int, string>> rows, string? frame = null)
    {
        PositionColumns columns = PositionColumns.Find(header) ?? throw new FormatException(
            $"no columns of a position are among {string.Join(", ", header.Take(12).Select(column => column.Name))}. " +
            PositionColumns.Needs);
        return [.. rows.Select((cells, row) =>
        {
            try
            {
                SkyPosition position = columns.Read(cells);
                return position is AbsolutePosition { Frame: null } open ? open with { Frame = frame } : position;
            }
            catch (FormatException exception)
            {
                throw new FormatException(Invariant($"row {row + 1}: {exception.Message}"), exception);
            }
        })];
    }

    private static Func<int, string> CellsOf(string[] cells, int count) => at => cells.Length == count
        ? cells[at]
        : throw new FormatException(
            Invariant($"there are {cells.Length} cells under {count} names. ") +
            "Put quotes around a cell that holds the separator.");

    private static List<SkyPosition> FromFits(string path)
    {
        using FitsFile file = FitsFile.Open(path);
        FitsTable table = file.Hdus.FirstOrDefault(hdu => hdu.Header.Text("XTENSION") == "BINTABLE")?.ReadTable()
            ?? throw new FormatException("this FITS file has no binary table. Give a catalogue with RA and Dec.");
        string Card(string keyword, int at) => table.Header.Text(Invariant($"{keyword}{at + 1}"))?.Trim() ?? "";
        int count = (int)(table.Header.Integer("TFIELDS") ?? 0);
        Lazy<string[]>[] columns = [.. Enumerable.Range(0, count).Select(at => new Lazy<string[]>(() =>
            Card("TFORM", at).Contains('A', StringComparison.Ordinal)
                ? table.Strings(Card("TTYPE", at))
                : Array.ConvertAll(table.Doubles(Card("TTYPE", at), 1), value => Invariant($"{value:R}"))))];
        return FromRows(
            [.. Enumerable.Range(0, count).Select(at => (Card("TTYPE", at), Card("TUNIT", at)))],
            Enumerable.Range(0, table.RowCount).Select(row => (Func<int, string>)(at => columns[at].Value[row])),
            SkyFrames.Named(table.Header.Text("RADESYS") ?? ""));
    }

    private static List<SkyPosition> FromVoTable(string text)
    {
        static IEnumerable<XElement> All(XContainer parent, string name) =>
            parent.Descendants().Where(element => element.Name.LocalName == name);
        using var reader = XmlReader.Create(new StringReader(text), new() { DtdProcessing = DtdProcessing.Ignore });
        var document = XDocument.Load(reader);
        XElement table = All(document, "TABLE").FirstOrDefault(one => All(one, "TABLEDATA").Any())
            ?? throw new FormatException("this VOTable has no rows as text. Save it as TABLEDATA, FITS or CSV.");
        (string, string)[] header =
            [.. All(table, "FIELD").Select(
                field => ((string?)field.Attribute("name") ?? "", (string?)field.Attribute("unit") ?? ""))];
        string[] systems = [.. All(document, "COOSYS").Select(system => (string?)system.Attribute("system") ?? "")];
        return FromRows(
            header,
            All(table, "TR").Select(row => CellsOf([.. row.Elements().Select(cell => cell.Value)], header.Length)),
            systems is [var only] ? SkyFrames.Named(only.Replace("eq_", "", StringComparison.Ordinal)) : null);
    }

    private static List<SkyPosition> FromText(string text)
    {
        string[] lines = text.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        string[] body = [.. lines.Where(line => line.Trim(' ', '\t', '-', '=', '|') is [not '#', ..])];
        if (body.Length == 0 || DirectionText.TryParse(body[0]) is not null)
        {
            return [.. body.Select(
                line => DirectionText.TryParse(line) ?? throw new FormatException(DirectionText.Refusal(line)))];
        }

        // The names are in the first line, or in the last comment above it.
        string[] comments = [.. lines.TakeWhile(line => line != body[0]).Select(line => line.TrimStart('#', ' '))];
        Dictionary<string, string> units = UnitsIn(comments);
        foreach (string[] table in (string[][])[body, [.. comments.TakeLast(1), .. body]])
        {
            foreach (string delimiter in Delimiters)
            {
                (string, string)[] header = [.. Split(table[..1], delimiter).SelectMany(names => names)
                    .Select(name => (name, units.GetValueOrDefault(name, "")))];
                if (PositionColumns.Find(header) is not null)
                {
                    return FromRows(
                        header,
                        Split(table[1..], delimiter).Select(cells => CellsOf(cells, header.Length)),
                        SkyFrames.Named(EcsvFrame().Match(string.Join('\n', comments)).Groups[1].Value));
                }
            }
        }

        return FromRows([(body[0][..Math.Min(80, body[0].Length)], "")], []);
    }

    /// <summary>The units that the header of an ECSV file gives, in either of YAML's styles.</summary>
    private static Dictionary<string, string> UnitsIn(string[] comments) =>
        EcsvUnit().Matches(string.Join('\n', comments))
            .DistinctBy(match => match.Groups[1].Value)
            .ToDictionary(match => match.Groups[1].Value, match => match.Groups[2].Value);

    private static IEnumerable<string[]> Split(string[] lines, string delimiter)
    {
        IEnumerable<string> tidy = delimiter == " " ? lines.Select(line => Spaces().Replace(line.Trim(), " ")) : lines;
        using var parser = new CsvParser(
            new StringReader(string.Join('\n', tidy)),
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter,
                BadDataFound = null,
                WhiteSpaceChars = [],
            });
        while (parser.Read())
        {
            yield return Array.ConvertAll(parser.Record!, cell => cell.Trim());
        }
    }

    [GeneratedRegex("""\bname: ["']?([^,"'\n]+)["']?[,\n]\s*unit: ["']?(\w+)""")]
    private static partial Regex EcsvUnit();

    [GeneratedRegex("""\bFrame"?: ["']?(\w+)""")]
    private static partial Regex EcsvFrame();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
