using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Management.Automation.Language;
using MultiBeamClean.Analysis;
using MultiBeamClean.Numerics;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Cmdlets;

/// <summary>Writes values as PowerShell that gives them back exactly, in any culture. No text of the user's can become code.</summary>
internal static class PowerShellText
{
    private const int DeepestNesting = 12;

    /// <summary>A parameter and its value, with a space before.</summary>
    public static string Argument(string name, object? value) => LooseObjects.Unwrap(value) switch
    {
        SwitchParameter flag => flag.IsPresent ? $" -{name}" : $" -{name}:$false",
        Enum choice when Enum.IsDefined(choice.GetType(), choice) => $" -{name} {choice}",
        var plain when QuantityText(plain) is { } quantity => $" -{name} {quantity}",
        object[] and [var only] when LooseObjects.Unwrap(only) is string => $" -{name} {Expression(only)}",
        _ => Expression(value) is var text && text.StartsWith('[') ? $" -{name} ({text})" : $" -{name} {text}",
    };

    public static string Expression(object? value, int depth = 0) => LooseObjects.Unwrap(value) switch
    {
        null => "$null",
        var deep when depth > DeepestNesting => Placeholder(deep),
        var made when Provenance.Of(made) is { } pipeline => Nested(pipeline),
        string text => Quote(text),
        bool flag => flag ? "$true" : "$false",
        Enum or char => Quote($"{value}"),
        FileSystemInfo file => Quote(file.FullName),
        DateTime time => Invariant($"[datetime]::new({time.Ticks}, '{time.Kind}')"),
        DateTimeOffset time => Invariant($"[datetimeoffset]'{time:o}'"),
        TimeSpan span => Invariant($"[timespan]'{span:c}'"),
        var plain when QuantityText(plain) is { } quantity => Quote(quantity),
        var plain when LooseObjects.ToNumber(plain) is { } number => double.IsFinite(number) ? NumberText(plain, number) : Invariant($"[double]'{number}'"),
        SkyDirection direction => Table([("RaDegrees", direction.RaDegrees), ("DecDegrees", direction.DecDegrees)], depth),
        LightCurvePoint point => "[pscustomobject]" + Table([("Mjd", point.Mjd), ("Flux", point.Flux), ("Error", point.Error)], depth),
        IDictionary table => (table is Hashtable ? "" : "[ordered]") + Table(Entries(table), depth),
        PSObject custom => "[pscustomobject]" + Table(custom.Properties.Select(property => (property.Name, (object?)property.Value)), depth),
        IEnumerable list => List([.. list.Cast<object?>()], depth),
        var other => Placeholder(other),
    };

    private static string Quote(string text) => $"'{CodeGeneration.EscapeSingleQuotedStringContent(text)}'";

    // A line break inside may belong to a quoted string, so the pipeline is not indented further.
    private static string Nested(string pipeline) => $"({pipeline})";

    private static string NumberText(object value, double number) => value is float ? Invariant($"{number:R}") : Convert.ToString(value, CultureInfo.InvariantCulture)!;

    /// <summary>Stands for an object that no cmdlet made. Running it fails, rather than quietly making something else.</summary>
    private static string Placeholder(object value) => $"$(throw {Quote($"Put here the {value.GetType().Name} that was given.")})";

    private static IEnumerable<(string Key, object? Value)> Entries(IDictionary table)
    {
        var entries = table.Keys.Cast<object>().Select(key => (Key: Convert.ToString(key, CultureInfo.InvariantCulture) ?? "", Value: table[key]));
        return table is Hashtable ? entries.OrderBy(entry => entry.Key, StringComparer.OrdinalIgnoreCase) : entries;
    }

    private static string Table(IEnumerable<(string Key, object? Value)> entries, int depth) =>
        "@{ " + string.Join("; ", entries.Select(entry => $"{(entry.Key.Length > 0 && entry.Key.All(char.IsAsciiLetter) ? entry.Key : Quote(entry.Key))} = {Expression(entry.Value, depth + 1)}")) + " }";

    private static string List(object?[] items, int depth)
    {
        // Neighbours that one command made, such as the points of a curve, are written as that command once.
        object[] plain = [.. items.Select(item => LooseObjects.Unwrap(item) ?? "")];
        Provenance.Batch?[] batches = Array.ConvertAll(plain, Provenance.BatchOf);
        int[] runs = Binning.Number(items.Length, at => batches[at] is null || batches[at] != batches[at - 1]);
        if (runs.Length > 0 && runs[^1] < runs.Length - 1)
        {
            IEnumerable<string> statements = Enumerable.Range(0, items.Length).GroupBy(at => runs[at])
                .Select(run => Provenance.OfAll([.. run.Select(at => plain[at])]) ?? "," + Expression(items[run.First()], depth + 1));
            return $"@({string.Join("; ", statements)})";
        }

        // Without its comma, a list of one list would lose a level.
        string comma = items is [var only] && LooseObjects.Unwrap(only) is IList ? "," : "";
        return $"@({comma}{string.Join(", ", items.Select(item => Expression(item, depth + 1)))})";
    }

    /// <summary>The short form if that reads back to the same bits, and otherwise all the digits.</summary>
    private static string? QuantityText(object? value) => value switch
    {
        Angle angle => new[] { angle.ToString(), Invariant($"{angle.Arcsec:G15}arcsec"), Invariant($"{angle.Degrees:G15}deg") }.FirstOrDefault(text => Angle.Parse(text) == angle, Invariant($"{angle.Radians:R}rad")),
        Frequency frequency => Frequency.Parse(frequency.ToString()) == frequency ? frequency.ToString() : Invariant($"{frequency.Hz:R}Hz"),
        Duration duration => Duration.Parse(duration.ToString()) == duration ? duration.ToString() : Invariant($"{duration.Seconds:R}sec"),
        FluxDensity flux => FluxDensity.Parse(flux.ToString()) == flux ? flux.ToString() : Invariant($"{flux.Jy:R}Jy"),
        _ => null,
    };
}
