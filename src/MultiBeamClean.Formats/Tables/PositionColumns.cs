using System.Globalization;
using System.Text.RegularExpressions;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Tables;

/// <summary>Finds the columns of a table that hold a position, by the names that catalogues give them.</summary>
internal sealed partial class PositionColumns
{
    public const string Needs =
        "Name two columns RA and Dec (in degrees, or with hours, minutes and seconds), or EastArcsec and NorthArcsec.";

    private static readonly string[] NameColumns = ["name", "sourcename", "source", "mainid", "label", "id"];

    private int first, second, name, frameColumn;
    private string? frame;
    private string firstUnit = "", secondUnit = "";
    private bool isOffset;

    /// <summary>Null if there are no such columns. RA and Dec win, as they hold for any phase centre.</summary>
    /// <param name="columns">A unit is empty if the table gives none; it may then be part of the name.</param>
    public static PositionColumns? Find(IReadOnlyList<(string Name, string Unit)> columns)
    {
        string[] names = [.. columns.Select(column => NotAlphanumeric().Replace(column.Name, "").ToLowerInvariant())];
        Match[] matches = Array.ConvertAll(names, text => Coordinate().Match(text));
        int ra = Array.FindIndex(matches, match => match.Groups["ra"].Success);
        int dec = Array.FindIndex(matches, match => match.Groups["dec"].Success
            && ra >= 0 && match.Groups["frame"].Value == matches[ra].Groups["frame"].Value);
        string UnitOf(int at) => columns[at].Unit.Length > 0 ? columns[at].Unit : matches[at].Groups["unit"].Value;
        var found = new PositionColumns
        {
            name = NameColumns.Select(one => Array.IndexOf(names, one)).FirstOrDefault(at => at >= 0, -1),
            frameColumn = Array.IndexOf(names, "frame"),
            isOffset = dec < 0,
            first = dec < 0 ? Array.IndexOf(names, "eastarcsec") : ra,
            second = dec < 0 ? Array.IndexOf(names, "northarcsec") : dec,
        };
        if (dec >= 0)
        {
            (found.firstUnit, found.secondUnit) = (UnitOf(ra), UnitOf(dec));
            string epoch = matches[ra].Groups["frame"].Value;
            found.frame = epoch.Length == 0
                ? null
                : epoch.Contains("1950", StringComparison.Ordinal) ? SkyFrames.Fk4 : SkyFrames.Fk5;
        }

        return found.first >= 0 && found.second >= 0 ? found : null;
    }

    /// <summary>Throws a FormatException if the cells are no position.</summary>
    public SkyPosition Read(Func<int, string> cell)
    {
        (string x, string y) = (cell(first).Trim(), cell(second).Trim());
        SkyPosition? position = isOffset
            ? Number(x) is { } east && Number(y) is { } north
                ? new OffsetPosition(Angle.FromArcsec(east), Angle.FromArcsec(north))
                : null
            : DirectionText.TryParse($"{WithUnit(x, firstUnit)}, {WithUnit(y, secondUnit)}") is { } parsed
                ? parsed with { Frame = (frameColumn < 0 ? null : SkyFrames.Named(cell(frameColumn))) ?? frame }
                : null;
        return position is null
            ? throw new FormatException($"'{x}' and '{y}' are not a position. {Needs}")
            : position with { Name = name >= 0 && cell(name).Length > 0 ? cell(name) : null };
    }

    // Export-Csv writes a decimal comma where the culture has one.
    private static double? Number(string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) ? number : null;

    private static string WithUnit(string text, string unit) => Number(text) is { } number
        ? number.ToString("R", CultureInfo.InvariantCulture) + unit.ToLowerInvariant() switch
        {
            "" or "degree" => "deg",
            "hourangle" or "hour" or "hours" => "h",
            "radian" or "radians" => "rad",
            var other => other,
        }
        : text;

    [GeneratedRegex(@"[^\p{L}\p{N}]")]
    private static partial Regex NotAlphanumeric();

    [GeneratedRegex(
        """
        ^(?:(?<ra>ra|rightascension|alpha)|(?<dec>dec?|decl|declination|delta))
        (?:(?<frame>j?2000|icrs|b?1950)|(?<unit>deg|degrees|rad|radians|h|hours)|[hd]ms){0,2}$
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Coordinate();
}
