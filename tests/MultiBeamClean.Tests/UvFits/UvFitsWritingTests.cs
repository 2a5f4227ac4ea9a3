using MultiBeamClean.Formats;
using MultiBeamClean.Formats.UvFits;

namespace MultiBeamClean.Tests.UvFits;

public sealed class UvFitsWritingTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Stokes.I, 0, 1)]
    [InlineData(Stokes.I, 1, 3)]
    [InlineData(Stokes.V, 300, 3)]
    [InlineData(Stokes.YY, 2000, 2)]
    public void Any_set_comes_back_as_it_was(Stokes stokes, int firstAntenna, int layoutCount)
    {
        VisibilitySet set = RandomSet(stokes, firstAntenna, layoutCount), back = VisibilitySet.Create(VisibilityFiles.Open(Export(set), new ImportOptions(Stokes: stokes), Job.Default), Job.Default);
        SampleAssert.Same(DirectSum.Samples(set.Source), back.Source);
        Assert.Equal((set.Field, set.PhaseCentre, 40L), (back.Field, back.PhaseCentre, back.RowCount));
        Assert.Equal(set.BandwidthHz, back.BandwidthHz, 1.0);
        Assert.Equal(set.Antennas.Select(antenna => (antenna.Name, antenna.XMetres)), back.Antennas.Select(antenna => (antenna.Name, antenna.XMetres)));
        Assert.Equal(7, back.Source.ReadBlock(0).Rows[0].Scan);
    }

    [Fact]
    public void Outside_readers_accept_the_file()
    {
        VisibilitySet set = RandomSet(Stokes.I, 1, 3);
        string path = Export(set);
        VisibilitySet oneBand = new VisibilitySelection { Windows = [1] }.Apply(set, Job.Default);
        Assert.Contains("verification OK", Outside.Tool("fitsverify", "-e", "-q", Export(oneBand, "one.uvfits")));
        SampleAssert.Same(DirectSum.Samples(oneBand.Source), VisibilityFiles.Open(folder["one.uvfits"], new ImportOptions(), Job.Default));

        // Other programs need EPOCH, and three column names with spaces. fitsverify may warn of nothing else.
        string report = Outside.Tool("sh", "-c", "fitsverify \"$0\" || true", path);
        Assert.Contains("4 warning(s) and 0 error(s)", report);
        Assert.All<string>(["EPOCH", "IF FREQ", "CH WIDTH", "TOTAL BANDWIDTH"], name =>
            Assert.Matches($"Warning: .*{name}", report));
        double[] read = [.. Outside.Python("astropy", """
            import sys
            from astropy.io import fits
            f = fits.open(sys.argv[1]); d = f[0].data
            print(float(d.par('UU---SIN')[0]) * 299792458, d.par('DATE')[0] - 2400000.5, d.par('BASELINE')[0], d.data[..., 2].sum(), f['AIPS AN'].data['NOSTA'][1])
            """, path).Split(' ').Select(text => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture))];
        double[] expected = [set.Source.ReadBlock(0).Rows[0].UMetres, set.StartMjd, 258, DirectSum.Samples(set.Source).Sum(sample => sample.Weight), 2];
        Assert.All(expected.Zip(read), pair => Assert.Equal(pair.First, pair.Second, 1e-6 * Math.Abs(pair.First)));
    }

    [Fact]
    public void Files_with_different_centres_add_up_to_one_source()
    {
        // The source is at the centre of the first file, where every phase is zero.
        VisibilitySet set = RandomSet(Stokes.I, 1, 2);
        var flat = new MemorySource(set.Observation, [.. Enumerable.Range(0, 2).Select(set.Source.ReadBlock).Select(block => block with { Values = Array.ConvertAll(block.Values, _ => new ComplexFloat(1, 0)) })]);
        SkyDirection moved = set.PhaseCentre.Offset(0.03, -0.02), third = set.PhaseCentre.Offset(-0.01, 0.04);
        string[] paths = [Export(VisibilitySet.Create(flat, Job.Default), "a"), Export(VisibilitySet.Create(RephasedSource.To(moved, flat), Job.Default), "b")];
        IVisibilitySource joined = VisibilityFiles.Open(paths, new ImportOptions(), Job.Default, third);
        (double l, double m, _) = third.CosinesOf(set.PhaseCentre);
        Assert.Equal(2 * set.SampleCount, DirectSum.Samples(joined).Count());
        Assert.Equal(1, DirectSum.Dirty(DirectSum.Samples(joined), l, m), 1e-6);
        Assert.Equal(1, DirectSum.Dirty(DirectSum.Samples(VisibilityFiles.Open(paths, new ImportOptions(), Job.Default)), 0, 0), 1e-6);
        Assert.Equal("DifferentFields", Assert.Throws<MultiBeamCleanException>(() => VisibilityFiles.Open([paths[0], new UvFile().Save(folder["c"])], new ImportOptions(), Job.Default)).ErrorId);
    }

    [Fact]
    public void Selections_keep_what_they_name()
    {
        var set = VisibilitySet.Create(VisibilityFiles.Open(new UvFile().Save(folder["a"]), new ImportOptions(), Job.Default), Job.Default);
        void Check(VisibilitySelection selection, Func<Sample, int, bool> keeps) => SampleAssert.Same(UvFile.Truth.Where(keeps), selection.Apply(set, Job.Default).Source);
        Check(new() { StartMjd = UvFile.DayMjd + (11 / 64.0), EndMjd = UvFile.DayMjd + (12 / 64.0) }, (_, at) => at / 36 is 1 or 2);
        Check(new() { Windows = [1], MaxFrequencyHz = 1.404e9 }, (_, at) => at % 6 is 3 or 4);
        Check(new() { Scans = [2] }, (_, at) => at / 6 >= 18);
        Check(new() { Antennas = ["s1a1"], ExcludedAntennas = ["3"] }, (_, at) => at / 6 % 6 is 0 or 2);
        Check(new() { MinUvWavelengths = 3000, MaxUvWavelengths = 6000 }, (sample, _) => double.Hypot(sample.U, sample.V) is >= 3000 and <= 6000);
        Assert.All<VisibilitySelection>(
            [new() { MinFrequencyHz = 2e9 }, new() { Scans = [3] }, new() { MinUvWavelengths = 1e9 }],
            selection => Assert.Equal("EmptySelection", Assert.Throws<MultiBeamCleanException>(() => selection.Apply(set, Job.Default)).ErrorId));
    }

    [Theory]
    [InlineData("12h30m36s -0d30m00s")]
    [InlineData("12:30:36.0,-00:30:00")]
    [InlineData("J2000 12h30m36 -00.30.00.0")]
    [InlineData("12 30 36 -0 30 0")]
    [InlineData("187.65deg -0.5deg")]
    public void Directions_are_read_as_people_write_them(string text)
    {
        Assert.Equal(187.65, DirectionText.Parse(text).RaDegrees, 1e-12);
        Assert.Equal(-0.5, DirectionText.Parse(text).DecDegrees, 1e-12);
    }

    [Theory]
    [InlineData("187.65 -0.5")]
    [InlineData("25:00:00 +10:00:00")]
    [InlineData("12:61:00 +10:00:00")]
    [InlineData("10deg 91deg")]
    public void Unclear_directions_are_refused(string text) => Assert.Throws<FormatException>(() => DirectionText.Parse(text));

    private static VisibilitySet RandomSet(Stokes stokes, int firstAntenna, int layoutCount)
    {
        var random = new Random(4);
        ChannelLayout Layout(int window, params double[] hz) => new(hz, Array.ConvertAll(hz, _ => 1e6), Array.ConvertAll(hz, _ => window));
        ChannelLayout[] layouts = [Layout(0, 1e9, 1.002e9, 1.004e9, 1.006e9), Layout(1, 2.002e9, 2.001e9, 2e9), Layout(2, 3e9, 3.1e9, 3.15e9, 3.4e9, 3.9e9)];
        double Metres() => 2e4 * (random.NextDouble() - 0.5);
        VisibilityRow[] rows = [.. Enumerable.Range(0, 40).Select(row => new VisibilityRow(Metres(), Metres(), Metres(), 59000.7 + (row / 20 * 300) + (row / 2 * 1e-8), 0, 1 + (row % 2), 7, 2))];
        var observation = new Observation
        {
            Origins = ["random"],
            FieldName = "η Car's field",
            Telescope = "Test",
            PhaseCentre = new SkyDirection(359.5, -60),
            Stokes = stokes,
            Antennas = [.. Enumerable.Range(0, 3).Select(index => new Antenna(firstAntenna + index, $"Long name {index}", 6.3e6 + index, 1e5, 2e5))],
            Layouts = layouts[..layoutCount],
        };
        return VisibilitySet.Create(new MemorySource(observation, [.. observation.Layouts.Select((layout, index) => new VisibilityBlock(
            index, rows, [.. Enumerable.Range(0, 40 * layout.Count).Select(_ => new ComplexFloat(random.NextSingle(), random.NextSingle()))],
            [.. Enumerable.Range(0, 40 * layout.Count).Select(_ => 0.1f + random.NextSingle())]))]), Job.Default);
    }

    private string Export(VisibilitySet set, string name = "out.uvfits")
    {
        OutputFiles.WriteOne(folder[name], false, stream => UvFitsWriter.Write(stream, set, Job.Default));
        return folder[name];
    }
}
