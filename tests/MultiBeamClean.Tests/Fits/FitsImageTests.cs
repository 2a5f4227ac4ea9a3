using System.Globalization;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Tests.UvFits;

namespace MultiBeamClean.Tests.Fits;

public sealed class FitsImageTests : IDisposable
{
    private static readonly string Hostile = "'/ END\n\\u0041 ηé😀 &" + new string('\'', 70) + new string('x', 90) + "& ";

    private static readonly SkyImage Image = new(
        new ImageGeometry(6, 4, Angle.FromDegrees(0.5), new SkyDirection(0.2, -70)),
        [float.NaN, .. Enumerable.Range(1, 23).Select(value => value / 7f)],
        new ImageMetadata
        {
            Kind = "restored",
            ObjectName = Hostile,
            Stokes = Stokes.V,
            StartMjd = 60000.123456789,
            FrequencyHz = 6e9,
            BandwidthHz = 2e9,
            Beam = new RestoringBeam(Angle.FromDegrees(2), Angle.FromDegrees(1), Angle.FromDegrees(-32)),
            Parameters = [new("GAIN", 1e-7, "Loop gain"), new("WHOLE", 2.0, ""), new("NITER", 2000L, "Größe"), new("AUTO", true, ""), new("MASK", Hostile, "")],
        });

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void An_image_comes_back_as_it_was()
    {
        SkyImage back = FitsImageFile.Read(Save());
        Assert.Equal(Image.Geometry, back.Geometry);
        Assert.Equal(Image.Pixels, back.Pixels);
        Assert.Equal(Image.Metadata.Parameters, back.Metadata.Parameters);
        Assert.Equal(Image.Metadata, back.Metadata with { Parameters = Image.Metadata.Parameters });
    }

    [Fact]
    public void Outside_readers_agree_on_the_header_and_the_sky()
    {
        string path = Save();
        Assert.Contains("0 warning(s) and 0 error(s)", Outside.Tool("fitsverify", path));
        string[] world = Outside.Python("astropy", """
            import sys, warnings
            from astropy.io import fits
            from astropy.wcs import WCS
            warnings.simplefilter('ignore')
            print(*WCS(fits.getheader(sys.argv[1])).celestial.wcs_pix2world(5, 0, 0))
            """, path).Split(' ');
        SkyDirection expected = Image.Geometry.Centre.Offset(Image.Geometry.LOf(5), Image.Geometry.MOf(0));
        Assert.Equal(expected.RaDegrees, double.Parse(world[0], CultureInfo.InvariantCulture), 1e-10);
        Assert.Equal(expected.DecDegrees, double.Parse(world[1], CultureInfo.InvariantCulture), 1e-10);
    }

    [Fact]
    public void Tables_and_further_images_come_back()
    {
        OutputFiles.WriteOne(folder["a"], false, stream =>
        {
            var writer = new FitsWriter(stream);
            writer.WriteTable("ROWS", [FitsColumn.Of("X", new[] { 1.5, 2, 3, 4 }, "Jy", 2), FitsColumn.Of("N", new[] { -1, 7 }), FitsColumn.Of("NAME", [Hostile, ""])]);
            FitsImageFile.Write(writer, Image, new FitsHeader().Set("EXTNAME", "SKY"));
        });
        using var file = FitsFile.Open(folder["a"]);
        FitsTable table = file.Require("rows").ReadTable();
        Assert.Equal([1.5, 2, 3, 4], table.Doubles("x"));
        Assert.Equal([-1, 7], table.Integers("N"));
        Assert.Equal([Hostile, ""], table.Strings("NAME"));
        Assert.Equal(Image.Pixels, FitsImageFile.Read(folder["a"]).Pixels);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, -1)]
    [InlineData(-1, -1)]
    public void Scaled_and_mirrored_images_keep_their_sky(int signX, int signY)
    {
        SkyImage image = FitsImageFile.Read(Foreign(("CD1_1", signX * 0.001), ("CD2_2", signY * 0.001)));
        Assert.Equal(10 + (0.5 * 6), image.GetValue(Angle.FromDegrees(signX * 0.002), Angle.FromDegrees(signY * 0.001)));
        Assert.Equal(float.NaN, image.GetValue(default, default));
    }

    [Theory]
    [InlineData("CROTA2", 20, "rotated")]
    [InlineData("PC1_2", 0.3, "rotated")]
    [InlineData("CDELT1", -0.002, "not square")]
    [InlineData("PV2_2", 5000, "misplace")]
    [InlineData("NAXIS3", 2, "cube")]
    [InlineData("CTYPE1", "GLON-SIN", "right ascension")]
    public void What_would_be_misplaced_is_refused(string keyword, object value, string cause) =>
        Assert.Contains(cause, Assert.Throws<MultiBeamCleanException>(() => FitsImageFile.Read(Foreign((keyword, value)))).Message);

    [Fact]
    public void A_mask_needs_no_coordinates() => Assert.Equal([float.NaN, 11, 11.5f, 12, 12.5f, 13], FitsImageFile.ReadPixels(Foreign(("CTYPE1", ""), ("CTYPE2", ""))).Pixels);

    private string Save()
    {
        OutputFiles.WriteOne(folder["image.fits"], false, stream => FitsImageFile.Write(stream, Image));
        return folder["image.fits"];
    }

    private string Foreign(params (string Key, object Value)[] changes)
    {
        (string Key, object Value)[] usual =
        [
            ("BITPIX", 8), ("NAXIS", 3), ("NAXIS1", 3), ("NAXIS2", 2), ("NAXIS3", 1), ("BSCALE", 0.5), ("BZERO", 10), ("BLANK", 1),
            ("CTYPE1", "RA---SIN"), ("CTYPE2", "DEC--SIN"), ("CRPIX1", 1), ("CRPIX2", 1), ("CDELT1", -0.001), ("CDELT2", 0.001),
        ];
        File.WriteAllBytes(folder["foreign"], [.. UvFile.Header([("SIMPLE", true), .. changes.UnionBy(usual, card => card.Key)]), 1, 2, 3, 4, 5, 6, .. new byte[2874]]);
        return folder["foreign"];
    }
}
