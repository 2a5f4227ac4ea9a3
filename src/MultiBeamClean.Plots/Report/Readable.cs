using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Plots;

/// <summary>Quantities as a reader wants them: few digits, and a fitting unit.</summary>
internal static class Readable
{
    public static string Flux(double jy, string unit = "Jy") => In(AxisUnit.OfValue(jy, unit), jy);

    public static string Brightness(double jyPerBeam) => Flux(jyPerBeam, ImageMetadata.JyPerBeam);

    public static string Size(Angle angle) => In(AxisUnit.OfAngle(angle.Arcsec), angle.Arcsec);

    /// <summary>Rounded to a hundredth of a pixel or so, since a fitted position is never exactly zero.</summary>
    public static string Offset(Angle angle, ImageGeometry geometry)
    {
        AxisUnit unit = AxisUnit.OfAngle(geometry.Cell.Arcsec * geometry.Width / 2);
        int decimals = (int)Math.Clamp(Math.Ceiling(-Math.Log10(geometry.Cell.Arcsec / unit.Size / 50)), 0, 12);
        return $"{Ticks.Label(Math.Round(angle.Arcsec / unit.Size, decimals))} {unit.Name}";
    }

    public static string Band(double low, double high, string unitName)
    {
        AxisUnit unit = AxisUnit.WithPrefix(high, unitName);
        return low == high ? Invariant($"{high / unit.Size:G6} {unit.Name}") : Invariant($"{low / unit.Size:0.####} to {high / unit.Size:0.####} {unit.Name}");
    }

    public static string Time(double mjd) => Invariant($"{Mjd.ToUtc(mjd):yyyy-MM-dd HH:mm:ss} UTC");

    public static string Count(double count) => double.IsFinite(count) ? Invariant($"{count:N0}") : "not defined";

    public static string Beam(RestoringBeam beam) => Invariant($"{Size(beam.Major)} × {Size(beam.Minor)} at {beam.PositionAngle.Degrees:0.0}°");

    public static string Stop(StopReason reason) => reason switch
    {
        StopReason.IterationLimit => "at the limit of iterations",
        StopReason.Threshold => "at the threshold",
        StopReason.NoiseLevel => "at the noise",
        StopReason.Converged => "with only rounding error left",
        StopReason.Stalled => "when further cycles no longer helped",
        StopReason.Diverged => "when it began to diverge",
        StopReason.Unfinished => "at a checkpoint",
        _ => reason.ToString(),
    };

    private static string In(AxisUnit unit, double value) =>
        (Math.Abs(value / unit.Size) >= 999.5 ? Invariant($"{value / unit.Size:0}") : Invariant($"{value / unit.Size:G3}")).Replace('-', '−') + " " + unit.Name;
}
