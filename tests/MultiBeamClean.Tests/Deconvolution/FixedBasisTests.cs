using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Deconvolution;

public class FixedBasisTests
{
    private static readonly BasisSet Basis = new(TimeFamily.Chebyshev, 7, FrequencyFamily.Chebyshev, 2);

    private readonly KnownSky sky = new("merlin", 1);
    private readonly ScenarioSource variable, steady;

    public FixedBasisTests() => (variable, steady) = (sky.Add(12, -20, 1, LightCurveShape.Sine(0.5, 0.8, 0.1)), sky.Add(-30, 25, 0.3, index: 0.5));

    [Fact]
    public void Every_product_shows_the_true_sky()
    {
        CleanResult result = sky.Clean(basis: Basis);
        (double l, double m) = KnownSky.PlaceOf(variable);
        Assert.Equal(StopReason.NoiseLevel, result.StopReason);
        Assert.InRange(sky.RmsAwayFromSources(result.RestoredImage) / sky.ThermalNoiseJy(), 0.9, 1.2);
        Assert.All(LightCurves.FromModel(result.Record, l, m, Frequency.FromHz(5.2e9), Job.Default), point => Assert.Equal(sky.Scenario.FluxJyAt(variable, point.Mjd, 5.2e9), point.Flux, 0.01));

        double mjd = result.Visibilities!.Survey.TimesMjd[40];
        SkyImage moment = ResultImages.At(result, mjd, Frequency.FromHz(6.0e9), Job.Default);
        Assert.Equal(sky.Scenario.FluxJyAt(variable, mjd, 6.0e9), moment.GetValue(Angle.FromRadians(l), Angle.FromRadians(m)), 0.01);

        (Angle east, Angle north) = (Angle.FromArcsec(steady.EastArcsec), Angle.FromArcsec(steady.NorthArcsec));
        Assert.Equal(0.5, ResultImages.Of(result, ImageKind.SpectralIndex, Job.Default).GetValue(east, north), 0.02);
        Assert.Equal(0.3 * 0.5 * ((result.Visibilities.MaxFrequencyHz / result.Visibilities.MidFrequencyHz) - 1), ResultImages.Term(result, 1).GetValue(east, north), 0.001);

        VariableSource found = Assert.Single(VariableSources.Find(result.Record, 1e-3, Job.Default));
        Assert.Equal(variable.EastArcsec, found.EastArcsec, 0.001);
        Assert.Equal(1, found.MeanFluxJy, 0.005);
        Assert.Equal(found.RmsJy, ResultImages.Of(result, ImageKind.Variability, Job.Default).GetValue(found.East, found.North), 0.05);

        DynamicSpectrum spectrum = DynamicSpectra.Measure(result.Record, l, m, null, null, Job.Default);
        double[] pulls = [.. from time in Enumerable.Range(0, spectrum.TimesMjd.Count) from channel in Enumerable.Range(0, spectrum.FrequenciesHz.Count)
                             select (spectrum.GetFlux(time, channel) - sky.Scenario.FluxJyAt(variable, spectrum.TimesMjd[time], spectrum.FrequenciesHz[channel])) / spectrum.GetError(time, channel)];
        Assert.InRange(Math.Sqrt(pulls.Average(pull => pull * pull)), 0.95, 1.1);
    }

    [Fact]
    public void With_its_variable_part_removed_the_sky_is_steady_enough_for_Hogbom()
    {
        CleanResult result = sky.Clean(basis: Basis);
        VisibilitySet steadied = result.Visibilities!.Derive(new ModelSubtraction(result.Record, ModelPart.Variable, (_, _) => true), Job.Default);
        CleanResult again = CleanPlanner.Run(CleanPlanner.Plan(steadied, new ImagingOptions(new BasisSet(frequencyOrder: 2), KnownSky.Size, sky.Cell, Robust: 0), new(), Job.Default), Job.Default);
        Assert.InRange(sky.RmsAwayFromSources(again.RestoredImage) / sky.ThermalNoiseJy(), 0.9, 1.2);
        Assert.Equal(result.RestoredImage.Pixels.Max(), again.RestoredImage.Pixels.Max(), 0.002);
    }

