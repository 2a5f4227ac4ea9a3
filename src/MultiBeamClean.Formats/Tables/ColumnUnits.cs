using System.Text.RegularExpressions;

namespace MultiBeamClean.Formats.Tables;

/// <summary>Reads the unit off the end of a property's name, in the spelling that FITS and VOUnits share.</summary>
internal static partial class ColumnUnits
{
    private static readonly Dictionary<string, string> Words = new()
    {
        ["Jy"] = "Jy",
        ["Arcsec"] = "arcsec",
        ["Arcmin"] = "arcmin",
        ["Mas"] = "mas",
        ["Degrees"] = "deg",
        ["Radians"] = "rad",
        ["Hz"] = "Hz",
        ["Seconds"] = "s",
        ["Minutes"] = "min",
        ["Hours"] = "h",
        ["Days"] = "d",
        ["Years"] = "yr",
        ["Mjd"] = "d",
        ["Metres"] = "m",
        ["Kelvin"] = "K",
        ["Pixels"] = "pixel",
    };

    /// <summary>Null if the name ends in no unit. EastArcsecPerHour gives arcsec/h.</summary>
    public static string? Of(string name)
    {
        Match match = Ending().Match(name);
        string? unit = Words.GetValueOrDefault(match.Groups["unit"].Value);
        string per = match.Groups["per"].Value;
        string? divisor = per == "Beam" ? "beam" : Words.GetValueOrDefault(per + "s") ?? Words.GetValueOrDefault(per);
        return per.Length == 0 ? unit : unit is null || divisor is null ? null : $"{unit}/{divisor}";
    }

    /// <summary>For formats that have no other place for the unit: Flux becomes FluxJy.</summary>
    public static string NameWithUnit(TableColumn column) => column.Unit is null || Of(column.Name) is not null
        ? column.Name
        : column.Name + Words.First(word => word.Value == column.Unit).Key;

    [GeneratedRegex("(?<unit>[A-Z][a-z]+)(?:Per(?<per>[A-Z][a-z]+))?$")]
    private static partial Regex Ending();
}
