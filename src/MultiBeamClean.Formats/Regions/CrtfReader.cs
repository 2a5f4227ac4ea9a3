using System.Text.RegularExpressions;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Regions;

/// <summary>Reads the CASA Region Text Format a line at a time. Limits in frequency and Stokes are not used.</summary>
internal sealed partial class CrtfReader
{
    private string globalFrame = SkyFrames.Fk5;

    public IEnumerable<SkyRegion> Read(string line)
    {
        if (line.StartsWith("global", StringComparison.OrdinalIgnoreCase))
        {
            globalFrame = FrameIn(line);
            return [];
        }

        Match match = Line().Match(line);
        if (!match.Success)
        {
            throw new FormatException(
                "this is not a region. Write one such as circle[[12h30m49s, +12.23.28], 2arcsec].");
        }

        string name = match.Groups["name"].Value.ToLowerInvariant(), properties = match.Groups["properties"].Value;
        if (match.Groups["annotation"].Success || name is "line" or "vector" or "text")
        {
            return [];
        }

        string[] values = match.Groups["values"].Value
            .Split(['[', ']', ','], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        SkyRegion region = Shape(name, values, FrameIn(Label().Replace(properties, ""))) with
        {
            IsExcluded = match.Groups["sign"].Value == "-",
            Name = Label().Match(properties) is { Success: true } label ? label.Groups["text"].Value : null,
        };
        return [region];
    }

    private static SkyRegion Shape(string name, string[] values, string frame)
    {
        RegionPoint Point(int at) => values[at + 1].Contains(':', StringComparison.Ordinal)
            ? throw new FormatException(
                $"CASA reads the declination '{values[at + 1]}' as hours. Write it with full stops, as in +12.23.28.0.")
            : RegionNumbers.Point(
                RegionNumbers.Read(values[at], null, true), RegionNumbers.Read(values[at + 1], null), frame, 0);
        RegionSize Size(int at, double factor = 1) =>
            RegionNumbers.Scaled(RegionNumbers.Read(values[at], null), factor);
        double Turn() => values.Length == 5 ? RegionNumbers.Read(values[4], null).Value : 0;
        return (name, values.Length) switch
        {
            ("symbol", 2 or 3) => new(RegionShape.Point, [Point(0)], []),
            ("circle", 3) => new(RegionShape.Ellipse, [Point(0)], [Size(2), Size(2)]),

            // The first axis points north before it is turned.
            ("ellipse", 5) => new(RegionShape.Ellipse, [Point(0)], [Size(3), Size(2)], Turn()),
            ("centerbox", 4) or ("rotbox", 5) =>
                new(RegionShape.Rectangle, [Point(0)], [Size(2, 0.5), Size(3, 0.5)], Turn()),
            ("box", 4) => new(RegionShape.Corners, [Point(0), Point(2)], []),
            ("annulus", 4) => new(RegionShape.Annulus, [Point(0)], [Size(2), Size(3)]),
            ("poly", >= 6) when values.Length % 2 == 0 =>
                new(RegionShape.Polygon, [.. Enumerable.Range(0, values.Length / 2).Select(at => Point(2 * at))], []),
            _ => throw RegionNumbers.UnknownShape(name, values.Length),
        };
    }

    private string FrameIn(string properties) => Coord().Match(properties).Groups[1].Value switch
    {
        "" => globalFrame,
        var name when name.Equals("image", StringComparison.OrdinalIgnoreCase) => globalFrame,
        var name => SkyFrames.Named(name) ?? throw RegionNumbers.UnknownFrame(name),
    };

    [GeneratedRegex(
        """
        ^(?<sign>[+-]?)\s*(?<annotation>ann\s+)?(?<name>[a-zA-Z]+)\s*
        \[(?<values>(?:[^\[\]]|\[[^\[\]]*\])*)\](?<properties>.*)$
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Line();

    [GeneratedRegex(@"\bcoord\s*=\s*(\w+)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Coord();

    [GeneratedRegex("""\blabel\s*=\s*(?:"(?<text>[^"]*)"|'(?<text>[^']*)')""")]
    private static partial Regex Label();
}
