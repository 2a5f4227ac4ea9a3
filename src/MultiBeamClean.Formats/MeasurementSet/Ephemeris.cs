using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>The path of a moving field. Its PHASE_DIR is then an offset from this.</summary>
internal static class Ephemeris
{
    private const string Remedy = "Give the field a fixed position first, such as with CASA's fixplanets.";

    /// <summary>Null if the field follows none.</summary>
    /// <param name="isAtOrigin">
    /// Whether PHASE_DIR is zero. Many writers leave EPHEMERIS_ID at 0 and mean nothing by it.
    /// </param>
    public static (SkyDirection Centre, string Frame)? At(
        Table fields, int field, double mjd, bool isAtOrigin, string origin)
    {
        using var files = new OpenFiles();
        if (fields.OptionalColumn("EPHEMERIS_ID")?.Scalar<int>(files, field) is not (>= 0 and int number))
        {
            return null;
        }

        MultiBeamCleanException Refusal(string cause) =>
            new("UnsupportedEphemeris", $"{origin}: the field follows an ephemeris {cause}. {Remedy}");
        string? folder = Directory.EnumerateDirectories(fields.Folder, FormattableString.Invariant($"EPHEM{number}_*"))
            .Order().FirstOrDefault();
        if (folder is null)
        {
            return isAtOrigin ? throw Refusal("that is missing from the FIELD folder") : null;
        }

        Table? table = Table.Exists(folder) ? Table.Open(folder) : null;
        if (table is null || !table.Has("MJD") || !table.Has("RA") || !table.Has("DEC"))
        {
            throw Refusal("that has no columns MJD, RA and DEC");
        }

        // Tables that name no frame are from before CASA 4, and hold apparent positions.
        string frame = table.Keywords.Text("posrefsys")?.ToUpperInvariant() switch
        {
            { } name when name.Contains("J2000", StringComparison.Ordinal) => "FK5",
            { } name when name.Contains("ICR", StringComparison.Ordinal) => "ICRS",
            { } name when name.Contains("B1950", StringComparison.Ordinal) => "FK4",
            _ => throw Refusal("that is not in ICRS, J2000 or B1950"),
        };
        var times = new double[table.RowCount];
        table.Column("MJD").Read(files, 0, CellShape.Scalar, times.AsSpan());
        int later = Math.Max(1, Array.FindIndex(times, time => time >= mjd));
        if (times.Length < 2 || !(times[later - 1] <= mjd && mjd <= times[later] && times[later - 1] < times[later]))
        {
            throw Refusal("that does not cover the time of the data");
        }

        double share = (mjd - times[later - 1]) / (times[later] - times[later - 1]);
        double Between(string name)
        {
            Column column = table.Column(name);
            (double from, double to) = (column.Scalar<double>(files, later - 1), column.Scalar<double>(files, later));
            return from + (share * Math.IEEERemainder(to - from, 360));
        }

        var centre = new SkyDirection((Between("RA") + 360) % 360, Between("DEC"));
        return double.IsFinite(centre.RaDegrees) && Math.Abs(centre.DecDegrees) <= 90
            ? (centre, frame)
            : throw Refusal("that is damaged");
    }
}
