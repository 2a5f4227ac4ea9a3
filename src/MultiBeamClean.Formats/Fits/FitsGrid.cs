using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Fits;

/// <summary>An image's world coordinates as our grid, and the mirroring that brings its pixels on to that.</summary>
internal sealed record FitsGrid(ImageGeometry Geometry, bool FlipsX, bool FlipsY)
{
    private const double MostErrorPixels = 0.05;

    public static FitsGrid Read(FitsHdu hdu)
    {
        MultiBeamCleanException Refuse(string cause) => new(
            "UnsupportedImage", $"{hdu.Input.Path}: {cause}. Regrid it to square pixels in RA---SIN and DEC--SIN with north up, such as with CASA's imregrid.");
        double DegreesPerUnit(FitsAxis axis) => axis.Unit switch
        {
            "" or "DEG" or "DEGREE" or "DEGREES" => 1,
            "ARCMIN" => 1 / 60.0,
            "ARCSEC" => 1 / 3600.0,
            "MAS" => 1 / 3.6e6,
            "RAD" => 1 / Angle.RadiansPerDegree,
            _ => throw Refuse($"the unit '{axis.Unit}' of a sky axis is not an angle"),
        };

        FitsHeader header = hdu.Header;
        if (FitsAxis.AllOf(hdu, 0) is not [{ Name: "RA" } ra, { Name: "DEC" } dec, ..])
        {
            throw Refuse($"the first two axes are '{header.Text("CTYPE1")}' and '{header.Text("CTYPE2")}', not right ascension and declination");
        }

        double[] matrix = Matrix(header, ra, dec) ?? throw Refuse("the header gives no pixel size");
        double stepX = matrix[0] * DegreesPerUnit(ra), stepY = matrix[3] * DegreesPerUnit(dec), cellDegrees = Math.Abs(stepY);
        double reachPixels = double.Hypot(Math.Max(Math.Abs(ra.Pixel), Math.Abs(ra.Length - ra.Pixel)), Math.Max(Math.Abs(dec.Pixel), Math.Abs(dec.Length - dec.Pixel)));
        double raDegrees = ra.Value * DegreesPerUnit(ra) % 360;
        var centre = new SkyDirection(raDegrees < 0 ? raDegrees + 360 : raDegrees, dec.Value * DegreesPerUnit(dec));
        double poleTurn = 2 * Math.Abs(Math.Sin(((header.Number("LONPOLE") ?? 180) - 180) * Angle.RadiansPerDegree / 2));
        if ((Math.Max(Math.Abs(matrix[1] / matrix[3]), Math.Abs(matrix[2] / matrix[0])) + poleTurn) * reachPixels > MostErrorPixels)
        {
            throw Refuse("the image is rotated on the sky");
        }

        if (!(cellDegrees is > 0 and < 180 && Math.Abs(centre.DecDegrees) <= 90 && double.IsFinite(centre.RaDegrees)))
        {
            throw header.Corrupt("the pixel size or the declination is impossible");
        }

        if (!(Math.Abs((Math.Abs(stepX) / cellDegrees) - 1) * reachPixels <= MostErrorPixels))
        {
            throw Refuse(Invariant($"the pixels are not square ({Angle.FromDegrees(Math.Abs(stepX))} by {Angle.FromDegrees(cellDegrees)})"));
        }

        string projection = ra.Type[2..].TrimStart('-');
        double errorPixels = reachPixels * RelativeError(header, projection, reachPixels * cellDegrees * Angle.RadiansPerDegree, centre);
        if (!(errorPixels <= MostErrorPixels))
        {
            throw Refuse(Invariant($"its projection ({(projection == "SIN" ? "slant SIN" : ra.Type)}) would misplace pixels if read as plain SIN"));
        }

        var geometry = new ImageGeometry((int)ra.Length, (int)dec.Length, Angle.FromDegrees(cellDegrees), centre)
        {
            CentreX = stepX > 0 ? ra.Length - ra.Pixel : ra.Pixel - 1,
            CentreY = stepY < 0 ? dec.Length - dec.Pixel : dec.Pixel - 1,
        };
        return new FitsGrid(geometry, stepX > 0, stepY < 0);
    }

    public void Orient(float[] pixels)
    {
        // Reversing everything mirrors both axes.
        if (FlipsY)
        {
            Array.Reverse(pixels);
        }

        for (int y = 0; FlipsX != FlipsY && y < Geometry.Height; y++)
        {
            Array.Reverse(pixels, y * Geometry.Width, Geometry.Width);
        }
    }

    /// <summary>The CD matrix, row by row, from whichever of the three conventions the header uses.</summary>
    private static double[]? Matrix(FitsHeader header, FitsAxis ra, FitsAxis dec)
    {
        (int Row, int Column)[] places = [(1, 1), (1, 2), (2, 1), (2, 2)];
        double?[] cd = Array.ConvertAll(places, at => header.Number(Invariant($"CD{at.Row}_{at.Column}")));
        if (cd.Any(element => element is not null))
        {
            return Array.ConvertAll(cd, element => element ?? 0);
        }

        double?[] pc = Array.ConvertAll(places, at => header.Number(Invariant($"PC{at.Row}_{at.Column}"))
            ?? header.Number(Invariant($"PC0{at.Row}_0{at.Column}")) ?? header.Number(Invariant($"PC00{at.Row}00{at.Column}")));
        if (pc.Any(element => element is not null))
        {
            return [ra.Step * (pc[0] ?? 1), ra.Step * (pc[1] ?? 0), dec.Step * (pc[2] ?? 0), dec.Step * (pc[3] ?? 1)];
        }

        (double sin, double cos) = Math.SinCos((header.Number("CROTA2") ?? 0) * Angle.RadiansPerDegree);
        return header["CDELT1"] is null || header["CDELT2"] is null ? null : [ra.Step * cos, -dec.Step * sin, ra.Step * sin, dec.Step * cos];
    }

    /// <summary>A bound on how far a projection departs from SIN at a radius, as a fraction of that radius.</summary>
    private static double RelativeError(FitsHeader header, string projection, double radiusRadians, SkyDirection centre)
    {
        double tanDec = Math.Abs(Math.Tan(centre.DecDegrees * Angle.RadiansPerDegree));
        return projection switch
        {
            "SIN" => radiusRadians / 2 * double.Hypot(header.Number("PV2_1") ?? 0, header.Number("PV2_2") ?? 0),
            "NCP" => radiusRadians / 2 / tanDec,
            "TAN" or "ARC" or "STG" or "ZEA" => radiusRadians * radiusRadians / 2,
            "CAR" or "SFL" or "GLS" or "MER" or "AIT" => radiusRadians * (1 + tanDec),
            _ => double.PositiveInfinity,
        };
    }
}
