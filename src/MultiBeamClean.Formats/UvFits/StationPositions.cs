using MultiBeamClean.Formats.Fits;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>The geocentric, right-handed positions of the stations in an AN table.</summary>
internal static class StationPositions
{
    private const double LeastGeocentricMetres = 6e6;

    // Turned the wrong way, an array stands on end. No terrain makes the right way this much rougher.
    private const double LeastRoughnessRatio = 10;
    private const int LeastStationsToJudge = 4;

    public static double[][] Read(FitsTable table)
    {
        FitsHeader header = table.Header;
        double[] centre = [header.Number("ARRAYX") ?? 0, header.Number("ARRAYY") ?? 0, header.Number("ARRAYZ") ?? 0];
        double hand = header.Text("XYZHAND")?.Trim().ToUpperInvariant() == "LEFT" ? -1 : 1;
        double[] stored = table.Has("STABXYZ") ? table.Doubles("STABXYZ", 3) : new double[3 * table.RowCount];
        double[][] Placed(double radians)
        {
            (double sin, double cos) = Math.SinCos(radians);
            return [.. stored.Chunk(3).Select(double[] (xyz) =>
            {
                (double x, double y, double z) = double.IsFinite(xyz.Sum()) ? (xyz[0], hand * xyz[1], xyz[2]) : default;
                return Radius(xyz) > LeastGeocentricMetres
                    ? [x, y, z]
                    : [centre[0] + (x * cos) - (y * sin), centre[1] + (x * sin) + (y * cos), centre[2] + z];
            })];
        }

        // Offsets from an array centre should have their x axis in its meridian, but some writers do not turn them.
        double[][] turned = Placed(Math.Atan2(centre[1], centre[0])), unturned = Placed(0);
        return turned.Length >= LeastStationsToJudge && Roughness(turned) > LeastRoughnessRatio * Roughness(unturned)
            ? unturned
            : turned;
    }

    private static double Radius(double[] xyz) => double.Hypot(double.Hypot(xyz[0], xyz[1]), xyz[2]);

    private static double Roughness(double[][] positions) => positions.Max(Radius) - positions.Min(Radius);
}
