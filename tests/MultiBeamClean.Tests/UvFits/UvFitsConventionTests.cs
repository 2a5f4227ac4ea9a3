using System.IO.Compression;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.UvFits;

namespace MultiBeamClean.Tests.UvFits;

public sealed class UvFitsConventionTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(-1e6f, 1, 1e6)]
    [InlineData(1e6f, -1, 1e6)]
    [InlineData(1e6f, 1, -1e6)]
    public void Each_setup_has_its_own_sideband(float otherWidthHz, int otherSideband, double stepHz)
    {
        byte[] table = UvFile.Table(
            "AIPS FQ", 2, 2, ("FRQSEL", "1J", [2, 1]), ("IF FREQ", "2D", [0.0, 3e6, 0.0, 3e6]),
            ("CH WIDTH", "2E", [otherWidthHz, otherWidthHz, 1e6f, 1e6f]),
                ("SIDEBAND", "2J", [otherSideband, otherSideband, 1, 1]));
        double[] hz = Import(new UvFile { Descends = true, MoreTables = table }.Save(folder["a"]))
            .Observation.Layouts[0].FrequenciesHz;
        Assert.Equal([1.402e9, 1.402e9 + stepHz, 1.402e9 + (2 * stepHz)], hz[..3]);
    }

    [Theory]
    [InlineData("TIMSYS='IAT', IATUTC=37.0, DATUTC=0.0", 37)]
    [InlineData("TIMSYS='IAT', DATUTC=33.0", 33)]
    [InlineData("TIMSYS='IAT', IATUTC=0.0, DATUTC=33.0", 33)]
    [InlineData("TIMESYS='TAI'", 37)]
    [InlineData("TIMSYS='UTC', IATUTC=37.0, DATUTC=0.0", 0)]
    public void Atomic_time_is_brought_to_UTC(string cards, double seconds) =>
        Assert.Equal(seconds, (UvFile.Truth[0].TimeMjd - Edited($"an.header.update(dict({cards}))").StartMjd) * 86400,
            1e-5);

    [Fact]
    public void The_header_scales_the_weights_and_names_the_frames()
    {
        VisibilitySet set = Edited("""
            head.add_history('AIPS WTSCAL = 7.0')
            head.add_history('AIPS WTSCAL =  2.50000000000E-01 / CMPLX WTS=WTSCAL*(TAPE*BSCALE+BZERO)')
            head.update(SPECSYS='LSRK', OBSRA=150.1, OBSDEC=40.2)
            """);
        Assert.All(DirectSum.Samples(set.Source), sample => Assert.Equal(0.75, sample.Weight));
        Assert.Equal(
            ("LSRK", new SkyDirection(150.1, 40.2)), (set.Observation.SpectralFrame, set.Observation.PointingCentre));
    }

    [Theory]
    [InlineData("xyz")]
    [InlineData("xyz * [1, -1, 1]; an.header['XYZHAND'] = 'LEFT'")]
    [InlineData("(xyz - centre) @ [[0, -1, 0], [1, 0, 0], [0, 0, 1]]; an.header.update(ARRAYY=6.4e6)")]
    [InlineData("xyz - centre; an.header.update(ARRAYY=6.4e6)")]
    public void Positions_come_out_geocentric_and_right_handed(string stored)
    {
        Antenna antenna = Edited($"""
            centre = np.array([0, 6.4e6, 0])
            xyz = centre + [[0, 0, 0], [300, 1, 20], [-200, 2, 100], [50, 0, -400]]
            an.data['STABXYZ'] = {stored}
            an.data['DIAMETER'], an.data['MNTSTA'] = 25, 1
            """).Antennas[1];
        Assert.Equal(
            (300, 6.4e6 + 1, 20), (Math.Round(antenna.XMetres, 6), Math.Round(antenna.YMetres, 6), antenna.ZMetres));
        Assert.Equal((25, Mount.Equatorial), (antenna.DiameterMetres, antenna.Mount));
    }

    [Fact]
    public void Joined_epochs_list_an_antenna_once_unless_it_has_moved()
    {
        VisibilitySet set = Import(new UvFile().Save(folder["a"]));
        double[] shiftsMetres = [0.001, 0.03, 0, 40];
        Antenna[] later = [.. set.Antennas.Zip(shiftsMetres, (antenna, metres) =>
            new Antenna(antenna.Number, antenna.Name, metres, 0, 0))];
        var joined = new ConcatenatedSource(
            [set.Source, new MemorySource(set.Observation with { Antennas = later }, [set.Source.ReadBlock(0)])]);
        Assert.Equal(["S1A1", "S1A2", "S1A3", "S1A4", "S1A4"],
            Import(Export(VisibilitySet.Create(joined, Job.Default))).Antennas.Select(antenna => antenna.Name));
    }

    [Theory]
    [InlineData(255, "BASELINE")]
    [InlineData(256, "ANTENNA1 ANTENNA2 SUBARRAY")]
    public void An_export_has_what_other_programs_need(int highestAntenna, string parameters)
    {
        VisibilitySet set = Import(new UvFile
        {
            Baselines = "antennas",
            Numbers = [1, 2, 3, highestAntenna],
            Axes = ["COMPLEX", "STOKES", "FREQ", "RA", "DEC"]
        }.Save(folder["a"]));
        VisibilityBlock block = set.Source.ReadBlock(0);
        var backwards = new MemorySource(set.Observation, [block with { Rows = [.. block.Rows.Reverse()] }]);
        string printed = Outside.Python("astropy", """
            import sys
            from astropy.io import fits
            f = fits.open(sys.argv[1]); head, d = f[0].header, f[0].data
            keys = list(zip(d.par('DATE'), *[d.par(name) for name in d.parnames[10:]]))
            print(*d.parnames[10:], 'RADESYS' in head, head['EPOCH'], len(f['AIPS FQ'].data),
                keys == sorted(keys), *head['HISTORY'])
            """, Export(VisibilitySet.Create(backwards, Job.Default)));
        Assert.Equal($"{parameters} False 2000.0 1 True AIPS WTSCAL = 1.0 AIPS   SORT ORDER = 'TB'", printed.Trim());
    }

    [Fact]
    public void Rows_that_memory_did_not_let_be_sorted_are_not_called_sorted()
    {
        VisibilitySet set = Import(new UvFile().Save(folder["a"]));
        var twice = VisibilitySet.Create(new ConcatenatedSource([set.Source, set.Source]), Job.Default);
        using var file = FitsFile.Open(Export(twice, new Job { MemoryLimitBytes = 1000 }));
        Assert.Contains("'**'", file.Primary.Header.History[^1]);
        Assert.Equal(2 * set.SampleCount, Import(file.Path).SampleCount);
    }

    [Fact]
    public void A_gzip_file_of_padding_is_refused()
    {
        // Members of a gzip file follow each other, so one can be repeated.
        using var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Optimal, leaveOpen: true))
        {
            gzip.Write(new byte[1 << 22]);
        }

        string path = new UvFile { IsGzipped = true }.Save(folder["a.gz"]);
        File.AppendAllBytes(path, [.. Enumerable.Repeat(member.ToArray(), 400).SelectMany(bytes => bytes)]);
        Assert.Equal("TooLarge", Assert.Throws<MultiBeamCleanException>(() => Import(path)).ErrorId);
    }

    private static VisibilitySet Import(string path) =>
        VisibilitySet.Create(VisibilityFiles.Open(path, new ImportOptions(), Job.Default), Job.Default);

    private string Export(VisibilitySet set, Job? job = null)
    {
        OutputFiles.WriteOne(folder["out"], true, stream => UvFitsWriter.Write(stream, set, job ?? Job.Default));
        return folder["out"];
    }

    /// <summary>The usual observation, after astropy has changed its header or a bare AN table.</summary>
    private VisibilitySet Edited(string statements)
    {
        string path = Export(Import(new UvFile().Save(folder["a"])));
        Outside.Python("astropy", $"""
            import sys
            import numpy as np
            from astropy.io import fits
            f = fits.open(sys.argv[1]); head, an = f[0].header, f['AIPS AN']
            for keyword in 'TIMSYS', 'DATUTC', 'MOUNTS':
                del an.header[keyword]
            {statements}
            f.writeto(sys.argv[2])
            """, path, folder["edited"]);
        return Import(folder["edited"]);
    }
}
