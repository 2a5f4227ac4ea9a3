using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Plots;

namespace MultiBeamClean.Tests.Plots;

public class ReportTests
{
    [Fact]
    public void A_result_from_images_alone_gets_a_page_and_its_names_stay_text()
    {
        const string Name = "<script>\"x\"</script>";
        static double Gaussian(double east, double north) => Math.Pow(0.5, Math.Pow(double.Hypot(east, north) / 0.25, 2));
        SkyImage dirty = MadeImages.Of(64, 64, (east, north) => Gaussian(east - 1, north));
        var beams = new DirtyBeamSet(new SkyImage(dirty.Geometry, dirty.Pixels, dirty.Metadata with { ObjectName = Name }), [MadeImages.Of(64, 64, Gaussian)]);
        CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(beams, new CleanOptions { Iterations = 50 }, Job.Default), Job.Default);

        string page = CleanReport.Write(new(result, Name), null, null, Job.Default);

        Assert.DoesNotContain("<script", page, StringComparison.Ordinal);
        Assert.Contains("<h1>Clean of &lt;script&gt;", page, StringComparison.Ordinal);
        Assert.Contains("holds no visibilities", page, StringComparison.Ordinal);
        Assert.Contains("peak at 1 arcsec east, 0 arcsec north", page, StringComparison.Ordinal);
        Assert.Equal(5, page.Split("<img alt=").Length - 1);
    }
}
