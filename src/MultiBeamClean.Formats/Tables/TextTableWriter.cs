using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace MultiBeamClean.Formats.Tables;

/// <summary>Writes CSV, and astropy's ECSV, which is CSV under a header of types and units.</summary>
internal static partial class TextTableWriter
{
    public static void WriteCsv(Stream stream, SourceTable table)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true);
        WriteRows(writer, table, forSpreadsheets: true);
    }

    public static void WriteEcsv(Stream stream, SourceTable table)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine("# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:");
        foreach (TableColumn column in table.Columns)
        {
            string unit = column.Unit is null ? "" : $"unit: {column.Unit}, ", type = column.Kind switch
            {
                CellKind.Number => "float64",
                CellKind.Integer => "int64",
                CellKind.Flag => "bool",
                _ => "string",
            };
            writer.WriteLine($"# - {{name: {Yaml(TableColumn.OneLine(column.Name))}, {unit}datatype: {type}}}");
        }

        string facts = string.Join(", ", table.Facts.Select(fact => $"{fact.Name}: {Yaml(fact.Value)}"));
        writer.WriteLine($"# meta: {{{facts}}}");
        WriteRows(writer, table, forSpreadsheets: false);
    }

    private static string Yaml(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    private static void WriteRows(StreamWriter writer, SourceTable table, bool forSpreadsheets)
    {
        using var csv =
            new CsvWriter(writer, new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" }, true);

        // A spreadsheet runs text that starts as a formula does, unless an apostrophe comes first.
        void WriteText(string text, bool quote) =>
            csv.WriteField(forSpreadsheets && Formula().IsMatch(text) ? "'" + text : text, quote);
        foreach (TableColumn column in table.Columns)
        {
            string name = TableColumn.OneLine(forSpreadsheets ? ColumnUnits.NameWithUnit(column) : column.Name);
            WriteText(name, !name.All(char.IsAsciiLetterOrDigit));
        }

        csv.NextRecord();
        for (int row = 0; row < table.RowCount; row++)
        {
            foreach (TableColumn column in table.Columns)
            {
                WriteText(column.TextAt(row), column.Kind == CellKind.Text);
            }

            csv.NextRecord();
        }
    }

    // A signed number or declination is no formula.
    [GeneratedRegex(@"^\s*(?:[=@]|[+-](?!(?:Inf|[0-9][0-9.:dms ]*(?:E[+-]?[0-9]+)?)$))")]
    private static partial Regex Formula();
}
