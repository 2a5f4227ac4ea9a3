namespace MultiBeamClean.Sky;

/// <summary>Turns directions among ICRS, FK5 (J2000), FK4 (B1950) and Galactic coordinates, by way of FK5.</summary>
internal static class SkyFrames
{
    public const string Icrs = "ICRS", Fk5 = "FK5", Fk4 = "FK4", Galactic = "GALACTIC";

    private const double Mas = Angle.RadiansPerArcsec / 1000;

    // The offsets of FK5's pole and origin from those of ICRS.
    private const double Eta = -19.9 * Mas, Xi = 9.1 * Mas, Origin = -22.9 * Mas;

    private static readonly double[][] IcrsToFk5 = [[1, Origin, -Xi], [-Origin, 1, -Eta], [Xi, Eta, 1]];

    private static readonly double[][] Fk4ToFk5 =
    [
        [0.9999256794956877, -0.0111814832204662, -0.0048590038153592],
        [0.0111814832391717, 0.9999374848933135, -0.0000271625947142],
        [0.0048590037723143, -0.0000271702937440, 0.9999881946023742],
    ];

    private static readonly double[][] GalacticToFk5 =
    [
        [-0.054875539390, 0.494109453633, -0.867666135681],
        [-0.873437104725, -0.444829594298, -0.198076389622],
        [-0.483834991775, 0.746982248696, 0.455983794523],
    ];

    // The part of aberration that comes from the ellipticity of the Earth's orbit, which FK4 positions include.
    private static readonly double[] ETerms = [-1.62557e-6, -0.31919e-6, -0.13843e-6];

    /// <summary>The frame that a word stands for, or null if it is none of these.</summary>
    public static string? Named(string word) => word.ToUpperInvariant() switch
    {
        Icrs => Icrs,
        Fk5 or "J2000" => Fk5,
        Fk4 or "B1950" => Fk4,
        Galactic => Galactic,
        _ => null,
    };

    public static bool IsJ2000(string frame) => frame is Icrs or Fk5;

    public static SkyDirection Convert(SkyDirection direction, string from, string to)
    {
        if (from == to)
        {
            return direction;
        }

        (double sinRa, double cosRa) = Math.SinCos(direction.RaDegrees * Angle.RadiansPerDegree);
        (double sinDec, double cosDec) = Math.SinCos(direction.DecDegrees * Angle.RadiansPerDegree);
        double[] vector = [cosDec * cosRa, cosDec * sinRa, sinDec];
        vector = from == Fk4 ? WithETerms(vector, -1) : vector;
        vector = ToFk5(from) is { } forth ? Array.ConvertAll(forth, row => Dot(row, vector)) : vector;
        vector = ToFk5(to) is { } back ? Transposed(back, vector) : vector;
        vector = to == Fk4 ? WithETerms(vector, 1) : vector;
        return new SkyDirection(
            ((Math.Atan2(vector[1], vector[0]) / Angle.RadiansPerDegree) + 360) % 360,
            Math.Atan2(vector[2], double.Hypot(vector[0], vector[1])) / Angle.RadiansPerDegree);
    }

    private static double[][]? ToFk5(string frame) => frame switch
    {
        Icrs => IcrsToFk5,
        Fk4 => Fk4ToFk5,
        Galactic => GalacticToFk5,
        _ => null,
    };

    private static double Dot(double[] a, double[] b) => (a[0] * b[0]) + (a[1] * b[1]) + (a[2] * b[2]);

    private static double[] Transposed(double[][] matrix, double[] vector) =>
        [.. Enumerable.Range(0, 3).Select(column => Dot(Array.ConvertAll(matrix, row => row[column]), vector))];

    private static double[] WithETerms(double[] vector, int sign) =>
        [.. vector.Zip(ETerms, (part, term) => part + (sign * (term - (Dot(vector, ETerms) * part))))];
}
