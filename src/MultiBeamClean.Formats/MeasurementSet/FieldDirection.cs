using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>The phase centre of a field, in a frame that a FITS header can name.</summary>
internal static class FieldDirection
{
    // The frames that a column of codes means, unless it brings its own list.
    private static readonly string[] FramesByCode =
    [
        "J2000", "JMEAN", "JTRUE", "APP", "B1950", "B1950_VLA", "BMEAN", "BTRUE", "GALACTIC", "HADEC", "AZEL", "AZELSW", "AZELGEO", "AZELSWGEO",
        "JNAT", "ECLIPTIC", "MECLIPTIC", "TECLIPTIC", "SUPERGAL", "ITRF", "TOPO", "ICRS",
    ];

    private static readonly string[] PointingColumns = ["REFERENCE_DIR", "DELAY_DIR"];

    /// <param name="uvwFrame">The frame that the UVW column claims. Most writers leave it at ITRF while they store J2000.</param>
    public static (SkyDirection Centre, SkyDirection Pointing, string Frame) Read(
        Table fields, int field, double startMjd, string? uvwFrame, string origin, Job job)
    {
        using var files = new OpenFiles();
        Column column = fields.Column("PHASE_DIR");
        double[] terms = column.Cell<double>(files, field);
        double degreesPerUnit = DegreesPerUnit(column);
        if (terms.Length < 2 || !double.IsFinite(terms[0] * degreesPerUnit) || !(Math.Abs(terms[1] * degreesPerUnit) <= 90.000001))
        {
            throw new MultiBeamCleanException("InvalidMeasurementSet", $"{origin}: the field has no valid PHASE_DIR. Check the step that wrote it.");
        }

        if (terms.Skip(2).Any(rate => rate != 0))
        {
            job.Warn($"{origin}: the phase centre moves. Images follow it, so offsets from their centre hold, but their RA and Dec do not.");
        }

        (double longitude, double latitude) = (terms[0] * degreesPerUnit, Math.Clamp(terms[1] * degreesPerUnit, -90, 90));
        if (Ephemeris.At(fields, field, startMjd, (longitude, latitude) == (0, 0), origin) is var (body, bodyFrame))
        {
            (double east, double north) = (longitude * Angle.RadiansPerDegree, latitude * Angle.RadiansPerDegree);
            SkyDirection start = body.Offset(Math.Sin(east), Math.Cos(east) * Math.Sin(north));
            job.Warn($"{origin}: the field follows an ephemeris. Images follow it too, and have the RA and Dec "
                + $"of the first integration, {start}.");
            return (start, start, bodyFrame);
        }

        var centre = new SkyDirection(((longitude % 360) + 360) % 360, latitude);
        (centre, string name) = FrameName(fields, column, field, files).ToUpperInvariant() switch
        {
            "J2000" => (centre, "FK5"),
            "ICRS" => (centre, "ICRS"),
            "B1950" or "B1950_VLA" => (centre, "FK4"),
            "GALACTIC" when uvwFrame != "GALACTIC" => (FromGalactic(centre), "FK5"),
            var frame => throw new MultiBeamCleanException(
                "UnsupportedFrame", $"{origin}: the phase centre is in the frame {frame}, not J2000, ICRS or B1950. Move it to a J2000 position with CASA's phaseshift or WSClean's chgcentre."),
        };
        return (centre, Pointing(fields, field, centre), name);
    }

    /// <summary>Where the dishes pointed: tools that move the phase centre leave the other directions alone.</summary>
    private static SkyDirection Pointing(Table fields, int field, SkyDirection centre)
    {
        using var files = new OpenFiles();
        string frame = FrameName(fields, fields.Column("PHASE_DIR"), field, files).ToUpperInvariant();
        foreach (Column column in PointingColumns.Select(fields.OptionalColumn).OfType<Column>())
        {
            string own = FrameName(fields, column, field, files).ToUpperInvariant();
            if (column.Cell<double>(files, field) is [var longitude, var latitude, ..]
                && (longitude, latitude) != (0, 0)
                && (own == frame || (own, frame) is ("J2000" or "ICRS", "J2000" or "ICRS")))
            {
                double scale = DegreesPerUnit(column);
                var read = new SkyDirection(((longitude * scale % 360) + 360) % 360, latitude * scale);
                SkyDirection pointing = own == "GALACTIC" ? FromGalactic(read) : read;
                if (Math.Abs(read.DecDegrees) <= 90 && centre.CosinesOf(pointing).N > 0)
                {
                    return pointing;
                }
            }
        }

        return centre;
    }

    private static double DegreesPerUnit(Column column) =>
        column.Keywords.Texts("QuantumUnits") is ["deg", ..] ? 1 : 1 / Angle.RadiansPerDegree;

    private static string FrameName(Table fields, Column directions, int field, OpenFiles files)
    {
        Keywords measure = directions.Keywords.Record("MEASINFO");
        if (measure.Text("VarRefCol") is not { } name)
        {
            return measure.Text("Ref") ?? "J2000";
        }

        Column frames = fields.Column(name);
        if (frames.Type == CellType.String)
        {
            return frames.Text(files, field);
        }

        int code = frames.Scalar<int>(files, field);
        List<int> codes = measure.Integers("TabRefCodes");
        return (codes.Count > 0 ? measure.Texts("TabRefTypes").ElementAtOrDefault(codes.IndexOf(code)) : FramesByCode.ElementAtOrDefault(code))
            ?? FormattableString.Invariant($"number {code}");
    }

    private static SkyDirection FromGalactic(SkyDirection galactic)
    {
        const double PoleRaDegrees = 192.8594812, PoleDecDegrees = 27.1282512, CelestialPoleLongitudeDegrees = 122.9319186;
        (double sinPole, double cosPole) = Math.SinCos(PoleDecDegrees * Angle.RadiansPerDegree);
        (double sinB, double cosB) = Math.SinCos(galactic.DecDegrees * Angle.RadiansPerDegree);
        (double sinL, double cosL) = Math.SinCos((CelestialPoleLongitudeDegrees - galactic.RaDegrees) * Angle.RadiansPerDegree);
        (double x, double y, double z) = ((cosPole * sinB) - (sinPole * cosB * cosL), cosB * sinL, (sinPole * sinB) + (cosPole * cosB * cosL));
        return new SkyDirection((PoleRaDegrees + (Math.Atan2(y, x) / Angle.RadiansPerDegree)) % 360, Math.Atan2(z, double.Hypot(x, y)) / Angle.RadiansPerDegree);
    }
}
