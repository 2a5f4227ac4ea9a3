using MultiBeamClean.Instrument;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Fits;

/// <summary>
/// A primary beam as a FITS cube of power: two axes of angle, whose reference pixel is the antenna's axis, and one of
/// frequency. The second axis points at the zenith, and the first east when that is north.
/// </summary>
internal static class BeamCubeFile
{
    private static readonly string[] FirstAxes = ["RA", "L", "X", "PX", "AZ", "AZIMUTH"];
    private static readonly string[] SecondAxes = ["DEC", "M", "Y", "PY", "EL", "ELEVATION"];

    public static BeamModel Read(string path, Job? job = null)
    {
        MultiBeamCleanException Refuse(string cause) => new(
            "UnsupportedImage", $"{path}: {cause}. A primary beam is a cube of power, 1 at its peak, with axes such as "
            + "RA---SIN, DEC--SIN and FREQ, or L, M and FREQ.");
        using var file = FitsFile.Open(path, job);
        FitsHdu hdu = file.Hdus.FirstOrDefault(one => one.IsImage && one.Axes.Length >= 2)
            ?? throw Refuse("this FITS file holds no image");
        List<FitsAxis> axes = FitsAxis.AllOf(hdu, 0);
        FitsAxis? band = axes.Skip(2).FirstOrDefault(axis => axis.Name is "FREQ" or "FREQUENCY");
        bool IsAngle(FitsAxis axis, string[] names) => names.Contains(axis.Name) && axis.Length > 1;
        string? fault = !IsAngle(axes[0], FirstAxes) || !IsAngle(axes[1], SecondAxes)
                ? $"the first two axes are '{axes[0].Type}' and '{axes[1].Type}', which are not offsets on the sky"
            : band is null ? "it has no frequency axis"
            : axes.Skip(2).FirstOrDefault(axis => axis != band && axis.Length > 1) is { } other
                ? Invariant($"axis {other.Number} ('{other.Type}') has {other.Length} planes")
            : !(Math.Min(band.At(0), band.At((int)band.Length - 1)) > 0 && band.Step != 0)
                ? "its frequencies are not above zero"
            : IsRotated(hdu.Header) ? "its axes are rotated"
            : hdu.Axes.Aggregate(1.0, (product, length) => product * length) > CubePattern.MostValues
                ? Invariant($"it has more than the {CubePattern.MostValues:N0} values that a beam may have")
            : null;
        if (fault is not null)
        {
            throw Refuse(fault);
        }

        CubeAxis AxisOf(FitsAxis axis)
        {
            double radians = axis.Step * Angle.RadiansPerDegree * axis.Unit switch
            {
                "" or "DEG" or "DEGREE" or "DEGREES" => 1,
                "ARCMIN" => 1 / 60.0,
                "ARCSEC" => 1 / 3600.0,
                "RAD" => 1 / Angle.RadiansPerDegree,
                _ => throw Refuse($"the unit '{axis.Unit}' of axis '{axis.Type}' is not an angle"),
            };

            // Offsets are zero on the antenna's axis, and sky coordinates have their reference pixel there.
            double centre = axis.Pixel - 1 - (axis.Name is "RA" or "DEC" ? 0 : axis.Value / axis.Step);
            int n = axis.Number;
            bool hasStep = (hdu.Header[Invariant($"CDELT{n}")] ?? hdu.Header[Invariant($"CD{n}_{n}")]) is not null;
            return !hasStep || radians == 0 ? throw Refuse($"axis '{axis.Type}' has no pixel size")
                : centre > 0 && centre < axis.Length - 1 ? new CubeAxis((int)axis.Length, centre, radians)
                : throw Refuse($"the centre of axis '{axis.Type}' is outside the image");
        }

        (CubeAxis side, CubeAxis up) = (AxisOf(axes[0]), AxisOf(axes[1]));
        float[][] planes = [.. hdu.ReadPixels<float>()
            .Select(power => float.IsNaN(power) ? 0 : power).Chunk(side.Count * up.Count)];
        if (Array.Find(planes, plane => plane.Max() is < 0.5f or > 1.5f || plane.Min() < -0.01f) is { } bad)
        {
            throw Refuse(Invariant($"a plane runs from {bad.Min():G3} to {bad.Max():G3}"));
        }

        double[] frequenciesHz = [.. planes.Select((_, plane) => band!.At(plane) * band.HzPerUnit)];
        Array.Sort(frequenciesHz, planes);
        double halfStepHz = Math.Abs(band!.Step) * band.HzPerUnit / 2;
        var pattern = new CubePattern(side, up, frequenciesHz, [.. planes.SelectMany(plane => plane)]);
        return new BeamModel(
            Path.GetFileName(path), pattern, (frequenciesHz[0] - halfStepHz, frequenciesHz[^1] + halfStepHz));
    }

    private static bool IsRotated(FitsHeader header) =>
        ((string[])["CROTA2", "PC1_2", "PC2_1", "CD1_2", "CD2_1"]).Any(keyword => (header.Number(keyword) ?? 0) != 0);
}
