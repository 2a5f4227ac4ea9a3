using System.Text;
using System.Text.Json;
using MultiBeamClean.Formats;

namespace MultiBeamClean.Tests.UvFits;

public sealed class UvFitsReadingTests : IDisposable
{
    private static readonly Dictionary<string, UvFile> Forms = new()
    {
        ["clean"] = new(),
        ["UU--"] = new() { Suffix = "--" },
        ["UU---SIN"] = new() { Suffix = "---SIN" },
        ["one DATE"] = new() { DateCount = 1 },
        ["2048 baselines"] = new() { Baselines = "2048", Numbers = [1, 2, 300, 900] },
        ["mixed baselines"] = new() { Baselines = "mixed", Numbers = [3, 9, 27, 200] },
        ["subarrays"] = new() { HasSubarrays = true },
        ["no IF axis"] = new() { Axes = ["COMPLEX", "STOKES", "FREQ", "RA", "DEC"] },
        ["unnamed IF axis"] = new() { Axes = ["COMPLEX", "STOKES", "FREQ", "", "RA", "DEC"] },
        ["axis order"] = new() { Axes = ["IF", "DEC", "FREQ", "COMPLEX", "RA", "STOKES"] },
        ["descending"] = new() { Descends = true, ReferenceChannel = 2 },
        ["CRPIX"] = new() { ReferenceChannel = -4 },
        ["linear feeds"] = new() { FirstProduct = -5 },
        ["8 bits, ANTENNA1"] = new() { Bitpix = 8, Baselines = "antennas" },
        ["16 bits"] = new() { Bitpix = 16 },
        ["32 bits"] = new() { Bitpix = 32 },
        ["64 bits"] = new() { Bitpix = 64 },
        ["doubles"] = new() { Bitpix = -64 },
        ["two sources"] = new() { HasTwoSources = true },
        ["gzip"] = new() { IsGzipped = true },
        ["bad rows"] = new() { HasBadRows = true },
    };

