using System.Formats.Tar;
using System.IO.Compression;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Instrument;
using MultiBeamClean.Variability.Transients;

namespace MultiBeamClean.Tests.Transients;

public class RealTransientTests
{
    // The others take minutes together. Run them with -explicit on.
    [Theory]
    [InlineData("vlba-m87.uvfits", 256)]
    [InlineData("vlba-3c111-15ghz.uvfits", 512, Explicit = true)]
    [InlineData("vlba-3c111-43ghz.uvfits", 512, Explicit = true)]
    [InlineData("vlba-3c84.uvfits", 512, Explicit = true)]
    [InlineData("vla-ss433.uvfits", 512, Explicit = true)]
    [InlineData("day2_TDEM0003_10s_norx_1src_1spw.ms.tar.gz", 256, Explicit = true)]
    [InlineData("hd142_b9cont_self_tav.ms.tar.gz", 256, Explicit = true)]
    public void ARealResidualGivesOnlyTheBurstThatIsAdded(string name, int size)
    {
        using var folder = new TemporaryFolder();
        CleanResult result = AlteredSource.Clean(Open(name, folder), size);
        Assert.Empty(NewTransients(result, new()));

        // The burst is on the sky, so it is added to calibrated data, and its sigma is that of its own dirty image.
        VisibilitySet Less(bool model) =>
            VisibilitySet.Create(new ModelSubtraction(result.Record, ModelPart.All, (_, _) => model), Job.Default);
        VisibilitySet residual = Less(model: true);
        var axes = new SearchAxes(residual, 1, Job.Default);
        double middle = axes.MjdAt(axes.Seconds[axes.Count / 2]);
        bool IsOn(double mjd) => Math.Abs(mjd - middle) * 86400 < axes.StepSeconds / 2;
        Sample[] samples = [.. DirectSum.Samples(residual.Source).Where(sample => IsOn(sample.TimeMjd))];
        var random = new Random(1);
        double Anywhere() => 0.9 * size * result.Geometry.Cell.Radians * (random.NextDouble() - 0.5);
        double sigmaJy = Math.Sqrt(
            Enumerable.Range(0, 300).Average(_ => Math.Pow(DirectSum.Dirty(samples, Anywhere(), Anywhere()), 2)));
        (double l, double m) = (Anywhere(), Anywhere());
        var changed = new CleanResult(result.Record with
        {
            Visibilities = AlteredSource.WithPoint(Less(model: false), l, m, (mjd, _) => IsOn(mjd) ? 12 * sigmaJy : 0),
            State = result.Record.State with { Instrument = InstrumentModel.Perfect, Noise = null },
        });

        Transient burst = Assert.Single(NewTransients(changed, new() { Folds = false }));

        Assert.Equal(Angle.FromRadians(l).Arcsec, burst.EastArcsec, 4 * burst.EastErrorArcsec);
        Assert.Equal(Angle.FromRadians(m).Arcsec, burst.NorthArcsec, 4 * burst.NorthErrorArcsec);
        Assert.Equal(middle, burst.Mjd, axes.StepSeconds / 86400);
    }

    private static IEnumerable<Transient> NewTransients(CleanResult result, TransientOptions options) =>
        MultiBeamClean.Analysis.Transients.Find(result, options, Job.Default).Where(found => !found.IsInModel);

    private static VisibilitySet Open(string name, TemporaryFolder folder)
    {
        string path = Outside.SharedFile($"data/{name}");
        if (name.EndsWith(".tar.gz", StringComparison.Ordinal))
        {
            using var archive = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
            TarFile.ExtractToDirectory(archive, folder.Root, overwriteFiles: true);
            path = folder[name[..^".tar.gz".Length]];
        }

        return VisibilitySet.Create(VisibilityFiles.Open(path, new(), Job.Default), Job.Default);
    }
}
