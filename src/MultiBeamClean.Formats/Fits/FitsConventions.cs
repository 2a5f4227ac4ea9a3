using System.Globalization;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.Fits;

/// <summary>The keywords that images and visibilities share: frames, dates and polarisations.</summary>
internal static class FitsConventions
{
    public const string Origin = "MultiBeamClean";

    private static readonly int[] StokesCodes = [1, 2, 3, 4, -1, -2, -5, -6];

    public static int CodeOf(Stokes stokes) => StokesCodes[(int)stokes];

    public static Stokes? StokesOf(int code) => Array.IndexOf(StokesCodes, code) is >= 0 and int index ? (Stokes)index : null;

    public static double? Equinox(FitsHeader header) => FitsCard.ParseNumber((header.Text("EQUINOX") ?? header.Text("EPOCH") ?? "").TrimStart('J', 'B'));

    /// <summary>The frame that a header names, or else the one that its equinox implies.</summary>
    public static string Frame(FitsHeader header, double? equinox) =>
        (header.Text("RADESYS") ?? header.Text("RADECSYS") ?? header.Text("PHSFRAME"))?.Trim().ToUpperInvariant() switch
        {
            "ICRS" => "ICRS",
            "FK4" or "FK4-NO-E" => "FK4",
            _ => equinox is > 0 and < 1984 ? "FK4" : "FK5",
        };

    public static double EquinoxOf(string frame) => frame == "FK4" ? 1950.0 : 2000.0;

    public static string FormatDate(double mjd) => Mjd.ToUtc(mjd).ToString("yyyy-MM-dd'T'HH:mm:ss.fff", CultureInfo.InvariantCulture);

    /// <summary>The MJD of an ISO date, or of the dd/mm/yy that FITS had before 1999.</summary>
    public static double? ParseDate(string? text)
    {
        text = text?.Trim();
        if (text is [_, _, '/', _, _, '/', _, _])
        {
            text = $"19{text[6..]}-{text[3..5]}-{text[..2]}";
        }
        else if (text is { Length: 8 } && text.All(char.IsAsciiDigit))
        {
            text = $"{text[..4]}-{text[4..6]}-{text[6..]}";
        }

        return DateTime.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime time) ? Mjd.FromUtc(time) : null;
    }
}
