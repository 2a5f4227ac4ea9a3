using System.Globalization;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.MeasurementSet;
using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Formats.MeasurementSet.Writing;
using MultiBeamClean.Formats.UvFits;
using MultiBeamClean.Tests.UvFits;

namespace MultiBeamClean.Tests.MeasurementSet;

public sealed class ExportTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly List<string> warnings = [];

    private static string Polarised => Outside.SharedFile("data/vlba-3c111-43ghz.uvfits");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Casacore_and_astropy_read_the_four_correlations_of_the_original()
    {
        VisibilitySet set = Import(Polarised);
        string printed = Outside.Python("casacore", """
            import sys
            import numpy as np
            from astropy.io import fits
            from casacore import tables

            def groups(path):
                d = fits.getdata(path)
                d = d[(d.data[:, 0, 0, :, 0, :2, 2] > 0).all(axis=2).any(axis=1)]
                uvw = np.array([d.par(n) for n in range(3)], float).T * 299792458
                order = np.lexsort((d.par('BASELINE'), np.round(d.par('DATE') * 86400)))
                return uvw[order], d.par('DATE')[order], d.data[order, 0, 0, :, 0].astype(float)

            uvw, jd, cube = groups(sys.argv[1])
            usable = (cube[..., 2] > 0) & (cube[..., :2, 2] > 0).all(axis=2, keepdims=True)
            cube *= usable[..., None]
            ms = tables.table(sys.argv[2], ack=False)
            assert list(tables.table(ms.getkeyword('POLARIZATION'), ack=False).getcell('CORR_TYPE', 0)) == [5, 6, 7, 8]
            ms = ms.query('any(not FLAG)')
            rows = usable.any(axis=2)
            def column(name): return ms.getcol(name)[:, 0][:, [0, 3, 1, 2]]
            def error(a, b): return np.abs(a - b).max() / np.abs(b).max()
            assert (column('FLAG') == ~usable[rows]).all() and usable[..., 2].any()
            of_rows = np.nonzero(rows)[0]
            assert np.abs(ms.getcol('TIME') / 86400 + 2400000.5 - jd[of_rows]).max() < 1e-7
            print(error(column('DATA'), cube[rows] @ [1, 1j, 0]), error(column('WEIGHT_SPECTRUM'), cube[rows][..., 2]),
                  error(ms.getcol('UVW'), uvw[of_rows]), error(groups(sys.argv[3])[2], cube),
                  np.abs(ms.getcol('SIGMA') ** 2 * ms.getcol('WEIGHT') - 1)[ms.getcol('WEIGHT') > 0].max())
            """, Polarised, Export(set, "out.ms"), Export(set, "out.uvfits"));
        Assert.All(
            printed.Split(' '), error => Assert.InRange(double.Parse(error, CultureInfo.InvariantCulture), 0, 1e-6));
    }

    [Fact]
    public void WSClean_images_it_as_the_direct_sum_does()
    {
        VisibilitySet set = Import(new UvFile().Save(folder["in"]));
        Outside.Tool("wsclean", "-j", "1", "-quiet", "-size", "64", "64", "-scale", "3asec", "-weight", "natural",
            "-use-wgridder", "-reorder", "-no-small-inversion",
            "-wgridder-accuracy", "1e-6", "-name", folder["w"], Export(set, "out.ms"));
        SkyImage image = FitsImageFile.Read(folder["w-dirty.fits"]);
        double cell = image.Geometry.Cell.Radians, peak = image.Pixels.Max();
        Assert.All<(int X, int Y)>([(32, 32), (20, 37), (45, 28)], pixel => Assert.Equal(
            DirectSum.Dirty(UvFile.Truth, (32 - pixel.X) * cell, (pixel.Y - 32) * cell),
                image.Pixels[(64 * pixel.Y) + pixel.X], 1e-6 * peak));
    }

    [Theory]
    [InlineData("out.ms", Stokes.I)]
    [InlineData("out.ms", Stokes.U)]
    [InlineData("out.uvfits", Stokes.V)]
    public void What_was_subtracted_is_gone_from_that_polarisation_alone(string name, Stokes stokes)
    {
        VisibilitySet Part(VisibilitySet whole) => Averaging.Apply(
            new VisibilitySelection { Windows = [1, 2], PhaseCentre = whole.PhaseCentre.Offset(1e-9, 0) }.Apply(
                whole, Job.Default),
            Duration.FromSeconds(200), null, Job.Default);
        VisibilitySet set = Part(Import(Polarised, stokes));
        string path = Export(set.Derive(new Less(set.Source, KeepsProducts: true), Job.Default), name);
        Assert.All<Stokes>([Stokes.I, Stokes.Q, Stokes.U, Stokes.V], other => Assert.Equal(
            Flux(Part(Import(Polarised, other))) - (other == stokes ? 1 : 0), Flux(Import(path, other)), 1e-4));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("out.ms")]
    [InlineData("out.uvfits")]
    public void Lost_correlations_are_reported_and_the_feeds_stay_linear(string name)
    {
        VisibilitySet set = Import(new UvFile { FirstProduct = -5 }.Save(folder["in"]));
        VisibilitySet less = set.Derive(new Less(set.Source, KeepsProducts: false), Job.Default),
            back = Import(Export(less, name));
        Assert.Contains("only Stokes I is written", Assert.Single(warnings));
        Assert.Equal([Correlation.XX, Correlation.YY], back.Observation.Correlations);
        Assert.True(back.Observation.HandsAreCopies);
        SampleAssert.Same(DirectSum.Samples(less.Source), back.Source);
    }

    [Fact]
    public void A_small_set_can_be_exported_after_its_file_has_gone()
    {
        VisibilitySet set = Import(new UvFile().Save(folder["in"]));
        File.Delete(folder["in"]);
        SampleAssert.Same(UvFile.Truth, Import(Export(set, "out.ms")).Source);
        Assert.Contains("files have changed", Assert.Single(warnings));
    }

    [Fact]
    public void Casacore_reads_and_extends_a_table_of_long_texts_and_many_buckets()
    {
        using (var table = new TableWriter(
            folder["t"], [new("N", CellType.Int), new("TEXT", CellType.String), new("ODD", CellType.Bool)], 8))
        {
            for (int row = 0; row < 9001; row++)
            {
                table.Put("N", row).PutText("TEXT", new string('η', row == 7 ? 9000 : row % 11))
                    .PutFlag("ODD", row % 2 == 1).EndRow();
            }

            table.Complete();
        }

        Assert.Equal("9002", Outside.Python("casacore", """
            import sys
            from casacore import tables
            with tables.table(sys.argv[1], readonly=False, ack=False) as t:
                t.addrows(1)
                t[9001] = {'N': 9001, 'ODD': True, 'TEXT': 'x' * 50}
            t = tables.table(sys.argv[1], ack=False)
            texts = ['\u03b7' * (9000 if n == 7 else n % 11) for n in range(9001)] + ['x' * 50]
            print(sum(row == {'N': n, 'ODD': n % 2 == 1, 'TEXT': texts[n]} for n, row in enumerate(t)))
            """, folder["t"]).Trim());
    }

    [Fact]
    public void A_table_appears_whole_and_replaces_only_a_table()
    {
        string path = Export(Import(new UvFile().Save(folder["in"])), "out.ms");
        string Refusal(string target, bool overwrite) => Assert.Throws<MultiBeamCleanException>(
            () => OutputTable.Write(target, overwrite, _ => throw new IOException("It failed"))).ErrorId;
        Assert.Equal(("OutputExists", "CannotWrite", "OutputIsFolder"),
            (Refusal(path, false), Refusal(path, true), Refusal(folder.Root, true)));
        SampleAssert.Same(UvFile.Truth, Import(path).Source);
        Assert.Equal(2, Directory.GetFileSystemEntries(folder.Root).Length);
    }

    private static double Flux(VisibilitySet set) => DirectSum.Dirty(DirectSum.Samples(set.Source), 0, 0);

    private static VisibilitySet Import(string path, Stokes stokes = Stokes.I) =>
        VisibilitySet.Create(VisibilityFiles.Open(path, new ImportOptions(Stokes: stokes), Job.Default), Job.Default);

    private string Export(VisibilitySet set, string name)
    {
        var job = new Job { Warn = warnings.Add };
        if (OutputTable.IsNamed(name))
        {
            OutputTable.Write(folder[name], false, path => MeasurementSetWriter.Write(path, set, job));
        }
        else
        {
            OutputFiles.WriteOne(folder[name], false, stream => UvFitsWriter.Write(stream, set, job));
        }

        return folder[name];
    }

    /// <summary>A source less 1 Jy at its centre.</summary>
    private sealed record Less(IVisibilitySource Source, bool KeepsProducts) : IVisibilitySource
    {
        public Observation Observation => Source.Observation;

        public int BlockCount => Source.BlockCount;

        public IVisibilitySource? Product(Correlation product) => KeepsProducts ? Source.Product(product) : null;

        public VisibilityBlock ReadBlock(int index)
        {
            VisibilityBlock block = Source.ReadBlock(index);
            return block with
            {
                Values = [.. block.Values.Zip(block.Weights, (value, weight) =>
                value with { Real = weight > 0 ? value.Real - 1 : 0 })]
            };
        }
    }
}
