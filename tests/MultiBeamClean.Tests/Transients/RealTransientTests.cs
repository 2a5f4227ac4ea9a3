using System.Formats.Tar;
using System.IO.Compression;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Instrument;
using MultiBeamClean.Variability.Transients;

namespace MultiBeamClean.Tests.Transients;

public class RealTransientTests(ITestOutputHelper output)
{
    private static readonly int[] IntegrationCounts = [1, 3, 10];

    // The others take minutes together. Run them with -explicit on, and -showLiveOutput for the counts.
    [Theory]
    [InlineData("vlba-3c84.uvfits", 512, 3)]
    [InlineData("vlba-m87.uvfits", 256, 1)]
    [InlineData("vlba-3c84.uvfits", 512, 18, Explicit = true)]
    [InlineData("vlba-m87.uvfits", 256, 18, Explicit = true)]
    [InlineData("vlba-3c111-15ghz.uvfits", 512, 18, Explicit = true)]
    [InlineData("vlba-3c111-43ghz.uvfits", 512, 18, Explicit = true)]
    [InlineData("vla-ss433.uvfits", 512, 18, Explicit = true)]
    [InlineData("day2_TDEM0003_10s_norx_1src_1spw.ms.tar.gz", 256, 18, Explicit = true)]
    [InlineData("hd142_b9cont_self_tav.ms.tar.gz", 256, 18, Explicit = true)]
    public void ARealResidualGivesOnlyTheBurstsThatAreAdded(string name, int size, int burstCount)
    {
        using var folder = new TemporaryFolder();
        CleanResult result = AlteredSource.Clean(Open(name, folder), size);
        Assert.Empty(NewTransients(result, new()));

        // A burst is on the sky, so it is added to calibrated data, and its sigma is that of its own dirty image.
        VisibilitySet Less(bool model) =>
            VisibilitySet.Create(new ModelSubtraction(result.Record, ModelPart.All, (_, _) => model), Job.Default);
        (VisibilitySet residual, VisibilitySet calibrated) = (Less(model: true), Less(model: false));
        var axes = new SearchAxes(residual, 1, Job.Default);
        Sample[] all = [.. DirectSum.Samples(residual.Source)];
        bool IsFound(int trial)
        {
            var random = new Random(trial + 1);
            int count = Math.Min(IntegrationCounts[trial % IntegrationCounts.Length], axes.Count / 4);
            int first = trial == 0 ? axes.Count / 2 : random.Next(axes.Count - count + 1);
            bool IsOn(double mjd) => axes.TimeOf(mjd, -1) is >= 0 and int time
                && axes.IntegrationOfTime[time] >= first && axes.IntegrationOfTime[time] < first + count;
            Sample[] samples = Array.FindAll(all, sample => IsOn(sample.TimeMjd));
            double Anywhere() => 0.9 * size * result.Geometry.Cell.Radians * (random.NextDouble() - 0.5);
            double fluxJy = 12 * Math.Sqrt(
                Enumerable.Range(0, 300).Average(_ => Math.Pow(DirectSum.Dirty(samples, Anywhere(), Anywhere()), 2)));
            (double l, double m) = (Anywhere(), Anywhere());
            var changed = new CleanResult(result.Record with
            {
                Visibilities = AlteredSource.WithPoint(calibrated, l, m, (mjd, _) => IsOn(mjd) ? fluxJy : 0),
                State = result.Record.State with { Instrument = InstrumentModel.Perfect, Noise = null },
            });

            Transient[] found = [.. NewTransients(changed, new() { Folds = false })];
            if (found.Length == 0)
            {
                return false;
            }

            Transient burst = Assert.Single(found);
            double middle = axes.MjdAt((axes.Seconds[first] + axes.Seconds[first + count - 1]) / 2);
            Assert.Equal(Angle.FromRadians(l).Arcsec, burst.EastArcsec, 4 * burst.EastErrorArcsec);
            Assert.Equal(Angle.FromRadians(m).Arcsec, burst.NorthArcsec, 4 * burst.NorthErrorArcsec);
            Assert.Equal(middle, burst.Mjd, axes.SpanSeconds(first, count) / 86400);
            return true;
        }

        // Ten antennas or fewer score such a burst about 8 sigma, only a sigma or so above the threshold.
        bool[] hits = [.. Enumerable.Range(0, burstCount).Select(IsFound)];
        output.WriteLine($"{name}: {hits.Count(hit => hit)} of {burstCount} found");
        Assert.True(hits[0]);
        Assert.InRange(hits.Count(hit => !hit), 0, burstCount / 8);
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
