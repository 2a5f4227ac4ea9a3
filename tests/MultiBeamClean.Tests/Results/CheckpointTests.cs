using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Results;

namespace MultiBeamClean.Tests.Results;

public sealed class CheckpointTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("fixed")]
    [InlineData("masked")]
    [InlineData("curve")]
    [InlineData("images")]
    [InlineData("unattended")]
    public void ACleanKilledAfterAnyCycleResumesToTheSameResult(string kind)
    {
        List<byte[]> saves = [];
        CleanResult Run(Action<Action> writing) => new CheckpointFile(folder["clean.fits"], startAfresh: false) { Writing = writing }.Run(() => SmallCleans.Plan(kind, Job.Default), Job.Default);
        CleanResult whole = Run(write =>
        {
            write();
            saves.Add(File.ReadAllBytes(folder["clean.fits"]));
        });
        Assert.Equal(SmallCleans.Clean(kind).RestoredImage.Pixels, whole.RestoredImage.Pixels);
        Assert.InRange(saves.Count, 4, 100);
        foreach ((int cycle, byte[] save) in saves.Index())
        {
            File.WriteAllBytes(folder["clean.fits"], save);
            int writes = 0;
            CleanResult resumed = Run(_ => writes++);
            Assert.Equal(whole.History.Select(one => one.Iterations), resumed.History.Select(one => one.Iterations));
            Assert.Equal(whole.StopReason, resumed.StopReason);
            Assert.InRange(SmallCleans.LargestDifference(whole.RestoredImage, resumed.RestoredImage), 0, 1e-6);
            Assert.Equal(cycle == saves.Count - 1 ? 0 : saves.Count - cycle, writes);
        }
    }

    [Fact]
    public void AFullDiskIsNamedAndLeavesTheEarlierFileWhole()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full.");
        var saved = SavedResult.Of(SmallCleans.Clean("empty"), null, Job.Default);
        OutputFiles.WriteOne(folder["clean.fits"], false, stream => ResultFile.Write(stream, saved, Job.Default));
        byte[] before = File.ReadAllBytes(folder["clean.fits"]);
        MultiBeamCleanException fault = Assert.Throws<MultiBeamCleanException>(() => OutputFiles.WriteOne(folder["clean.fits"], true, stream =>
        {
            stream.Write(before, 0, 2880);
            using var full = new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            ResultFile.Write(full, saved, Job.Default);
        }));
        Assert.Equal("DiskFull", fault.ErrorId);
        Assert.Equal(before, File.ReadAllBytes(Assert.Single(Directory.GetFiles(folder.Root))));
    }
}
