using System.Text.RegularExpressions;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Fits;

/// <summary>Sky images to and from FITS, with the four axes that radio imagers write.</summary>
internal static partial class FitsImageFile
{
    private const string ParameterList = "PARAMS";

    public static SkyImage Read(string path, Job? job = null)
    {
        using var file = FitsFile.Open(path, job);
        return Read(FindPlane(file));
    }

    public static SkyImage Read(FitsHdu hdu)
    {
        RequirePlane(hdu);
        float[] pixels = hdu.ReadPixels<float>();
        var grid = FitsGrid.Read(hdu);
        grid.Orient(pixels);
        return new SkyImage(grid.Geometry, pixels, ReadMetadata(hdu));
    }

    /// <summary>For masks, which may have no sky coordinates. Geometry is null then, and the pixels are as stored.</summary>
    public static (int Width, int Height, float[] Pixels, ImageGeometry? Geometry) ReadPixels(string path, Job? job = null)
    {
        using var file = FitsFile.Open(path, job);
        FitsHdu hdu = FindPlane(file);
        if (FitsAxis.AllOf(hdu, 0)[0].Name is "RA" or "DEC" or "GLON" or "ELON")
        {
            SkyImage image = Read(hdu);
            return (image.Width, image.Height, image.Pixels, image.Geometry);
        }

        RequirePlane(hdu);
        return ((int)hdu.Axes[0], (int)hdu.Axes[1], hdu.ReadPixels<float>(), null);
    }

    public static void Write(Stream stream, SkyImage image) => Write(new FitsWriter(stream), image);

    /// <summary>Writes the image as the next HDU, with any further cards, such as EXTNAME.</summary>
    public static void Write(FitsWriter writer, SkyImage image, FitsHeader? further = null) =>
        writer.WriteImage(HeaderOf(image.Geometry, image.Metadata).Append(further), image.Pixels, image.Width, image.Height, 1, 1);

    public static FitsHeader HeaderOf(ImageGeometry geometry, ImageMetadata metadata)
    {
        FitsHeader header = new FitsHeader()
            .Set("BUNIT", metadata.Unit).Set("BTYPE", metadata.Unit is ImageMetadata.JyPerBeam or ImageMetadata.JyPerPixel ? "Intensity" : null)
            .Set("BMAJ", metadata.Beam?.Major.Degrees, "[deg]").Set("BMIN", metadata.Beam?.Minor.Degrees, "[deg]").Set("BPA", metadata.Beam?.PositionAngle.Degrees, "[deg]")
            .Set("OBJECT", metadata.ObjectName).Set("TELESCOP", metadata.Telescope).Set("ORIGIN", FitsConventions.Origin).Set("IMAGEKND", metadata.Kind, "What the image shows")
            .Set("RADESYS", metadata.Frame).Set("EQUINOX", metadata.Frame == "ICRS" ? null : FitsConventions.EquinoxOf(metadata.Frame)).Set("LONPOLE", 180.0);
        FitsAxis.Write(header, 1, "RA---SIN", geometry.Centre.RaDegrees, geometry.CentreX + 1, -geometry.Cell.Degrees, "deg");
        FitsAxis.Write(header, 2, "DEC--SIN", geometry.Centre.DecDegrees, geometry.CentreY + 1, geometry.Cell.Degrees, "deg");

        // An axis cannot be left blank, so 0 Hz and a width of 1 Hz stand for "not known".
        FitsAxis.Write(header, 3, "FREQ", metadata.FrequencyHz ?? 0, 1, metadata.BandwidthHz is > 0 and double widthHz ? widthHz : 1, "Hz");
        FitsAxis.Write(header, 4, "STOKES", FitsConventions.CodeOf(metadata.Stokes), 1, 1);
        header.Set("SPECSYS", metadata.SpectralFrame);
        if (metadata.StartMjd is { } startMjd)
        {
            header.Set("DATE-OBS", FitsConventions.FormatDate(startMjd)).Set("MJD-OBS", startMjd).Set("TIMESYS", "UTC");
        }

        List<HeaderEntry> parameters = [.. metadata.Parameters.Where(entry => header[entry.Keyword] is null).DistinctBy(entry => entry.Keyword)];
        header.Set(ParameterList, parameters.Count == 0 ? null : string.Join(' ', parameters.Select(entry => entry.Keyword)));
        parameters.ForEach(entry => header.Set(entry.Keyword, entry.Value, entry.Comment));
        return header;
    }

