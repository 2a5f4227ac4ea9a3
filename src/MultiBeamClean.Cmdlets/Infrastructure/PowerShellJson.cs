using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Text.Json;

namespace MultiBeamClean.Cmdlets;

/// <summary>Writes hashtables and custom objects as JSON, so that they and files go through one reader.</summary>
internal static class PowerShellJson
{
    private const int MostLevels = 16;

    public static string From(object? value, int level = 0)
    {
        string Pair(object key, object? item) => $"{Quote(key.ToString())}:{From(item, level + 1)}";
        return level > MostLevels ? "\"(nested too deeply)\"" : value switch
        {
            null => "null",
            PSObject { BaseObject: PSCustomObject } custom => $"{{{string.Join(',', custom.Properties.Select(property => Pair(property.Name, property.Value)))}}}",
            PSObject wrapped => From(wrapped.BaseObject, level),
            IDictionary table => $"{{{string.Join(',', table.Keys.Cast<object>().Select(key => Pair(key, table[key])))}}}",
            IEnumerable list and not string => $"[{string.Join(',', list.Cast<object?>().Select(item => From(item, level + 1)))}]",
            DateTime time => Quote(time.ToString("o", CultureInfo.InvariantCulture)),
            int or long or decimal => Convert.ToString(value, CultureInfo.InvariantCulture)!,
            double number when double.IsFinite(number) => number.ToString("R", CultureInfo.InvariantCulture),
            _ => Quote(Convert.ToString(value, CultureInfo.InvariantCulture)),
        };
    }

    private static string Quote(string? text) => $"\"{JsonEncodedText.Encode(text ?? "")}\"";
}
