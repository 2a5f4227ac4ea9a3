using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>The time scale of a file's rows, from its AN table.</summary>
internal sealed class FileClock
{
    private const double MostOffsetSeconds = 1000;

    private readonly double offsetDays;
    private readonly double? secondsAheadOfTai;

    public FileClock(FitsFile file)
    {
        FitsHeader header = file.FindAll(AntennaTables.Name).FirstOrDefault()?.Header ?? new FitsHeader();
        string? scale = (header.Text("TIMSYS") ?? header.Text("TIMESYS"))?.Trim();
        double? stated = header.Number("DATUTC") is > -MostOffsetSeconds and < MostOffsetSeconds and double given
            ? given
            : null;
        if (scale is "IAT" or "TAI" && header.Number("IATUTC") is > 0 and < MostOffsetSeconds and double seconds)
        {
            offsetDays = StampOffsetDays = seconds / Mjd.SecondsPerDay;
        }
        else if (!"UTC".Equals(scale, StringComparison.OrdinalIgnoreCase))
        {
            offsetDays = (stated ?? 0) / Mjd.SecondsPerDay;
            secondsAheadOfTai = stated is null
                ? TimeScales.SecondsAheadOfTai(scale ?? file.Primary.Header.Text("TIMESYS"))
                : null;
        }
    }

    /// <summary>The part of the correction that version 0.1 made too.</summary>
    public double StampOffsetDays { get; }

    public bool CorrectsFurther => offsetDays != StampOffsetDays || secondsAheadOfTai is not null;

    public double ToUtcMjd(double mjd) =>
        secondsAheadOfTai is { } lead ? TimeScales.ToUtcMjd(mjd, lead) : mjd - offsetDays;
}
