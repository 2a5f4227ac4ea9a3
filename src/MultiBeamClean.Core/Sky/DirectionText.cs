using System.Globalization;
using System.Text.RegularExpressions;

namespace MultiBeamClean.Sky;

/// <summary>Reads a right ascension and declination as people write them.</summary>
internal static partial class DirectionText
{
    private const string Number = @"[0-9]+(?:\.[0-9]*)?(?:e[+-]?[0-9]+)?";

    /// <summary>For a direction that is used as it stands, and so cannot be in another frame.</summary>
    public static SkyDirection Parse(string text) =>
        TryParse(text) is { Frame: null or SkyFrames.Icrs or SkyFrames.Fk5 } position
            ? position.Direction
            : throw new FormatException(Refusal(text));

    public static string Refusal(string text) =>
        $"'{text}' is not a right ascension and declination. Write, in quotes, '12h30m49.42s +12d23m28.0s', " +
        "'12:30:49.42 +12:23:28.0' or '187.7059deg 12.3911deg'.";

    /// <summary>Null if the text is no position. A frame may be named before or after it.</summary>
    public static AbsolutePosition? TryParse(string text)
    {
        string? frame = null;
        text = FrameName().Replace(text.Trim().Replace('\u2212', '-'), name =>
        {
            frame = SkyFrames.Named(name.Groups["name"].Value);
            return "";
        }, 1);
        text = Ornament().Replace(text.Replace("''", "\"", StringComparison.Ordinal), " ").Trim();
        if (Designation().IsMatch(text))
        {
            frame ??= text[0] == 'B' ? SkyFrames.Fk4 : text[0] == 'J' ? SkyFrames.Fk5 : null;
            text = Designation().Replace(text, "$1:$2:$3 $4:$5:$6");
        }

        Match match = Pair().Match(text);
        if (!match.Success)
        {
            return null;
        }

        double ra = Degrees(match, "ra", frame == SkyFrames.Galactic ? 1 : 15), dec = Degrees(match, "dec", 1);
        bool IsNegative(string name) => match.Groups[name + "Sign"].Value == "-";
        return ra <= 360 && dec <= 90
            ? new(new SkyDirection((IsNegative("ra") ? 360 - ra : ra) % 360, IsNegative("dec") ? -dec : dec), frame)
            : null;
    }

    /// <summary>NaN if minutes or seconds are out of range.</summary>
    private static double Degrees(Match match, string name, double degreesPerWhole)
    {
        double[] parts = [.. match.Groups[name].Captures.Select(part => double.Parse(part.ValueSpan, CultureInfo.InvariantCulture))];
        return parts switch
        {
            [var value] => match.Groups[name + "Unit"].Value.ToUpperInvariant() switch
            {
                "RAD" => value / Angle.RadiansPerDegree,
                "H" => 15 * value,
                _ => value,
            },
            [var whole, < 60 and var minutes] => degreesPerWhole * (whole + (minutes / 60)),
            [var whole, < 60 and var minutes, <= 60 and var seconds] => degreesPerWhole * (whole + (minutes / 60) + (seconds / 3600)),
            _ => double.NaN,
        };
    }

    [GeneratedRegex(
        @"^(?<name>J2000|ICRS|FK5|B1950|FK4|GALACTIC)[\s,;]+|[\s,;]+\(?(?<name>J2000|ICRS|FK5|B1950|FK4|GALACTIC)\)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex FrameName();

    [GeneratedRegex(@"[\[\]()]|\b(?:RA|Dec)\b\s*[=:]?", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Ornament();

    // A catalogue's name for a source, such as J123049.42+122328.0.
    [GeneratedRegex(@"^[JB]?([0-9]{2})([0-9]{2})([0-9]{2}(?:\.[0-9]+)?)\s?([+-][0-9]{2})([0-9]{2})([0-9]{2}[.0-9]*)$")]
    private static partial Regex Designation();

    [GeneratedRegex(
        $"""
        ^
        (?: (?<raSign>[+-]?)(?<ra>{Number})\s?(?<raUnit>degrees|deg|d|°|rad|h)
          | (?<ra>[0-9]+)[h:\s]\s*(?<ra>[0-9]+)[m:\s]\s*(?<ra>{Number})s?
          | (?<ra>[0-9]+)h(?<ra>{Number})m )
        (?:[\s,]+|(?=[+-]))(?<decSign>[+-]?)
        (?: (?<dec>{Number})\s?(?<decUnit>degrees|deg|d|°|rad)
          | (?<dec>[0-9]+)[d°:.\s]\s*(?<dec>[0-9]+)[m'′:.\s]\s*(?<dec>{Number})[s"″]?
          | (?<dec>[0-9]+)d(?<dec>{Number})m )$
        """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Pair();
}
