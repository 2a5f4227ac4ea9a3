namespace MultiBeamClean.Instrument;

/// <summary>
/// The position angle of the zenith at a direction, in radians from the frame's north through east. Precession is
/// allowed for. Nutation, aberration and UT1 − UTC are not, as together they move the zenith by under an arcminute.
/// </summary>
internal static class ParallacticAngles
{
    private const double MjdOfJ2000 = 51544.5, DaysPerCentury = 36525;

    // Those of the WGS 84 ellipsoid.
    private const double EarthRadiusMetres = 6378137, EccentricitySquared = 0.00669438;

    /// <summary>At each of a set's times. Null if the pointing centre or the array's place is unknown.</summary>
    public static double[]? Of(VisibilitySet set) => Of(set.Observation, set.Survey.TimesMjd);

    public static double[]? Of(Observation observation, double[] timesMjd) =>
        observation.PointingCentre is { } pointing && SiteOf(observation.Antennas) is { } site
            ? Array.ConvertAll(timesMjd, mjd => At(site, pointing, observation.Frame, mjd))
            : null;

    /// <summary>The mean ITRF position of the stations that are on the Earth, or null if none is.</summary>
    public static (double X, double Y, double Z)? SiteOf(IEnumerable<Antenna> antennas)
    {
        static bool IsOnEarth(Antenna one) =>
            double.Hypot(double.Hypot(one.XMetres, one.YMetres), one.ZMetres) / EarthRadiusMetres is > 0.99 and < 1.01;
        Antenna[] known = [.. antennas.Where(IsOnEarth)];
        return known.Length == 0
            ? null
            : (known.Average(one => one.XMetres), known.Average(one => one.YMetres), known.Average(one => one.ZMetres));
    }

    public static double At((double X, double Y, double Z) siteMetres, SkyDirection direction, string frame, double mjd)
    {
        double days = mjd - MjdOfJ2000;
        double greenwich = (280.46061837 + (360.98564736629 * days)) * Angle.RadiansPerDegree;
        double fromAxis = double.Hypot(siteMetres.X, siteMetres.Y);
        double latitude = Math.Atan2(siteMetres.Z, (1 - EccentricitySquared) * fromAxis);
        double sidereal = greenwich + Math.Atan2(siteMetres.Y, siteMetres.X);
        SkyDirection zenith = ToJ2000(sidereal, latitude, days / DaysPerCentury);
        (double east, double north, _) = direction.CosinesOf(SkyFrames.Convert(zenith, SkyFrames.Fk5, frame));
        return Math.Atan2(east, north);
    }

    // From the mean equator and equinox of date, by the IAU 1976 angles.
    private static SkyDirection ToJ2000(double ra, double dec, double centuries)
    {
        double zeta = centuries * (2306.2181 + (0.30188 * centuries)) * Angle.RadiansPerArcsec;
        double z = centuries * (2306.2181 + (1.09468 * centuries)) * Angle.RadiansPerArcsec;
        double theta = centuries * (2004.3109 - (0.42665 * centuries)) * Angle.RadiansPerArcsec;
        (double sinRa, double cosRa) = Math.SinCos(ra - z);
        (double sinDec, double cosDec) = Math.SinCos(dec);
        (double sinTheta, double cosTheta) = Math.SinCos(theta);
        double x = (cosTheta * cosDec * cosRa) + (sinTheta * sinDec), y = cosDec * sinRa;
        double height = (cosTheta * sinDec) - (sinTheta * cosDec * cosRa);
        return new SkyDirection(
            (Math.Atan2(y, x) - zeta) / Angle.RadiansPerDegree,
            Math.Atan2(height, double.Hypot(x, y)) / Angle.RadiansPerDegree);
    }
}
