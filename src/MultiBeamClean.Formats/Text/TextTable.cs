using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.Text;

internal sealed record TableRow(int Line, string[] Cells)
{
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>A table of numbers and times, with its delimiter, header and decimal mark worked out from the text.</summary>
internal sealed partial class TextTable
{
    private const int LinesToJudgeBy = 200;

    // Eleven days at one point a second.
    private const int MostLines = 1_000_000, LinesPerReport = 4096;

    // The comma is last because it may also be the decimal mark.
    private static readonly string[] Delimiters = [";", "\t", "|", " ", ","];

    private readonly string path;

    public TextTable(string path, Job job)
    {
        this.path = path;
        string text = TextFile.Read(path, job);
        if (text.AsSpan().Count('\n') is > MostLines and int lineCount)
        {
            throw Fault(
                FormattableString.Invariant($"it has {lineCount:N0} lines, and the limit is {MostLines:N0}"),
                "Average the curve, or keep only the times that were observed.");
        }

        string[] lines =
            [.. text.Split('\n').Select(line => DirectionMarks().Replace(line, "").Replace('\u066B', ','))];
        string delimiter = Delimiters.MaxBy(candidate => lines.Where(line => !Comment().IsMatch(line)).Take(LinesToJudgeBy).Count(line => IsSplitWell(line, candidate)))!;
        var rows = new List<TableRow>();
        var above = new List<(TableRow Row, bool IsComment)>();
        HashSet<string> repeatable = [];
        foreach ((int index, string line) in lines.Index())
        {
            job.Cancellation.ThrowIfCancellationRequested();
            if (index % LinesPerReport == 0)
            {
                job.Progress("Reading the table", (double)index / lines.Length);
            }

            bool isComment = Comment().IsMatch(line);
            var row = new TableRow(index + 1, Split(Comment().Replace(line, ""), delimiter));
            if (row.Cells.All(cell => cell.Trim('-', '=', ':').Length == 0))
            {
                continue;
            }

            if (rows.Count == 0 && (isComment || !row.Cells.Take(2).Any(IsValue) && !IsData(row.Cells)))
            {
                above.Add((row, isComment));
                repeatable.Add(string.Join('\n', row.Cells));
            }
            else if (!isComment && !repeatable.Contains(string.Join('\n', row.Cells)))
            {
                rows.Add(row);
            }
        }

        Rows = rows.Any(row => IsData(row.Cells)) ? rows : throw Fault("no row has both a time and a flux", "Give columns of MJD (or ISO time) and flux.");
        RowsAbove = [.. above.OrderBy(entry => entry.IsComment ? 0 : 1).Select(entry => entry.Row)];
        RefuseUnclearDecimalMark(delimiter);
    }

    public IReadOnlyList<TableRow> Rows { get; }

    /// <summary>Comments, then titles and headers, that come before the first row of data.</summary>
    public IReadOnlyList<TableRow> RowsAbove { get; }

    public static double? Number(string cell) =>
        NumberPattern().IsMatch(cell) && double.Parse(cell.Replace(',', '.').Replace('D', 'E').Replace('d', 'e'), CultureInfo.InvariantCulture) is var value && double.IsFinite(value) ? value : null;

    public MultiBeamCleanException Fault(string cause, string remedy) => new("InvalidLightCurve", $"{path}: {cause}. {remedy}");

    private static bool IsValue(string cell) => NumberPattern().IsMatch(cell) || DatePattern().IsMatch(cell);

    private static bool IsData(string[] cells) => cells.Count(IsValue) >= 2;

    // A date with spaces in it must not make a comma-separated line look space-separated.
    private static bool IsSplitWell(string line, string delimiter) => Split(line, delimiter) is var cells && IsData(cells)
        && (delimiter != "," || !SemicolonBetweenNumbers().IsMatch(line))
        && (delimiter != " " || cells.All(cell => IsValue(cell) || !cell.Contains(',', StringComparison.Ordinal)));

    private static string[] Split(string line, string delimiter)
    {
        line = TrailingComment().Replace(line, "");
        if (delimiter == " ")
        {
            line = SpaceBeforeUnit().Replace(DateThenTime().Replace(Spaces().Replace(line.Trim(), " "), "$1T"), "");
        }

        if (!line.Contains('"', StringComparison.Ordinal))
        {
            return line.Split(delimiter, StringSplitOptions.TrimEntries);
        }

        using var parser = new CsvParser(new StringReader(line), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            WhiteSpaceChars = delimiter == " " ? [] : [' '],
            BufferSize = line.Length + 2,
            TrimOptions = delimiter == " " ? TrimOptions.None : TrimOptions.Trim,
        });
        return parser.Read() ? [.. parser.Record!.Select(cell => cell.Trim())] : [];
    }

    private void RefuseUnclearDecimalMark(string delimiter)
    {
        var numbers = Rows.SelectMany(row => row.Cells.Where(cell => NumberPattern().IsMatch(cell)).Select(cell => (row.Line, Cell: cell))).ToList();
        var withComma = numbers.FindAll(number => number.Cell.Contains(',', StringComparison.Ordinal));
        if (withComma.Count > 0 && (numbers.Exists(number => number.Cell.Contains('.', StringComparison.Ordinal))
            || (delimiter != ";" && withComma.TrueForAll(number => Thousands().IsMatch(number.Cell)))))
        {
            throw Fault($"the comma in '{withComma[0].Cell}' on line {withComma[0].Line} could be a decimal mark or a thousands separator", "Use one decimal mark throughout, and no thousands separators.");
        }
    }

    [GeneratedRegex(@"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][+-]?[0-9]+)?$")]
    private static partial Regex NumberPattern();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"^\d{1,4}([-/.]\w{1,3}[-/.]| \p{L}{3,9} )\d{1,4}([T\s]+[\d:.]+\s*([AP]M|Z|UTC|[+-][\d:]+)?)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DatePattern();

    [GeneratedRegex(@"^\s*(?!#N/A|#[A-Z/0]+[!?])(#+|%|//|!|```)")]
    private static partial Regex Comment();

    [GeneratedRegex(@"\s#[^""]*$")]
    private static partial Regex TrailingComment();

    [GeneratedRegex(@"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:)")]
    private static partial Regex DateThenTime();

    [GeneratedRegex(@" (?=[(\[])")]
    private static partial Regex SpaceBeforeUnit();

    [GeneratedRegex(@"^[^""\p{L}]*\d; ?-?\d")]
    private static partial Regex SemicolonBetweenNumbers();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();

    [GeneratedRegex(@"[\u200E\u200F\u061C\u200B\uFEFF]")]
    private static partial Regex DirectionMarks();
}
