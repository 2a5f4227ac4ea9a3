using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.MeasurementSet;

namespace MultiBeamClean.Tests.MeasurementSet;

public sealed class RealMeasurementSetTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [Theory]
    [InlineData("day2_TDEM0003_10s_norx_1src_1spw.ms", "EVLA")]
    [InlineData("X5707_1spw_1scan_10chan_1time_1bl_noatm.ms", "ALMA")]
    public void The_dirty_image_is_the_expected_one(string name, string telescope)
    {
        using var document = JsonDocument.Parse(File.ReadAllText(Outside.SharedFile("data/expected.json")));
        JsonElement expected = document.RootElement.GetProperty(name);
        double Number(string property) => expected.GetProperty(property).GetDouble();
        var set = VisibilitySet.Create(Unpack(name), Job.Default);

        Assert.Equal((telescope, Number("samples")), (set.Telescope, set.SampleCount));
        Assert.Equal(Number("firstMjd"), set.StartMjd, 1e-6);
        Assert.Equal(Number("firstHz"), set.MinFrequencyHz, 1.0);
        Assert.Equal(Number("lastHz"), set.MaxFrequencyHz, 1.0);
        Assert.Equal(Number("raDeg"), set.PhaseCentre.RaDegrees, 1e-8);
        Assert.Equal(Number("decDeg"), set.PhaseCentre.DecDegrees, 1e-8);

        double[][] pixels = expected.GetProperty("pixels").Deserialize<double[][]>()!;
        double cellRadians = Angle.FromArcsec(Number("cellArcsec")).Radians, peak = pixels.Max(pixel => Math.Abs(pixel[2]));
        Sample[] samples = [.. DirectSum.Samples(set.Source)];
        Assert.All(pixels, pixel => Assert.Equal(pixel[2], DirectSum.Dirty(samples, pixel[0] * cellRadians, pixel[1] * cellRadians), 1e-5 * peak));
    }

    // The second has 891 stamps, in 140 groups over 10 s apart and 147 over 1 s apart.
    [Theory]
    [InlineData("day2_TDEM0003_10s_norx_1src_1spw.ms", 9, 9)]
    [InlineData("hd142_b9cont_self_tav.ms", 140, 147)]
    public void Stamps_that_averaging_scattered_make_whole_integrations(string name, int least, int most) =>
        Assert.InRange(VisibilitySet.Create(Unpack(name), Job.Default).IntegrationCount, least, most);

    [Fact]
    public void A_lone_autocorrelation_is_refused()
    {
        IVisibilitySource source = Unpack("1090008640_birli.ms");
        Assert.Contains("no usable cross-correlations", Assert.Throws<MultiBeamCleanException>(() => VisibilitySet.Create(source, Job.Default)).Message);
    }

    public void Dispose() => folder.Dispose();

    private IVisibilitySource Unpack(string name)
    {
        using var archive = new GZipStream(File.OpenRead(Outside.SharedFile($"data/{name}.tar.gz")), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(archive, folder.Root, overwriteFiles: true);
        return MeasurementSetSource.Open(folder[name], new ImportOptions(), Job.Default);
    }
}