    public static ImageMetadata ReadMetadata(FitsHdu hdu)
    {
        FitsHeader header = hdu.Header;
        List<FitsAxis> axes = FitsAxis.AllOf(hdu, 1);
        FitsAxis? frequency = axes.Find(axis => axis.Name == "FREQ" && axis.At(0) > 0);
        string unit = header.Text("BUNIT")?.Trim() ?? "";
        return new ImageMetadata
        {
            Kind = header.Text("IMAGEKND") ?? "image",
            Unit = unit.ToUpperInvariant() switch { "JY/BEAM" or "JY BEAM-1" or "BEAM-1 JY" => ImageMetadata.JyPerBeam, "JY/PIXEL" => ImageMetadata.JyPerPixel, _ => unit },
            Beam = ReadBeam(header),
            ObjectName = header.Text("OBJECT"),
            Telescope = header.Text("TELESCOP"),
            Stokes = axes.Find(axis => axis.Name == "STOKES") is not { } stokes ? Stokes.I : FitsConventions.StokesOf((int)Math.Round(stokes.At(0)))
                ?? throw new MultiBeamCleanException("UnsupportedImage", Invariant($"{hdu.Input.Path}: Stokes code {stokes.At(0)} is not I, Q, U, V or a parallel hand. Give an image of one of those.")),
            Frame = FitsConventions.Frame(header, FitsConventions.Equinox(header)),
            SpectralFrame = header.Text("SPECSYS")?.Trim(),
            StartMjd = header.Number("MJD-OBS") is > 0 and < 1e6 and double mjd ? mjd : FitsConventions.ParseDate(header.Text("DATE-OBS")),
            FrequencyHz = frequency?.At(0) * frequency?.HzPerUnit,
            BandwidthHz = frequency is null or { Step: 1, HzPerUnit: 1 } ? null : Math.Abs(frequency.Step) * frequency.HzPerUnit,
            Parameters = (header.Text(ParameterList) ?? "").Split(' ').Where(FitsCard.IsKeyword).Select(keyword => header[keyword]).OfType<FitsCard>()
                .Select(card => new HeaderEntry(card.Keyword, card.Value!, card.Comment)).ToList().AsReadOnly(),
        };
    }

    private static RestoringBeam? ReadBeam(FitsHeader header) => header.Number("BMAJ") is > 0 and double major
        ? new RestoringBeam(Angle.FromDegrees(major), Angle.FromDegrees(header.Number("BMIN") is > 0 and double minor ? minor : major), Angle.FromDegrees(header.Number("BPA") ?? 0))
        : header.History.Select(line => AipsBeam().Match(line)).LastOrDefault(match => match.Success)?.Groups.Values.Skip(1).Select(group => FitsCard.ParseNumber(group.Value)).ToArray()
            is [> 0 and double aipsMajor, > 0 and double aipsMinor, double aipsAngle]
            ? new RestoringBeam(Angle.FromDegrees(aipsMajor), Angle.FromDegrees(aipsMinor), Angle.FromDegrees(aipsAngle))
            : null;

    // AIPS keeps the beam in the history.
    [GeneratedRegex(@"AIPS +CLEAN +BMAJ= *(\S+) +BMIN= *(\S+) +BPA= *(\S+)")]
    private static partial Regex AipsBeam();

    private static FitsHdu FindPlane(FitsFile file) =>
        file.Hdus.FirstOrDefault(hdu => hdu.IsImage && hdu.Axes.Length >= 2) ?? throw new MultiBeamCleanException("NotAnImage", $"{file.Path}: " + (
            file.Primary.IsRandomGroups ? "this file holds visibilities, not an image. Read it with Import-Visibility."
            : file.Hdus.Any(hdu => hdu.Header.Flag("ZIMAGE") == true) ? "the image is tile-compressed. Unpack it with funpack."
            : "this FITS file holds no image. Check that it is the file you meant."));

    private static void RequirePlane(FitsHdu hdu)
    {
        if (hdu.Axes.Length < 2 || hdu.Axes.Skip(2).Any(length => length != 1))
        {
            throw new MultiBeamCleanException("UnsupportedImage", $"{hdu.Input.Path}: this is a cube of {string.Join(" x ", hdu.Axes)} pixels, not one plane. Extract a plane, such as with CASA's imsubimage.");
        }
    }
}
