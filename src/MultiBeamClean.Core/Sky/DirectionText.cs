using System.Globalization;
using System.Text.RegularExpressions;

namespace MultiBeamClean.Sky;

/// <summary>Reads a right ascension and declination as people write them.</summary>
internal static partial class DirectionText
{
    private const string Number = @"[0-9]+(?:\.[0-9]*)?";

    public static SkyDirection Parse(string text)
    {
        Match match = Pair().Match(text.Trim().Replace('\u2212', '-'));
        if (match.Success)
        {
            double ra = Degrees(match, "ra", 15), dec = Degrees(match, "dec", 1);
            if (ra <= 360 && dec <= 90)
            {
                return new SkyDirection((match.Groups["raSign"].Value == "-" ? 360 - ra : ra) % 360, match.Groups["decSign"].Value == "-" ? -dec : dec);
            }
        }

        throw new FormatException($"'{text}' is not a right ascension and declination. Write, in quotes, '12h30m49.42s +12d23m28.0s', '12:30:49.42 +12:23:28.0' or '187.7059deg 12.3911deg'.");
    }

    /// <summary>NaN if minutes or seconds are out of range.</summary>
    private static double Degrees(Match match, string name, double degreesPerWhole)
    {
        double[] parts = [.. match.Groups[name].Captures.Select(part => double.Parse(part.ValueSpan, CultureInfo.InvariantCulture))];
        return parts switch
        {
            [var value] => match.Groups[name + "Unit"].Value.Equals("rad", StringComparison.OrdinalIgnoreCase) ? value / Angle.RadiansPerDegree : value,
            [var whole, < 60 and var minutes] => degreesPerWhole * (whole + (minutes / 60)),
            [var whole, < 60 and var minutes, <= 60 and var seconds] => degreesPerWhole * (whole + (minutes / 60) + (seconds / 3600)),
            _ => double.NaN,
        };
    }

    [GeneratedRegex(
        $"""
        ^(?:(?:J2000|ICRS)\s+)?
        (?: (?<raSign>[+-]?)(?<ra>{Number})\s?(?<raUnit>degrees|deg|d|°|rad)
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