    [Fact]
    public void The_same_input_gives_the_same_bits_with_or_without_orthogonalising_first()
    {
        var beams = DirtyBeamSet.Create(sky.Observe(), Basis, new ImagingSettings(KnownSky.Size, sky.Cell, Weighting.Uniform), Job.Default);
        float[] Restored(BeamSet set) => CleanPlanner.Run(CleanPlanner.Plan(set, new CleanOptions { Iterations = 150 }, Job.Default), Job.Default).RestoredImage.Pixels;
        Assert.Equal(Restored(beams), Restored(beams.Orthogonalize(Job.Default)));
    }

    [Fact]
    public void It_stops_where_it_is_told_and_says_why()
    {
        CleanResult byCount = sky.Clean(new CleanOptions { Iterations = 7, AutoMask = 0 }, Basis), byLevel = sky.Clean(new CleanOptions { ThresholdJy = 0.01 }, Basis);
        Assert.Equal((StopReason.IterationLimit, 7), (byCount.StopReason, byCount.Iterations));
        Assert.Equal(StopReason.Threshold, byLevel.StopReason);
        Assert.InRange(byLevel.PeakResidualJy, 0.008, 0.01);
    }

    [Fact]
    public void Components_keep_within_the_mask()
    {
        CleanResult result = sky.Clean(new CleanOptions { Iterations = 300, Mask = [new PixelBox(90, 85, 99, 95)] }, Basis);
        CleanComponent[] components = CleanComponent.AllOf(result.Record);
        Assert.Equal(steady.EastArcsec, components[0].EastArcsec, 1e-9);
        Assert.All(components, component => Assert.True(component is { X: >= 90 and <= 99, Y: >= 85 and <= 95 }));
    }

    [Fact]
    public void A_beam_that_no_array_could_have_makes_it_diverge_and_stop()
    {
        var geometry = new ImageGeometry(32, 32, sky.Cell, default);
        float[] beam = [.. Enumerable.Range(0, 1024).Select(pixel => pixel == 528 ? 1 : -0.6f)], dirty = [.. beam.Select(_ => sky.Random.NextSingle())];
        DirtyBeamSet beams = ExternalBeams.Join(("dirty", new SkyImage(geometry, dirty, new())), [("beam", new SkyImage(geometry, beam, new()))], Job.Default);
        List<string> warnings = [];
        CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(beams, new CleanOptions { Iterations = 5000 }, Job.Default), new Job { Warn = warnings.Add });
        Assert.Equal(StopReason.Diverged, result.StopReason);
        Assert.Contains("diverge", Assert.Single(warnings));
        Assert.InRange(result.ResidualImage.Pixels.Max(), 0, 1.5);
    }

    [Theory]
    [InlineData(Formulation.Visibility)]
    [InlineData(Formulation.Image)]
    public void A_noise_free_point_on_a_pixel_converges_to_rounding(Formulation formulation)
    {
        var plain = new KnownSky("merlin", 1, noiseJy: 0);
        plain.Add(5, 7, 2, index: 0);
        var beams = DirtyBeamSet.Create(plain.Observe(), new BasisSet(timeOrder: 2), new ImagingSettings(KnownSky.Size, plain.Cell, Weighting.Uniform, Formulation: formulation), Job.Default);
        CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(beams, new CleanOptions { Iterations = 3000 }, Job.Default), Job.Default);
        Assert.NotEqual(StopReason.Diverged, result.StopReason);
        Assert.Equal(2, result.RestoredImage.GetValue(Angle.FromArcsec(0.05), Angle.FromArcsec(0.07)), 1e-4);
        Assert.InRange(result.ResidualImage.Pixels.Max(Math.Abs), 0, 2e-5);
    }
}
