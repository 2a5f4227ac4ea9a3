using System.Text.RegularExpressions;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Regions;

/// <summary>Reads a DS9 region file a line at a time. A frame holds until the next is named.</summary>
internal sealed partial class Ds9Reader
{
    // Null means pixels, which DS9 assumes until it is told otherwise.
    private string? frame;

    public IEnumerable<SkyRegion> Read(string line)
    {
        foreach (Match statement in Statement().Matches(line))
        {
            string[] words = statement.Groups["shape"].Value
                .Split([' ', '\t', ',', '(', ')', '|'], StringSplitOptions.RemoveEmptyEntries);
            if (words is ["-" or "+", _, ..])
            {
                words = [words[0] + words[1], .. words[2..]];
            }

            if (words.Length > 0 && Shape(words[0].TrimStart('+', '-').ToLowerInvariant(), words[1..]) is { } region)
            {
                string properties = statement.Groups["properties"].Value;
                yield return region with
                {
                    IsExcluded = words[0][0] == '-' || NotIncluded().IsMatch(Label().Replace(properties, "")),
                    Name = Label().Match(properties) is { Success: true } label ? label.Groups["text"].Value : null,
                };
            }
        }
    }

    private SkyRegion? Shape(string name, string[] values)
    {
        bool isPixels = frame is null, isEquatorial = frame != SkyFrames.Galactic;
        RegionPoint Point(int at) => RegionNumbers.Point(
            RegionNumbers.Read(values[at], isPixels, isEquatorial),
            RegionNumbers.Read(values[at + 1], isPixels),
            frame,
            firstPixel: 1);
        RegionSize Size(int at, double factor = 1) =>
            RegionNumbers.Scaled(RegionNumbers.Read(values[at], isPixels), factor);
        double Turn() => values.Length == 5 ? RegionNumbers.Read(values[4], false).Value : 0;
        switch (name, values.Length)
        {
            case ("global" or "line" or "vector" or "text" or "ruler" or "compass" or "projection" or "segment", _):
                return null;
            case (_, 0):
                frame = name is "image" or "physical"
                    ? null
                    : SkyFrames.Named(name) ?? throw RegionNumbers.UnknownFrame(name);
                return null;
            case (_, 3) when values[0] == "point":
                return Shape("point", values[1..]);
            case ("point", 2):
                return new(RegionShape.Point, [Point(0)], []);
            case ("circle", 3):
                return new(RegionShape.Ellipse, [Point(0)], [Size(2), Size(2)]);
            case ("ellipse", 4 or 5):
                return new(RegionShape.Ellipse, [Point(0)], [Size(2), Size(3)], Turn());
            case ("box" or "rotbox", 4 or 5):
                return new(RegionShape.Rectangle, [Point(0)], [Size(2, 0.5), Size(3, 0.5)], Turn());
            case ("annulus", >= 4):
                return new(RegionShape.Annulus, [Point(0)], [Size(2), Size(values.Length - 1)]);
            case ("polygon", >= 6) when values.Length % 2 == 0:
                return new(
                    RegionShape.Polygon, [.. Enumerable.Range(0, values.Length / 2).Select(at => Point(2 * at))], []);
            default:
                throw RegionNumbers.UnknownShape(name, values.Length);
        }
    }

    // A semicolon ends a statement, unless it is in a label.
    [GeneratedRegex("""(?<shape>(?:\{[^}]*\}|[^#;])+)(?:#(?<properties>(?:\{[^}]*\}|"[^"]*"|'[^']*'|[^;])*))?""")]
    private static partial Regex Statement();

    [GeneratedRegex("""\btext\s*=\s*(?:\{(?<text>[^}]*)\}|"(?<text>[^"]*)"|'(?<text>[^']*)')""")]
    private static partial Regex Label();

    [GeneratedRegex(@"\binclude\s*=\s*(0|False)\b")]
    private static partial Regex NotIncluded();
}
