using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Tests.Pipeline;

/// <summary>The unattended clean gives back sources that are not steady points inside the image.</summary>
public sealed class SourceKindTests
{
    [Theory]
    [InlineData("merlin")]
    [InlineData("vla-a")]
    public void A_source_outside_the_image_is_found_and_subtracted(string array)
    {
        KnownSky sky = SmallSky.On(array, seed: 3);
        sky.Add(11.3, -17.2, 0.02);
        ScenarioSource outside = sky.Add(-93.4, 171.7, 0.5);
        CleanResult result = sky.Clean();
        CleanComponent found = Assert.Single(CleanComponent.AllOf(result.Record), one => one.IsOutside);
        Assert.InRange(SmallSky.PixelsApart(sky, outside, found.EastArcsec, found.NorthArcsec), 0, 0.1);
        Assert.Equal(1, found.MidBandFluxJy / outside.FluxJy, 0.02);
        Assert.InRange(sky.RmsAwayFromSources(result.RestoredImage) / sky.ThermalNoiseJy(), 0.85, 1.15);
        Assert.Empty(SmallSky.Variables(result));
    }

    [Theory]
    [InlineData("merlin")]
    [InlineData("vla-a")]
    public void A_moving_source_gets_its_velocity(string array)
    {
        KnownSky sky = SmallSky.On(array, seed: 4);
        double hours = sky.Scenario.HourAngle.End - sky.Scenario.HourAngle.Start;
        (double east, double north) = (6 * sky.Cell.Arcsec / hours, -11 * sky.Cell.Arcsec / hours);
        ScenarioSource mover = sky.Add(11.3, -17.2, 0.05) with { EastArcsecPerHour = east, NorthArcsecPerHour = north };
        sky.Scenario = sky.Scenario with { Sources = [mover] };
        sky.Add(-24.6, 13.1, 0.08);
        VariableSource found = Assert.Single(SmallSky.Variables(sky.Clean()));
        Assert.Equal(Verdict.Moving, found.Verdict);
        Assert.InRange(SmallSky.PixelsApart(sky, mover, found.EastArcsec, found.NorthArcsec), 0, 0.3);
        double miss = double.Hypot(found.EastArcsecPerHour - east, found.NorthArcsecPerHour - north);
        Assert.InRange(miss / double.Hypot(east, north), 0, 0.05);
        Assert.Equal(east, found.EastArcsecPerHour, 4 * found.EastErrorArcsecPerHour);
        Assert.Equal(north, found.NorthArcsecPerHour, 4 * found.NorthErrorArcsecPerHour);
    }

    [Theory]
    [InlineData("merlin", 8)]
    [InlineData("vla-a", 8)]
    [InlineData("vla-a", 20)]
    public void A_Gaussian_keeps_its_flux(string array, double widthPixels)
    {
        KnownSky sky = SmallSky.On(array, seed: 5);
        ScenarioSource blob = sky.Add(6.3, -9.2, 0.3, widthPixels: widthPixels);
        CleanResult result = sky.Clean();
        Assert.Equal(1, CleanComponent.AllOf(result.Record).Sum(one => one.MidBandFluxJy) / blob.FluxJy, 0.03);
        Assert.Empty(SmallSky.Variables(result));
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0)]
    public void A_variable_core_takes_neither_size_nor_flux_from_its_jet(double noiseJy)
    {
        Scenario sky = ScenarioFile.Shipped("core-and-jet") with { IntegrationSeconds = 120, NoiseJy = noiseJy };
        var set = VisibilitySet.Create(Simulator.Create(sky), Job.Default);
        var imaging = new ImagingOptions(null, 512, Angle.FromArcsec(0.01), Weighting.Uniform);
        CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(set, imaging, new(), Job.Default), Job.Default);
        double[] fluxesJy = [.. CleanComponent.AllOf(result.Record).Select(one => one.FluxJy)];
        Assert.Equal(1, (fluxesJy.Sum() - fluxesJy.Max()) / sky.Sources.Skip(1).Sum(one => one.FluxJy), 0.03);
        Assert.Single(SmallSky.Variables(result));
        Assert.Empty(AntennaGains.Of(result.Record));
    }

    [Theory]
    [InlineData("merlin", 0.3)]
    [InlineData("vla-a", 3)]
    public void A_variable_source_gets_a_size_well_below_the_beam(string array, double height)
    {
        KnownSky sky = SmallSky.On(array, seed: 1);
        ScenarioSource blob = sky.Add(3.3, -5.2, 1, LightCurveShape.Flare(height, 0.6, 0.1), widthPixels: 1.2);
        sky.AddField(4);
        Assert.Equal(1, Assert.Single(SmallSky.Variables(sky.Clean())).MajorArcsec / blob.MajorArcsec, 0.05);
    }
}
