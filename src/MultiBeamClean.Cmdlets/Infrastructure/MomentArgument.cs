using System.Globalization;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>Reads a moment given as a date, an MJD or JD, or a time since the start of the data.</summary>
internal static class MomentArgument
{
    private static readonly string[] DateFormats = ["yyyy-MM-dd", .. from gap in (string[])["'T'", " "] from time in (string[])["HH:mm", "HH:mm:ss.FFFFFFF"] select $"yyyy-MM-dd{gap}{time}K"];

    public static double? ToMjd(object? argument, string parameter, double startMjd) => LooseObjects.Unwrap(argument) switch
    {
        null => null,
        DateTime time => Mjd.FromUtc(time),
        DateTimeOffset time => Mjd.FromUtc(time.UtcDateTime),
        TimeSpan elapsed => startMjd + elapsed.TotalDays,
        Duration elapsed => startMjd + (elapsed.Seconds / Mjd.SecondsPerDay),
        var value when LooseObjects.ToNumber(value) is > 15_000 and double days => days > Mjd.JulianDateOfZero ? days - Mjd.JulianDateOfZero : days,
        string text when DateTime.TryParseExact(text.Trim(), DateFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime time) => Mjd.FromUtc(time),
        var value => startMjd + ElapsedDays(Convert.ToString(value, CultureInfo.InvariantCulture) ?? "", parameter),
    };

    private static double ElapsedDays(string text, string parameter)
    {
        try
        {
            return Duration.Parse(text).Seconds / Mjd.SecondsPerDay;
        }
        catch (FormatException exception)
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", $"-{parameter} '{text}' is not a time. Give a UTC date such as '2017-04-07T12:30:00', an MJD, or the time since the data start, such as 90min.", exception);
        }
    }
}
