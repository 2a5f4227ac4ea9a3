namespace MultiBeamClean.Sky;

/// <summary>Modified Julian Dates, in days of UTC.</summary>
internal static class Mjd
{
    public const double SecondsPerDay = 86400;
    public const double JulianDateOfZero = 2400000.5;

    private static readonly DateTime Zero = new(1858, 11, 17, 0, 0, 0, DateTimeKind.Utc);

    public static DateTime ToUtc(double mjd) => Zero.AddMilliseconds(Math.Round(mjd * SecondsPerDay * 1000));

    /// <summary>A time that names no zone is taken as UTC.</summary>
    public static double FromUtc(DateTime time) => ((time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time) - Zero).TotalDays;
}