    private readonly TemporaryFolder folder = new();
    private readonly List<string> warnings = [];

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(FormNames))]
    public void Every_form_gives_the_same_samples(string name)
    {
        UvFile form = Forms[name];
        VisibilitySet set = Import(form.Save(folder["data"]), new ImportOptions("target"));
        SampleAssert.Same(UvFile.Truth, set.Source);
        Assert.Equal(new SkyDirection(150, 40), set.PhaseCentre);
        Assert.Equal(Enumerable.Range(1, form.HasSubarrays ? 2 : 1).SelectMany(subarray => form.Numbers.Select(number => $"S{subarray}A{number}")), set.Antennas.Select(antenna => antenna.Name));
        Assert.Equal(form.HasBadRows ? (6, 1) : (0L, 0L), (set.NonFiniteCount, set.Survey.AutocorrelationCount));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("vlba-m87.uvfits")]
    [InlineData("eht-sgra.uvfits")]
    [InlineData("mwa-wide-field.uvfits")]
    public void Real_files_give_the_expected_image(string name)
    {
        using var all = JsonDocument.Parse(File.ReadAllText(Outside.SharedFile("data/expected.json")));
        double Expected(string key) => all.RootElement.GetProperty(name).GetProperty(key).GetDouble();
        VisibilitySet set = Import(Outside.SharedFile($"data/{name}"));
        Assert.Equal(Expected("samples"), set.SampleCount);
        Assert.Equal(Expected("firstMjd"), set.StartMjd, 1e-6);
        Assert.Equal((Expected("firstHz"), Expected("lastHz")), (set.MinFrequencyHz, set.MaxFrequencyHz));
        Assert.Equal(Expected("raDeg"), set.PhaseCentre.RaDegrees, 1e-8);
        Assert.Equal(Expected("decDeg"), set.PhaseCentre.DecDegrees, 1e-8);
        double cell = Angle.FromArcsec(Expected("cellArcsec")).Radians;
        double[][] pixels = all.RootElement.GetProperty(name).GetProperty("pixels").Deserialize<double[][]>()!;
        Assert.All(pixels, pixel => Assert.Equal(pixel[2], DirectSum.Dirty(DirectSum.Samples(set.Source), pixel[0] * cell, pixel[1] * cell), 1e-5 * pixels.Max(other => other[2])));
    }

    [Theory]
    [InlineData("mwa-all-flagged.uvfits", "all data are flagged")]
    [InlineData("paper-cross-hand.uvfits", "Stokes I cannot be formed from XY")]
    public void Real_files_with_nothing_to_image_say_why(string name, string cause)
    {
        string path = Outside.SharedFile($"data/{name}");
        Assert.Contains(cause, Assert.Throws<MultiBeamCleanException>(() => Import(path)).Message);
    }

    [Fact]
    public void Flags_touch_only_what_they_name()
    {
        string path = new UvFile { MoreTables = UvFile.Flags(4, 11f / 64, 11f / 64, 2, 2, 3, 0x40) }.Save(folder["data"]);
        SampleAssert.Same(UvFile.Truth.Where((_, at) => !(at / 6 is 8 or 10 or 11 && at % 6 >= 4)), Import(path).Source);
        Assert.Equal(0, Import(path, new ImportOptions(Stokes: Stokes.RR)).FlaggedCount);
    }

    [Fact]
    public void Stokes_V_is_half_the_difference_of_the_hands() => SampleAssert.Same(
        UvFile.Truth.Select(sample => sample with { Value = new ComplexFloat(0.25f, 0) }), Import(new UvFile().Save(folder["data"]), new ImportOptions(Stokes: Stokes.V)).Source);

    [Fact]
    public void Calibration_tables_get_a_warning()
    {
        Import(new UvFile { MoreTables = UvFile.Table("AIPS SN", 1, ("TIME", "1D", [0.0])) }.Save(folder["data"]));
        Assert.Contains("(SN) are not applied", Assert.Single(warnings));
    }

    [Fact]
    public void Several_sources_are_listed() =>
        Assert.Contains("Cal (2), Target (7).", Assert.Throws<MultiBeamCleanException>(() => Import(Forms["two sources"].Save(folder["data"]))).Message);

    [Fact]
    public void What_is_not_visibilities_is_named()
    {
        byte[] clean = new UvFile().ToBytes();
        byte[] With(string key, long value)
        {
            byte[] bytes = [.. clean];
            Encoding.ASCII.GetBytes($"{value,20}").CopyTo(bytes, Encoding.Latin1.GetString(clean).IndexOf(key, StringComparison.Ordinal) + 10);
            return bytes;
        }

        Assert.All(new[] { 100, 3000, 7000, clean.Length - 2900, clean.Length - 2879 }, length => Assert.Equal("TruncatedFile", ErrorOf(clean[..length])));
        Assert.Equal("NotFits", ErrorOf([]));
        Assert.Equal("NotVisibilities", ErrorOf([.. UvFile.Header(("SIMPLE", true), ("BITPIX", 8), ("NAXIS", 2), ("NAXIS1", 2), ("NAXIS2", 2)), .. new byte[2880]]));
        Assert.Equal("UnsupportedFormat", ErrorOf([.. UvFile.Header(("SIMPLE", true), ("BITPIX", 8), ("NAXIS", 0), ("GROUPS", true)), .. UvFile.Table("UV_DATA", 1, ("FLUX", "1E", [0f]))]));
        Assert.Equal("TruncatedFile", ErrorOf(With("GCOUNT", 2_000_000_000)));
        Assert.All(["GCOUNT", "PCOUNT", "NAXIS ", "NAXIS4"], key => Assert.Equal("CorruptFile", ErrorOf(With(key, long.MaxValue))));
        Assert.Equal("CorruptFile", ErrorOf(With("NAXIS4", -1)));
    }

    [Fact]
    public void A_file_that_changes_or_vanishes_is_noticed()
    {
        IVisibilitySource source = VisibilityFiles.Open(new UvFile().Save(folder["data"]), new ImportOptions(), Job.Default);
        File.SetLastWriteTimeUtc(folder["data"], DateTime.UnixEpoch);
        Assert.Equal("FileChanged", Assert.Throws<MultiBeamCleanException>(() => source.ReadBlock(0)).ErrorId);
        File.Delete(folder["data"]);
        Assert.Equal("FileChanged", Assert.Throws<MultiBeamCleanException>(() => source.ReadBlock(0)).ErrorId);
    }

    [Fact]
    public void Mutated_files_are_read_or_refused_in_little_memory()
    {
        var random = new Random(117);
        string[] values = ["0", "-1", "1", "2", "7", "999", "65536", "2147483647", "9223372036854775807", "1E308", "-1E308", "0.5", "T", "''", "'9999999J'", "'0D'", "'8A'", "'1X'", "'FREQ'"];
        byte[][] originals = [new UvFile { HasBadRows = true, HasSubarrays = true }.ToBytes(), new UvFile { HasTwoSources = true, Bitpix = 16 }.ToBytes(), File.ReadAllBytes(Forms["gzip"].Save(folder["data"]))];
        HashSet<string?> outcomes = [];
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] bytes = [.. originals[trial % 3]];
            int[] cards = [.. Enumerable.Range(0, bytes.Length / 80).Where(card => bytes[(card * 80) + 8] == '=')];
            for (int change = random.Next(3); change >= 0; change--)
            {
                if (cards.Length > 0 && random.Next(2) == 0)
                {
                    Encoding.ASCII.GetBytes(values[random.Next(values.Length)].PadLeft(20)).CopyTo(bytes, (cards[random.Next(cards.Length)] * 80) + 10);
                }
                else
                {
                    // Headers and tables start on a multiple of 2880 bytes, and are mostly padding further on.
                    random.NextBytes(bytes.AsSpan(Math.Min(bytes.Length - 4, (random.Next((bytes.Length / 2880) + 1) * 2880) + random.Next(random.Next(2) == 0 ? 60 : 2880)), 4));
                }
            }

            long before = GC.GetAllocatedBytesForCurrentThread();
            outcomes.Add(ErrorOf(random.Next(10) == 0 ? bytes[..random.Next(bytes.Length)] : bytes));
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20 << 20);
        }

        Assert.Superset(new HashSet<string?> { null, "CorruptFile", "TruncatedFile" }, outcomes);
    }

    private string? ErrorOf(byte[] bytes)
    {
        File.WriteAllBytes(folder["bad"], bytes);
        try
        {
            Assert.NotEqual(default, Import(folder["bad"], new ImportOptions("Target")).EndTime);
            return null;
        }
        catch (MultiBeamCleanException exception)
        {
            Assert.StartsWith(folder["bad"], exception.Message);
            return exception.ErrorId;
        }
    }

    private VisibilitySet Import(string path, ImportOptions? options = null)
    {
        var job = new Job { Warn = warnings.Add, ThreadCount = 1 };
        return VisibilitySet.Create(VisibilityFiles.Open([path], options ?? new ImportOptions(), job), job);
    }
}
