using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace MultiBeamClean.Formats.Fits;

/// <summary>
/// A keyword with a string, bool, long or double (or null, if it has no value). Characters that FITS forbids or would
/// drop are written as \uXXXX, and long strings run on in CONTINUE cards.
/// </summary>
internal sealed partial record FitsCard(string Keyword, object? Value, string Comment = "")
{
    public const int Length = 80;

    private const int MostCharactersInPiece = 67;

    public static bool IsKeyword(string keyword) => KeywordPattern().IsMatch(keyword) && keyword is not ("END" or "CONTINUE" or "COMMENT" or "HISTORY");

    public static string Escape(string text) => NeedsEscape().Replace(text, match => $"\\u{(int)match.Value[0]:X4}");

    public static string Unescape(string text) =>
        Escaped().Replace(text, match => ((char)int.Parse(match.ValueSpan[2..], NumberStyles.HexNumber, CultureInfo.InvariantCulture)).ToString());

    /// <summary>Reads one line. Strings stay escaped, since an escape may run on to the next line.</summary>
    public static FitsCard Parse(string line)
    {
        string keyword = line[..8].Trim().ToUpperInvariant();
        if (keyword is "COMMENT" or "HISTORY" or "" || (line[8] != '=' && keyword != "CONTINUE"))
        {
            return new FitsCard(keyword, null, line[8..].TrimEnd());
        }

        string rest = line[9..].Trim();
        if (Quoted().Match(rest) is { Success: true } quoted)
        {
            return new FitsCard(keyword, quoted.Groups[1].Value.Replace("''", "'", StringComparison.Ordinal).TrimEnd(), quoted.Groups[2].Value.Trim());
        }

        string[] parts = rest.Split('/', 2, StringSplitOptions.TrimEntries);
        object? value = parts[0] switch
        {
            "" => null,
            "T" => true,
            "F" => false,
            var text when long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long whole) => whole,
            var text => ParseNumber(text) ?? (object)text,
        };
        return new FitsCard(keyword, value, parts.Length > 1 ? parts[1] : "");
    }

    public static double? ParseNumber(string text) =>
        double.TryParse(text.Replace('D', 'E').Replace('d', 'E'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? number : null;

    public List<string> Format()
    {
        List<string> lines = Value switch
        {
            bool flag => [$"{Keyword,-8}= {(flag ? "T" : "F"),20}"],
            long whole => [$"{Keyword,-8}= {whole.ToString(CultureInfo.InvariantCulture),20}"],
            double number when double.IsFinite(number) => [$"{Keyword,-8}= {FormatNumber(number),20}"],
            _ => FormatText(Convert.ToString(Value, CultureInfo.InvariantCulture) ?? ""),
        };
        if (Comment.Length > 0 && lines[^1].Length + 3 < Length)
        {
            lines[^1] += $" / {Escape(Comment)}";
        }

        return lines.ConvertAll(line => line.PadRight(Length)[..Length]);
    }

    private static string FormatNumber(double number)
    {
        string text = number.ToString("R", CultureInfo.InvariantCulture);
        return text.Contains('.', StringComparison.Ordinal) ? text : text.Insert(text.IndexOf('E', StringComparison.Ordinal) is >= 0 and int at ? at : text.Length, ".0");
    }

    private List<string> FormatText(string text)
    {
        List<string> lines = [];
        string start = $"{Keyword,-8}= ";
        var piece = new StringBuilder();
        foreach (char character in Escape(text))
        {
            int count = character == '\'' ? 2 : 1;
            if (piece.Length + count > MostCharactersInPiece)
            {
                lines.Add($"{start}'{piece}&'");
                start = "CONTINUE  ";
                piece.Clear();
            }

            piece.Append(character, count);
        }

        lines.Add($"{start}'{piece,-8}'");
        return lines;
    }

    [GeneratedRegex(@"^[A-Z0-9_-]{1,8}\z")]
    private static partial Regex KeywordPattern();

    [GeneratedRegex(@"[^ -~]|\\(?=u)|[ &]\z")]
    private static partial Regex NeedsEscape();

    [GeneratedRegex(@"\\u[0-9A-F]{4}")]
    private static partial Regex Escaped();

    [GeneratedRegex(@"^'((?:[^']|'')*)'\s*/?(.*)")]
    private static partial Regex Quoted();
}
