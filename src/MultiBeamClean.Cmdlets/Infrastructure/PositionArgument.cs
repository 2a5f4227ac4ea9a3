using System.Collections;
using System.Globalization;
using System.Management.Automation;
using MultiBeamClean.Formats.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>Reads positions: RA and Dec as text, objects that have a position, and paths of tables, mixed.</summary>
internal static class PositionArgument
{
    public static List<SkyPosition> Read(
        object? argument, string parameter, Func<string, IReadOnlyList<string>> resolve)
    {
        object[] items = [.. LooseObjects.Flatten(argument).Select(LooseObjects.Unwrap).OfType<object>()];
        List<SkyPosition> positions = [];
        for (int at = 0; at < items.Length; at++)
        {
            if (items[at] is not (string or FileSystemInfo or IConvertible))
            {
                positions.Add(FromObject(items[at], parameter));
                continue;
            }

            // Without quotes, the comma between RA and Dec makes them two items.
            string text = TextOf(items[at]), pair = at + 1 < items.Length ? $"{text}, {TextOf(items[at + 1])}" : text;
            if (DirectionText.TryParse(text) is { } whole)
            {
                positions.Add(whole);
            }
            else if (DirectionText.TryParse(pair) is { } joined)
            {
                positions.Add(joined);
                at++;
            }
            else
            {
                positions.AddRange(FilesOf(text, parameter, resolve).SelectMany(PositionTable.Read));
            }
        }

        return positions;
    }

    /// <summary>The positions of -Position, or that of -East and -North. Empty if none of them is given.</summary>
    public static List<SkyPosition> Choose(
        object? position, Angle? east, Angle? north, Func<string, IReadOnlyList<string>> resolve) =>
        (east ?? north) is null ? Read(position, "Position", resolve)
        : position is null ? [new OffsetPosition(east ?? default, north ?? default)]
        : throw new MultiBeamCleanException(
            "InvalidArgument", "-Position, and -East with -North, are two ways to name a place. Give one of them.");

    private static IReadOnlyList<string> FilesOf(
        string text, string parameter, Func<string, IReadOnlyList<string>> resolve)
    {
        try
        {
            return resolve(text);
        }
        catch (Exception exception) when (exception is MultiBeamCleanException or RuntimeException
            && !(Path.GetExtension(text) is [_, _, ..] extension && char.IsLetter(extension[1])))
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", $"-{parameter}: {DirectionText.Refusal(text)} Or give the path of a table.",
                exception);
        }
    }

    private static SkyPosition FromObject(object item, string parameter)
    {
        string[] names = item is IDictionary table
            ? [.. table.Keys.Cast<object>().Select(TextOf)]
            : [.. PSObject.AsPSObject(item).Properties.Select(property => property.Name)];
        try
        {
            SkyPosition position = PositionColumns.Find([.. names.Select(name => (name, ""))])
                ?.Read(at => TextOf(LooseObjects.Member(item, names[at])))
                ?? throw new FormatException(
                    $"a {item.GetType().Name} with {string.Join(", ", names.Take(6))} is not a position. It needs " +
                    "RaDegrees and DecDegrees, or EastArcsec and NorthArcsec, " +
                    "as in @{ EastArcsec = 0.42; NorthArcsec = 0.31 }.");
            return position is AbsolutePosition { Frame: null } open
                ? open with { Frame = Subject.Of(item)?.Metadata.Frame }
                : position;
        }
        catch (FormatException exception)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"-{parameter}: {exception.Message}", exception);
        }
    }

    private static string TextOf(object? value) =>
        (value as FileSystemInfo)?.FullName ?? Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
}
