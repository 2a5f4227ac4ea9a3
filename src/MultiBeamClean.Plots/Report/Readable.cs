using MultiBeamClean.Deconvolution;
using MultiBeamClean.Variability;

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
        StopReason.LimitedByErrors => "at errors in the data, above the thermal noise",
        _ => reason.ToString(),
    };

    public static string Share(double share) => Invariant($"{100 * share:0.###}%");

    /// <summary>A verdict, or the rival explanation that it stands for.</summary>
    public static string Name(Verdict verdict) => verdict switch
    {
        Verdict.VariableOrGain => "Variable, or a common gain",
        Verdict.NotVetted => "Not vetted",
        Verdict.Chance => "Scatter of the baselines",
        Verdict.AntennaGains => "Antenna gains",
        Verdict.CommonGain => "A common gain",
        Verdict.OneAntenna => "One antenna",
        Verdict.SteadyStructure => "Steady structure",
        Verdict.PrimaryBeam => "The primary beam",
        _ => verdict.ToString(),
    };

    /// <summary>An angle and its error in one unit, to the error's second digit.</summary>
    public static string Measured(double arcsec, double errorArcsec)
    {
        AxisUnit unit = AxisUnit.OfAngle(double.MaxNumber(Math.Abs(arcsec), errorArcsec));
        if (!(errorArcsec > 0))
        {
            return In(unit, arcsec);
        }

        (double value, double error) = (arcsec / unit.Size, errorArcsec / unit.Size);
        int decimals = (int)Math.Clamp(1 - Math.Floor(Math.Log10(error)), 0, 12);
        return $"{Ticks.Label(Math.Round(value, decimals))} ± {Ticks.Label(Math.Round(error, decimals))} {unit.Name}";
    }

    private static string In(AxisUnit unit, double value) =>
        (Math.Abs(value / unit.Size) >= 999.5 ? Invariant($"{value / unit.Size:0}") : Invariant($"{value / unit.Size:G3}")).Replace('-', '−') + " " + unit.Name;
}
