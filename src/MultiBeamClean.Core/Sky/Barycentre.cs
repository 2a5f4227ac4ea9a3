namespace MultiBeamClean.Sky;

/// <summary>
/// When a signal passes the solar system's barycentre, good to 0.1 s. The planets follow Standish's mean Keplerian
/// elements for 1800 to 2050, and the observer is at the centre of the Earth, which is at most 0.021 s away.
/// </summary>
internal static class Barycentre
{
    // From 1972, since when UTC has kept to whole leap seconds, to the end of 2050.
    private const double FirstMjd = 41317, EndMjd = 70172;

    private const double MjdOfJ2000 = 51544.5, DaysPerCentury = 36525;
    private const double SecondsPerAu = 499.004784, ObliquityDegrees = 23.43928;

    // TT − UTC at the start of 1972. TDB stays within 2 ms of TT.
    private const double FirstClockOffsetSeconds = 42.184;

    // How far the Earth is from the centre of mass that it shares with the Moon.
    private const double EarthOffsetAu = 3.12e-5;

    // The days that followed a leap second.
    private static readonly int[] LeapMjds =
    [
        41499, 41683, 42048, 42413, 42778, 43144, 43509, 43874, 44239, 44786, 45151, 45516, 46247, 47161, 47892, 48257,
        48804, 49169, 49534, 50083, 50630, 51179, 53736, 54832, 56109, 57204, 57754,
    ];

    private static readonly Orbit EarthAndMoon = new(
        1.00000261, (0.01671123, -0.00004392), (-0.00001531, -0.01294668), (100.46457166, 35999.37244981),
        (102.93768193, 0.32327364), 0);

    // The planets that move the Sun by more than 2 ms, with the Sun's mass over their own.
    private static readonly (Orbit Orbit, double MassRatio)[] Giants =
    [
        (new(5.202887, (0.048386, -0.000133), (1.3044, 0), (34.39644, 3034.74613), (14.7285, 0.2125), 100.474),
            1047.349),
        (new(9.536676, (0.053862, -0.000510), (2.4860, 0), (49.95424, 1222.49362), (92.5989, -0.4190), 113.662),
            3497.90),
        (new(19.189165, (0.047257, -0.000044), (0.7726, 0), (313.23810, 428.48203), (170.9543, 0.4081), 74.017),
            22903.0),
        (new(30.069923, (0.008590, 0.000051), (1.7700, 0), (-55.12003, 218.45945), (44.9648, -0.3224), 131.784),
            19412.2),
    ];

    public static bool Covers(double utcMjd) => utcMjd is >= FirstMjd and < EndMjd;

    /// <summary>The MJD in TDB.</summary>
    /// <param name="frame">That of the direction: ICRS, FK5 (J2000) or FK4 (B1950).</param>
    public static double ArrivalMjd(double utcMjd, SkyDirection direction, string frame)
    {
        if (!Covers(utcMjd))
        {
            throw new MultiBeamCleanException("InvalidArgument",
                Invariant($"MJD {utcMjd} is outside the years 1972 to 2050, for which barycentric times are ") +
                Invariant($"known. Give an MJD from {FirstMjd} to {EndMjd}."));
        }

        double ttMjd = utcMjd + ((FirstClockOffsetSeconds + LeapMjds.Count(mjd => mjd <= utcMjd)) / Mjd.SecondsPerDay);
        direction = SkyFrames.Convert(direction, frame, SkyFrames.Icrs);
        (double sinRa, double cosRa) = SinCos(direction.RaDegrees);
        (double sinDec, double cosDec) = SinCos(direction.DecDegrees);
        double[] towards = [cosDec * cosRa, cosDec * sinRa, sinDec];
        (towards[1], towards[2]) = Turn(towards[1], towards[2], -ObliquityDegrees);
        double delaySeconds = SecondsPerAu * Vectors.Dot(towards, EarthAu((ttMjd - MjdOfJ2000) / DaysPerCentury));
        return ttMjd + (delaySeconds / Mjd.SecondsPerDay);
    }

    // From the barycentre, on the axes of the J2000 ecliptic.
    private static double[] EarthAu(double centuries)
    {
        (double sinMoon, double cosMoon) = SinCos(218.316 + (481266.484 * centuries));
        double[] earth = Vectors.Sum(EarthAndMoon.PlaceAu(centuries), -EarthOffsetAu, [cosMoon, sinMoon, 0]);
        double totalMass = 1 + Giants.Sum(giant => 1 / giant.MassRatio);
        return Giants.Aggregate(earth, (sum, giant) =>
            Vectors.Sum(sum, -1 / (giant.MassRatio * totalMass), giant.Orbit.PlaceAu(centuries)));
    }

    private static (double Sin, double Cos) SinCos(double degrees) => Math.SinCos(degrees * Angle.RadiansPerDegree);

    private static (double X, double Y) Turn(double x, double y, double degrees)
    {
        (double sin, double cos) = SinCos(degrees);
        return ((x * cos) - (y * sin), (x * sin) + (y * cos));
    }

    /// <summary>Each pair is the value at J2000 and its change in a century. Angles are in degrees.</summary>
    private sealed record Orbit(
        double AxisAu, (double, double) Eccentricity, (double, double) Inclination, (double, double) Longitude,
        (double, double) Perihelion, double Node)
    {
        /// <summary>From the Sun.</summary>
        public double[] PlaceAu(double centuries)
        {
            double Now((double Value, double Rate) element) => element.Value + (element.Rate * centuries);
            double e = Now(Eccentricity), mean = (Now(Longitude) - Now(Perihelion)) * Angle.RadiansPerDegree;
            double anomaly = mean;

            // Each step of Kepler's equation gains a factor of the eccentricity.
            for (int step = 0; step < 6; step++)
            {
                anomaly = mean + (e * Math.Sin(anomaly));
            }

            (double x, double y) =
                Turn(Math.Cos(anomaly) - e, Math.Sqrt(1 - (e * e)) * Math.Sin(anomaly), Now(Perihelion) - Node);
            (y, double z) = Turn(y, 0, Now(Inclination));
            (x, y) = Turn(x, y, Node);
            return [AxisAu * x, AxisAu * y, AxisAu * z];
        }
    }
}
