using System.Globalization;
using System.Text.RegularExpressions;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Regions;

/// <summary>The coordinates and sizes that both kinds of region file hold.</summary>
internal static partial class RegionNumbers
{
    /// <param name="bareIsPixels">Whether a number without a unit is in pixels or in degrees. Null refuses it.</param>
    public static RegionSize Read(string text, bool? bareIsPixels, bool colonsAreHours = false)
    {
        if (Sexagesimal().Match(text) is { Success: true } parts)
        {
            double whole = Number(parts.Groups["whole"]), minutes = Number(parts.Groups["minutes"]);
            double seconds = parts.Groups["seconds"].Success ? Number(parts.Groups["seconds"]) : 0;
            bool isHours = parts.Groups["mark"].Value is "h" or "H"
                || (parts.Groups["mark"].Value == ":" && colonsAreHours);
            double size = (whole + (minutes / 60) + (seconds / 3600)) * (isHours ? 15 : 1);
            return minutes < 60 && seconds <= 60 ? new(text[0] == '-' ? -size : size, false) : throw Unclear(text);
        }

        Match match = WithUnit().Match(text);
        double value = match.Success ? Number(match.Groups[1]) : double.NaN;
        return !double.IsFinite(value) ? throw Unclear(text) : match.Groups[2].Value.ToUpperInvariant() switch
        {
            "" when bareIsPixels is { } isPixels => new(value, isPixels),
            "PIX" or "P" or "I" => new(value, true),
            "DEG" or "D" => new(value, false),
            "ARCMIN" or "'" => new(value / 60, false),
            "ARCSEC" or "\"" => new(value / 3600, false),
            "MAS" => new(value / 3.6e6, false),
            "RAD" or "R" => new(value / Angle.RadiansPerDegree, false),
            _ => throw Unclear(text),
        };
    }

    public static RegionSize Scaled(RegionSize size, double factor) => size.Value >= 0
        ? size with { Value = size.Value * factor }
        : throw new FormatException("a size is negative. Give sizes above zero.");

    /// <param name="firstPixel">The number that the format gives to the first pixel.</param>
    public static RegionPoint Point(RegionSize x, RegionSize y, string? frame, int firstPixel) => (x, y) switch
    {
        ({ IsPixels: true }, { IsPixels: true }) => new(x.Value - firstPixel, y.Value - firstPixel, null),
        ({ IsPixels: false }, { IsPixels: false, Value: >= -90 and <= 90 }) when frame is not null =>
            new(x.Value, y.Value, frame),
        _ => throw new FormatException(
            "a position is neither two pixel numbers nor a place on the sky. Check its units and its frame."),
    };

    public static FormatException UnknownFrame(string name) =>
        new($"'{name}' coordinates cannot be used. Save the regions in ICRS, J2000, B1950, Galactic or pixels.");

    public static FormatException UnknownShape(string name, int count) => new(
        $"'{name}' with {count} numbers is not a shape that can be used. " +
        "Draw circles, ellipses, boxes, circular annuli, polygons or points.");

    private static double Number(Group group) => double.Parse(group.ValueSpan, CultureInfo.InvariantCulture);

    private static FormatException Unclear(string text) =>
        new($"'{text}' is not a coordinate or size with a known unit. Save the file again from the viewer.");

    [GeneratedRegex(
        """
        ^[+-]?(?<whole>[0-9]+)
        (?: (?<mark>[:hd])(?<minutes>[0-9]+)[:m](?<seconds>[0-9]+\.?[0-9]*)?s?
          | (?<mark>\.)(?<minutes>[0-9]+)\.(?<seconds>[0-9]+\.?[0-9]*) )$
        """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Sexagesimal();

    [GeneratedRegex("""^([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*([a-zA-Z]*|['"])$""")]
    private static partial Regex WithUnit();
}
