using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.UvFits;
using MultiBeamClean.Pipeline;

namespace MultiBeamClean.Tests.Results;

public sealed class StreamingTests
{
    [Theory]
    [InlineData("fixed")]
    [InlineData("unattended")]
    public void AFileThatDoesNotFitIsStreamedToTheSameImage(string kind)
    {
        using var folder = new TemporaryFolder();
        OutputFiles.WriteOne(folder["large.uvfits"], false, stream => UvFitsWriter.Write(stream, VisibilitySet.Create(SmallCleans.Observe(300, 64), Job.Default), Job.Default));
        (SkyImage Image, bool Streamed) Clean(long? limitBytes)
        {
            bool streamed = false;
            var job = new Job { MemoryLimitBytes = limitBytes, Verbose = text => streamed |= text.Contains("each pass reads them again", StringComparison.Ordinal) };
            var set = VisibilitySet.Create(VisibilityFiles.Open(folder["large.uvfits"], new ImportOptions(), job), job);
            return (CleanPlanner.Run(SmallCleans.Plan(kind, job, set), job).RestoredImage, streamed);
        }

        var (free, bounded) = (Clean(null), Clean(6 << 20));
        Assert.Equal((false, true), (free.Streamed, bounded.Streamed));
        Assert.InRange(SmallCleans.LargestDifference(free.Image, bounded.Image), 0, 1e-4);
    }
}
