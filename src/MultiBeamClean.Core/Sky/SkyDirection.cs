namespace MultiBeamClean.Sky;

/// <summary>A right ascension and declination.</summary>
public readonly record struct SkyDirection(double RaDegrees, double DecDegrees)
{
    public double RaDegrees { get; internal init; } = RaDegrees;

    public double DecDegrees { get; internal init; } = DecDegrees;

    /// <summary>The direction with cosines <paramref name="l"/> (east) and <paramref name="m"/> (north) from this one.</summary>
    internal SkyDirection Offset(double l, double m)
    {
        (double sinDec, double cosDec) = Math.SinCos(DecDegrees * Angle.RadiansPerDegree);
        double n = 1 + NMinusOne(l, m);
        double towardsMeridian = (n * cosDec) - (m * sinDec);
        double raDegrees = RaDegrees + (Math.Atan2(l, towardsMeridian) / Angle.RadiansPerDegree);
        double decRadians = Math.Atan2((m * cosDec) + (n * sinDec), double.Hypot(l, towardsMeridian));
        return new SkyDirection((raDegrees + 360) % 360, decRadians / Angle.RadiansPerDegree);
    }

    /// <summary>The direction cosines of <paramref name="other"/> about this direction.</summary>
    internal (double L, double M, double N) CosinesOf(SkyDirection other)
    {
        (double sinRa, double cosRa) = Math.SinCos((other.RaDegrees - RaDegrees) * Angle.RadiansPerDegree);
        (double sinDec, double cosDec) = Math.SinCos(other.DecDegrees * Angle.RadiansPerDegree);
        (double sinDec0, double cosDec0) = Math.SinCos(DecDegrees * Angle.RadiansPerDegree);
        return (cosDec * sinRa, (sinDec * cosDec0) - (cosDec * sinDec0 * cosRa), (sinDec * sinDec0) + (cosDec * cosDec0 * cosRa));
    }

    /// <summary>n − 1, in the form that keeps its digits near the centre.</summary>
    internal static double NMinusOne(double l, double m)
    {
        double radiusSquared = Math.Min(1, (l * l) + (m * m));
        return -radiusSquared / (1 + Math.Sqrt(1 - radiusSquared));
    }

    public override string ToString()
    {
        const long TicksPerSecond = 100_000;
        static string Sexagesimal(long ticks, char unit) =>
            Invariant($"{ticks / (3600 * TicksPerSecond):00}{unit}{ticks / (60 * TicksPerSecond) % 60:00}m{ticks % (60 * TicksPerSecond) / (double)TicksPerSecond:00.00000}s");
        long raTicks = (long)Math.Round(((RaDegrees % 360) + 360) * 240 * TicksPerSecond) % (86400 * TicksPerSecond);
        long decTicks = (long)Math.Round(Math.Abs(DecDegrees) * 3600 * TicksPerSecond);
        return $"{Sexagesimal(raTicks, 'h')} {(DecDegrees < 0 ? '-' : '+')}{Sexagesimal(decTicks, 'd')}";
    }
}
