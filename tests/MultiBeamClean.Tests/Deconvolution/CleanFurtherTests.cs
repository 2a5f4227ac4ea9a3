using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;

namespace MultiBeamClean.Tests.Deconvolution;

/// <summary>A clean that stopped at the noise goes on when it is given a new threshold, count or mask.</summary>
public class CleanFurtherTests
{
    private static readonly Dictionary<string, Lazy<CleanResult>> Finished = new()
    {
        ["unattended"] = new(() => Clean(null, new())),
        ["fixed"] = new(() => Clean(BasisSet.OneTerm, new())),
        ["unattended, masked"] = new(() => Clean(null, new() { Mask = [Around(64, 64)] })),
        ["fixed, masked"] = new(() => Clean(BasisSet.OneTerm, new() { Mask = [Around(64, 64)] })),
    };

    [Theory]
    [InlineData("unattended")]
    [InlineData("fixed")]
    public void More_iterations_are_all_done(string kind)
    {
        CleanResult first = Finished[kind].Value;
        Assert.Equal(first.Iterations + 50, Further(first, new() { Iterations = 50 }).Iterations);
    }

    [Theory]
    [InlineData("unattended")]
    [InlineData("fixed")]
    public void A_lower_threshold_is_reached(string kind)
    {
        CleanResult first = Finished[kind].Value;
        double thresholdJy = 0.75 * first.PeakResidualJy;
        Assert.InRange(Further(first, new() { ThresholdJy = thresholdJy }).PeakResidualJy, 0, 1.02 * thresholdJy);
    }

    [Theory]
    [InlineData("unattended, masked")]
    [InlineData("fixed, masked")]
    public void A_new_mask_lets_in_the_source_under_it(string kind)
    {
        static double FaintFluxJy(CleanResult result) => result.ModelImage.Pixels
            .Where((_, pixel) => double.Hypot((pixel % KnownSky.Size) - 34, (pixel / KnownSky.Size) - 84) < 4).Sum();
        CleanResult first = Finished[kind].Value;
        Assert.Equal(0, FaintFluxJy(first));
        Assert.Equal(0.01, FaintFluxJy(Further(first, new() { Mask = [Around(34, 84)] })), 0.002);
    }

    [Theory]
    [InlineData("unattended")]
    [InlineData("fixed")]
    public void A_threshold_that_is_met_already_gets_a_warning(string kind)
    {
        List<string> warnings = [];
        Further(Finished[kind].Value, new() { ThresholdJy = 1 }, new Job { Warn = warnings.Add });
        Assert.Contains(warnings, warning => warning.StartsWith("Nothing more was cleaned", StringComparison.Ordinal));
    }

    private static PixelBox Around(int x, int y) => new(x - 6, y - 6, x + 6, y + 6);

    private static CleanResult Clean(BasisSet? basis, CleanOptions options)
    {
        var sky = new KnownSky("merlin", seed: 5);
        sky.Add(0, 0, 0.1, index: 0);
        sky.Add(30, 20, 0.01, index: 0);
        return sky.Clean(options, basis);
    }

    private static CleanResult Further(CleanResult result, CleanOptions options, Job? job = null) =>
        CleanPlanner.Run(CleanPlanner.Continue(result, options, job ?? Job.Default), job ?? Job.Default);
}
