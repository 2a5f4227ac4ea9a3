using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Instrument;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Pipeline;

public sealed class RealSkyTests
{
    [Theory]
    [InlineData("vlba-m87", 0)]
    [InlineData("vlba-3c84", 15.287)]
    [InlineData("vlba-3c111-43ghz", 2.654)]
    public void A_steady_source_gives_no_variable_one_and_about_its_published_flux(string name, double publishedJy)
    {
        CleanResult result = Clean(Read(name));
        Assert.Empty(SmallSky.Variables(result));
        Assert.True(publishedJy == 0 || Math.Abs((result.ModelFluxJy / publishedJy) - 1) < 0.05,
            $"{result.ModelFluxJy}");
    }

    [Theory]
    [InlineData("vlba-3c111-15ghz", 0, 0, 0.1)]
    [InlineData("vlba-3c111-15ghz", -0.012, 0.015, 0.03)]
    [InlineData("vlba-3c111-43ghz", -0.005, 0.006, 0.1)]
    public void A_flare_that_is_added_is_the_one_source_reported(string name, double east, double north, double peakJy)
    {
        var flare = LightCurveShape.Flare(1e6, 0.5, 0.25 / Ellipse.WidthPerSigma);
        var source = new ScenarioSource(east, north, peakJy / flare.At(0.5)) { LightCurve = flare };
        CleanResult result = Clean(
            VisibilitySet.Create(new InjectedSource(Read(name), [source], InstrumentModel.Perfect), Job.Default));
        VariableSource found = Assert.Single(SmallSky.Variables(result));
        Assert.InRange(
            double.Hypot(found.EastArcsec - east, found.NorthArcsec - north), 0, result.RestoringBeam.Minor.Arcsec / 2);
    }

    private static VisibilitySet Read(string name) => VisibilitySet.Create(
        VisibilityFiles.Open(Outside.SharedFile($"data/{name}.uvfits"), new ImportOptions(), Job.Default), Job.Default);

    private static CleanResult Clean(VisibilitySet set) =>
        CleanPlanner.Run(CleanPlanner.Plan(set, new ImagingOptions(), new(), Job.Default), Job.Default);
}
