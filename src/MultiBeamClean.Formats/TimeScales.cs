using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats;

/// <summary>How far the uniform time scales are ahead of UTC.</summary>
internal static class TimeScales
{
    private const double TaiSecondsIn1972 = 10, TerrestrialLeadSeconds = 32.184;

    // The year and month that began after each leap second.
    private static readonly double[] LeapsMjd = [.. ((int[])
    [
        197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207, 198307, 198507, 198801,
        199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701,
    ]).Select(month => Mjd.FromUtc(new DateTime(month / 100, month % 100, 1, 0, 0, 0, DateTimeKind.Utc)))];

    /// <summary>How far a scale is ahead of atomic time. Null for one that does not keep step with it.</summary>
    public static double? SecondsAheadOfTai(string? scale) => scale?.Trim().ToUpperInvariant() switch
    {
        "TAI" or "IAT" => 0,

        // TDB stays within 2 ms of TT.
        "TT" or "TDT" or "ET" or "TDB" => TerrestrialLeadSeconds,
        "GPS" => -19,
        _ => null,
    };

    public static double ToUtcMjd(double mjd, double secondsAheadOfTai)
    {
        int leapCount = LeapsMjd.Length;
        double Utc() => mjd - ((secondsAheadOfTai + TaiSecondsIn1972 + leapCount) / Mjd.SecondsPerDay);
        while (leapCount > 0 && Utc() < LeapsMjd[leapCount - 1])
        {
            leapCount--;
        }

        return Utc();
    }
}
