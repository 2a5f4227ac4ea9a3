using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Management.Automation.Internal;

namespace MultiBeamClean.Cmdlets;

/// <summary>Reads what users hand over in any shape: our own objects, hashtables, or rows from Import-Csv and ConvertFrom-Json.</summary>
internal static class LooseObjects
{
    public static object? Unwrap(object? value) => value is PSObject { BaseObject: not PSCustomObject } wrapped ? wrapped.BaseObject : value;

    /// <summary>A property or key, in any letter case. Null if there is none.</summary>
    public static object? Member(object? item, string name) => Unwrap(Unwrap(item) switch
    {
        null => null,
        IDictionary table => table.Keys.Cast<object>().Where(key => name.Equals(key.ToString(), StringComparison.OrdinalIgnoreCase)).Select(key => table[key]).FirstOrDefault(),
        _ => PSObject.AsPSObject(item).Properties[name]?.Value,
    });

    /// <summary>Null if the member is missing or is no number.</summary>
    public static double? Number(object? item, string name) => ToNumber(Member(item, name));

    public static double? ToNumber(object? value) => Unwrap(value) switch
    {
        // Export-Csv writes a decimal comma where the culture has one, and never groups thousands.
        string text => double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null,
        IConvertible number when number.GetTypeCode() is >= TypeCode.SByte and <= TypeCode.Decimal => number.ToDouble(CultureInfo.InvariantCulture),
        _ => null,
    };

    /// <summary>The items of a list, and of the lists inside it. Anything else is a list of one.</summary>
    public static IEnumerable<object> Flatten(object? value) => Unwrap(value) switch
    {
        null => [],
        _ when ReferenceEquals(value, AutomationNull.Value) => [],
        IEnumerable list and not (string or IDictionary) => list.Cast<object?>().SelectMany(Flatten),
        _ => [value!],
    };
}
