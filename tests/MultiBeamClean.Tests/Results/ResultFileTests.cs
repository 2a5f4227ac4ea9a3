using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.Results;
using MultiBeamClean.Pipeline;

namespace MultiBeamClean.Tests.Results;

public sealed class ResultFileTests : IDisposable
{
    private static readonly string VersionOne = Path.Combine(Outside.RepositoryRoot, "tests", "MultiBeamClean.Tests", "Results", "version-1.fits.gz");

    private readonly TemporaryFolder folder = new();

    public static TheoryData<string> Kinds => ["fixed", "curve", "unattended", "masked", "images", "empty"];

    public void Dispose() => folder.Dispose();

    // Walking the record by reflection fails this test when it gains a property that is not saved.
    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryPartOfARecordComesBackExactly(string kind)
    {
        CleanResult result = SmallCleans.Clean(kind);
        SavedResult loaded = ResultFile.Read(Save(result), Job.Default);
        AssertSame(result.Record with { Visibilities = null }, loaded.Result.Record with { Fingerprint = null }, "record");
        Assert.Equal(result.RestoredImage.Pixels, loaded.Result.RestoredImage.Pixels);
        Assert.Equal("Import-Visibility 'é.ms' |\n    Invoke-MultiBeamClean", loaded.Provenance);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void FitsverifyHasNoComplaint(string kind) => Assert.Contains("verification OK", Outside.Tool("fitsverify", "-q", Save(SmallCleans.Clean(kind))), StringComparison.Ordinal);

    [Fact]
    public void AstropyFindsTheSourcesAndTheFlare()
    {
        const string Script = """
            import sys, numpy
            from astropy.io import fits
            from astropy.wcs import WCS
            with fits.open(sys.argv[1]) as f:
                f.verify('exception')
                image, rows, flare = f[0].data[0, 0], f['COMPONENTS'].data, f['VARIABLE'].data
                best = rows[rows['MEAN_FLUX'].argmax()]
                x, y = WCS(f[0].header).celestial.world_to_pixel_values(best['RA'], best['DEC'])
                print(best['L'] * 206264.806, best['COEFFICIENTS'][0], image[round(float(y)), round(float(x))], flare['COEFFICIENTS'][:, 0].argmax() / len(flare), f['RECORD'].data['GAIN'][0])
            """;
        double[] found = Numbers(Outside.Python("astropy", Script, Save(SmallCleans.Clean("unattended"))));
        Assert.All(found.Zip([-0.113, 1, 1, 0.45, 0.1], [0.001, 0.02, 0.05, 0.03, 0]), value => Assert.Equal(value.Second, value.First, value.Third));
    }

    // The file is an unattended clean of SmallCleans.Set at 32 pixels of 15 mas. It must never be made again.
    [Fact]
    public void VersionOneOpens()
    {
        CleanResult result = ResultFile.Read(VersionOne, Job.Default).Attach(SmallCleans.Set, VersionOne, Job.Default);
        Assert.Equal(FitsImageFile.Read(VersionOne).GetValue(Angle.FromArcsec(-0.113), default), result.RestoredImage.GetValue(Angle.FromArcsec(-0.113), default), 1e-3);
        Assert.Equal(0.12, Assert.Single(result.Record.Model.Sources, source => source.Changes).L
            / Angle.RadiansPerArcsec, 1e-3);
        Assert.Equal(1.8, CleanPlanner.Run(CleanPlanner.Continue(result, new CleanOptions(), Job.Default), Job.Default).ModelFluxJy, 0.1);
    }

    [Fact]
    public void AFileCutAnywhereIsCalledTruncated()
    {
        string path = Save(SmallCleans.Clean("curve"));
        byte[] whole = File.ReadAllBytes(path);
        for (int length = 2880; length < whole.Length; length += 2880)
        {
            File.WriteAllBytes(path, whole[..length]);
            Assert.Equal("TruncatedFile", FaultOf(path));
        }
    }

    [Fact]
    public void NewerAndForeignFilesAreNamedAsSuch()
    {
        CleanResult result = SmallCleans.Clean("empty");
        string path = Save(result);
        File.WriteAllText(path, File.ReadAllText(path, Encoding.Latin1)
            .Replace($"MBCVERS = {2,20}", $"MBCVERS = {3,20}", StringComparison.Ordinal), Encoding.Latin1);
        Assert.Equal("NewerFormat", FaultOf(path));
        OutputFiles.WriteOne(path, true, stream => FitsImageFile.Write(stream, result.RestoredImage));
        Assert.Equal("NotACleanResult", FaultOf(path));
    }

    [Fact]
    public void DamageNeverGivesABareException()
    {
        string path = Save(SmallCleans.Clean("unattended"));
        byte[] whole = File.ReadAllBytes(path);
        int firstTable = whole.AsSpan().IndexOf("BINTABLE"u8), refused = 0;
        int[] telling = [.. Enumerable.Range(firstTable, whole.Length - firstTable).Where(at => whole[at] is not (0 or (byte)' '))];
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            byte[] damaged = [.. whole];
            damaged[telling[random.Next(telling.Length)]] = (byte)"0179-X\u007f"[random.Next(7)];
            File.WriteAllBytes(path, damaged);
            Exception? fault = Record.Exception(() => ResultFile.Read(path, Job.Default));
            Assert.True(fault is null or MultiBeamCleanException, fault?.ToString());
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, 30, 300);
    }

