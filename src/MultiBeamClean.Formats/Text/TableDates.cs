using System.Globalization;
using System.Text.RegularExpressions;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Text;

/// <summary>
/// Reads the dates of one column. Whether day or month comes first is told from the column as a whole.
/// </summary>
internal sealed partial class TableDates
{
    private const int Months = 12;

    private static readonly string[] Clear =
        ["yyyy-M-d", "yyyy/M/d", "yyyy.M.d", "d.M.yyyy", "d MMM yyyy", "d MMMM yyyy", "d-MMM-yyyy", "yyyy-MMM-d",
            "MMM d, yyyy", "MMMM d, yyyy"];

    private static readonly string[] Times =
        ["", "'T'H:mmK", "'T'H:mm:ss.FFFFFFFK", " H:mmK", " H:mm:ss.FFFFFFFK", " h:mm tt", " h:mm:ss.FFFFFFF tt"];

    private readonly string[] formats;

    public TableDates(IEnumerable<string> cells)
    {
        static int Part(Match date, int group) => int.Parse(date.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
        var dates = cells.Select(cell => YearLast().Match(cell)).Where(date => date.Success)
            .Select(date => (First: Part(date, 1), Second: Part(date, 2))).ToHashSet();
        bool dayFirst = dates.Any(date => date.First > Months), monthFirst = dates.Any(date => date.Second > Months);
        string[] told = dayFirst && monthFirst ? []
            : monthFirst ? ["M/d/yyyy", "M-d-yyyy"]
            : dayFirst || dates.All(date => date.First == date.Second) ? ["d/M/yyyy", "d-M-yyyy"]
            : [];
        formats = [.. from date in Clear.Concat(told) from time in Times select date + time];
    }

    /// <summary>Null if it is no date, or could be either of two. A time that names no zone is UTC.</summary>
    public double? ToMjd(string text)
    {
        const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;
        text = ExcessDigits().Replace(text.ToUpperInvariant().Replace("UTC", "Z", StringComparison.Ordinal), "");
        for (int at = 0; at < formats.Length; at++)
        {
            if (DateTimeOffset.TryParseExact(
                text, formats[at], CultureInfo.InvariantCulture, Styles, out DateTimeOffset time))
            {
                // The next row is likely to be written the same way.
                (formats[0], formats[at]) = (formats[at], formats[0]);
                return Mjd.FromUtc(time.UtcDateTime);
            }
        }

        return null;
    }

    [GeneratedRegex("^([0-9]{1,2})[-/]([0-9]{1,2})[-/][0-9]{4}")]
    private static partial Regex YearLast();

    [GeneratedRegex(@"(?<=\.\d{7})\d+")]
    private static partial Regex ExcessDigits();
}
