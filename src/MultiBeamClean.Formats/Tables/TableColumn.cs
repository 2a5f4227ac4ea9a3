using System.Globalization;
using System.Text.RegularExpressions;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Tables;

internal enum CellKind
{
    Number,
    Integer,
    Flag,
    Text,
    Time,
}

/// <summary>A column to write. Its cells are doubles, longs, bools or strings, as its kind says.</summary>
internal sealed partial record TableColumn(string Name, string? Unit, CellKind Kind, object[] Cells)
{
    /// <summary>The column of one property. A quantity becomes a number, and its unit goes into the name.</summary>
    public static TableColumn Of(string name, Type type, object?[] values)
    {
        TableColumn Numbers(string suffix, Func<object, double> number) => new(
            name + suffix,
            ColumnUnits.Of(name + suffix),
            CellKind.Number,
            Array.ConvertAll(values, value => (object)(value is null ? double.NaN : number(value))));
        TableColumn Cells(CellKind kind, Func<object?, object> cell) =>
            new(name, kind == CellKind.Integer ? ColumnUnits.Of(name) : null, kind, [.. values.Select(cell)]);
        CultureInfo culture = CultureInfo.InvariantCulture;
        bool isFull = !values.Contains(null);
        return (type.IsEnum ? TypeCode.String : Type.GetTypeCode(type)) switch
        {
            _ when type == typeof(Angle) => Numbers("Arcsec", value => ((Angle)value).Arcsec),
            _ when type == typeof(FluxDensity) => Numbers("Jy", value => ((FluxDensity)value).Jy),
            _ when type == typeof(Frequency) => Numbers("Hz", value => ((Frequency)value).Hz),
            _ when type == typeof(Duration) => Numbers("Seconds", value => ((Duration)value).Seconds),
            _ when type == typeof(TimeSpan) => Numbers("Seconds", value => ((TimeSpan)value).TotalSeconds),
            TypeCode.Boolean when isFull => Cells(CellKind.Flag, value => value!),
            >= TypeCode.SByte and <= TypeCode.Int64 when isFull =>
                Cells(CellKind.Integer, value => Convert.ToInt64(value, culture)),
            >= TypeCode.SByte and <= TypeCode.Decimal => Numbers("", value => Convert.ToDouble(value, culture)),
            TypeCode.DateTime => Cells(CellKind.Time, value => value is DateTime time ? IsoTime(time) : ""),
            _ => Cells(CellKind.Text, value => Convert.ToString(value, culture) ?? ""),
        };
    }

    /// <summary>In UTC, with no zone, as FITS and VOTable have it.</summary>
    public static string IsoTime(DateTime time) =>
        Invariant($"{(time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time):yyyy-MM-dd'T'HH:mm:ss.fff}");

    /// <summary>
    /// With \uXXXX for what would end a line, or is forbidden in XML or YAML, as our FITS files have it.
    /// </summary>
    public static string OneLine(string text) =>
        Unprintable().Replace(text, match => Invariant($"\\u{(int)match.Value[0]:X4}"));

    /// <summary>A number has all its digits, and is NaN, +Inf or -Inf if it has none.</summary>
    public string TextAt(int row) => Cells[row] switch
    {
        double number when double.IsInfinity(number) => number > 0 ? "+Inf" : "-Inf",
        string text => OneLine(text),
        var value => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    [GeneratedRegex(
        @"[\p{Cc}\u2028\u2029\uFFFE\uFFFF]|[\uD800-\uDBFF](?![\uDC00-\uDFFF])|(?<![\uD800-\uDBFF])[\uDC00-\uDFFF]")]
    private static partial Regex Unprintable();
}