    [Fact]
    public void TheFingerprintIgnoresOrderAndSeesOneChangedSample()
    {
        VisibilityBlock block = SmallCleans.Set.Source.ReadBlock(0);
        string? DifferenceOf(VisibilityBlock changed) => VisibilityFingerprint.Of(SmallCleans.Set, Job.Default)
            .DifferenceOf(VisibilityFingerprint.Of(VisibilitySet.Create(new MemorySource(SmallCleans.Set.Observation, [changed]), Job.Default), Job.Default));
        static T[] Reversed<T>(T[] values, int perRow) => [.. values.Chunk(perRow).Reverse().SelectMany(row => row)];
        Assert.Null(DifferenceOf(new VisibilityBlock(0, Reversed(block.Rows, 1), Reversed(block.Values, 4), Reversed(block.Weights, 4))));
        Assert.StartsWith("other values", DifferenceOf(block with { Values = [block.Values[0] with { Real = block.Values[0].Real + 0.01f }, .. block.Values[1..]] }), StringComparison.Ordinal);
        Assert.StartsWith("other weights", DifferenceOf(block with { Weights = [block.Weights[0] / 2, .. block.Weights[1..]] }), StringComparison.Ordinal);
        Assert.Equal("other baselines", DifferenceOf(block with { Rows = Array.ConvertAll(block.Rows, row => row with { WMetres = 0 }) }));
    }

    [Theory]
    [InlineData("[]", true)]
    [InlineData("[[1, 2]]", false)]
    public void ADynamicSpectrumHasLinearTimesOnlyIfTheyAreEven(string gaps, bool isEven)
    {
        const string Script = """
            import sys
            from astropy.io import fits
            from astropy.wcs import WCS
            with fits.open(sys.argv[1]) as f:
                seconds, hz = WCS(f[0].header).wcs_pix2world([[50, 3]], 0)[0]
                mjd = f[0].header['MJDREF'] + seconds / 86400 if f[0].header['CTYPE1'] == 'TIME' else 0
                print(float(f[0].data[3, 50]), float(f['ERROR'].data[3, 50]), f['TIMES'].data['MJD'][50], mjd, f['FREQUENCIES'].data['FREQUENCY'][3], hz)
            """;
        DynamicSpectrum spectrum = DynamicSpectra.Measure(VisibilitySet.Create(SmallCleans.Observe(gaps: gaps), Job.Default), 0, 0, null, null, Job.Default);
        OutputFiles.WriteOne(folder["spectrum.fits"], false, stream => DynamicSpectrumFile.Write(stream, spectrum));
        Assert.Contains("verification OK", Outside.Tool("fitsverify", "-q", folder["spectrum.fits"]), StringComparison.Ordinal);
        double[] expected = [spectrum.GetFlux(50, 3), spectrum.GetError(50, 3), spectrum.TimesMjd[50], isEven ? spectrum.TimesMjd[50] : 0, 6.75e9, 6.75e9];
        Assert.All(expected.Zip(Numbers(Outside.Python("astropy", Script, folder["spectrum.fits"]))), pair => Assert.Equal(pair.First, pair.Second, 1e-8));
    }

    private static double[] Numbers(string text) => Array.ConvertAll(text.Trim().Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture));

    private static string FaultOf(string path) => Assert.Throws<MultiBeamCleanException>(() => ResultFile.Read(path, Job.Default)).ErrorId;

    private static void AssertSame(object? expected, object? actual, string place)
    {
        if (expected is null or string or ValueType || actual is null)
        {
            Assert.True(Equals(expected, actual), $"{place}: {expected} came back as {actual}.");
        }
        else if (expected is IEnumerable items)
        {
            object?[] before = [.. items.Cast<object?>()], after = [.. ((IEnumerable)actual).Cast<object?>()];
            Assert.True(before.Length == after.Length, $"{place} has another length.");
            Assert.All(before.Zip(after), pair => AssertSame(pair.First, pair.Second, place));
        }
        else
        {
            foreach (FieldInfo field in expected.GetType().GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic))
            {
                AssertSame(field.GetValue(expected), field.GetValue(actual), $"{place}.{field.Name}");
            }
        }
    }

    private string Save(CleanResult result)
    {
        OutputFiles.WriteOne(folder["result.fits"], true, stream => ResultFile.Write(stream, SavedResult.Of(result, "Import-Visibility 'é.ms' |\n    Invoke-MultiBeamClean", Job.Default), Job.Default));
        return folder["result.fits"];
    }
}
