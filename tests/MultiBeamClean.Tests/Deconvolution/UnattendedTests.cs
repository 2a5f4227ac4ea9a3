using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Results;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Deconvolution;

public class UnattendedTests
{
    [Theory]
    [InlineData("merlin", "flare")]
    [InlineData("merlin", "eclipse")]
    [InlineData("merlin", "zero mean")]
    [InlineData("merlin", "core in a halo")]
    [InlineData("merlin", "epochs")]
    [InlineData("vla-a", "flare")]
    [InlineData("vla-a", "zero mean")]
    [InlineData("vla-a", "core in a halo")]
    [InlineData("meerkat", "eclipse")]
    public void It_reaches_the_noise_and_reports_just_the_variable(string array, string kind)
    {
        var sky = new KnownSky(array, 7);
        sky.Scenario = sky.Scenario with { Days = kind == "epochs" ? [0, 9] : [0], Stokes = kind == "zero mean" ? Stokes.V : Stokes.I };
        ScenarioSource variable = sky.Add(10.37, -14.55, 0.1, kind switch
        {
            "flare" => LightCurveShape.Flare(20, 0.6, 0.005),
            "eclipse" => LightCurveShape.Eclipse(0.9, 0.3, 0.02),
            "zero mean" => LightCurveShape.ZeroMeanSine(3, 0.1),
            _ => LightCurveShape.Sine(0.5, 1.3, 0.1),
        });
        if (kind == "core in a halo")
        {
            sky.Add(12, -13, 0.3, widthPixels: 16);
        }

        ScenarioSource[] steady = sky.AddField(kind == "zero mean" ? 0 : 6);
        CleanResult result = sky.Clean();
        double thermalJy = sky.ThermalNoiseJy();
        Assert.InRange(sky.RmsAwayFromSources(result.RestoredImage) / thermalJy, 0.9, 1.3);
        VariableSource found = Assert.Single(VariableSources.Find(result.Record, 1e-3, Job.Default));
        Assert.InRange(double.Hypot(found.EastArcsec - variable.EastArcsec, found.NorthArcsec - variable.NorthArcsec), 0, 0.1 * result.RestoringBeam.Minor.Arcsec);

        // A halo adds its own brightness to the curve, so the curves are compared about their means.
        LightCurvePoint[] curve = LightCurves.FromModel(result.Record, found.East.Radians, found.North.Radians, null, Job.Default);
        double[] truth = [.. curve.Select(point => sky.Scenario.FluxJyAt(variable, point.Mjd, point.FrequencyHz))],
            errors = [.. curve.Zip(truth, (point, flux) => point.Flux - flux)];
        Assert.InRange(Math.Sqrt(errors.Average(error => Math.Pow(error - errors.Average(), 2))), 0, 0.01 * truth.Max());

        SkyImage indices = ResultImages.Of(result, ImageKind.SpectralIndex, Job.Default);
        foreach (ScenarioSource source in steady.Where(source => source.FluxJy > 100 * thermalJy))
        {
            (double l, double m) = KnownSky.PlaceOf(source);
            Assert.Equal(1, LightCurves.FromModel(result.Record, l, m, Frequency.FromHz(sky.Scenario.MidFrequencyHz),
                Job.Default)[0].Flux / source.FluxJy, 0.02);
            Assert.Equal(source.SpectralIndex.Start, indices.GetValue(Angle.FromRadians(l), Angle.FromRadians(m)), 0.1);
        }
    }

    [Theory]
    [InlineData("vla-a")]
    [InlineData("merlin")]
    public void A_source_that_is_alone_keeps_its_change(string array)
    {
        var sky = new KnownSky(array, 3, noiseJy: 0.005);
        ScenarioSource variable = sky.Add(0, 0, 1, LightCurveShape.Sine(0.5, 1.3, 0.1));
        CleanResult result = sky.Clean();
        Assert.Equal(StopReason.NoiseLevel, result.StopReason);
        Assert.Single(VariableSources.Find(result.Record, 1e-3, Job.Default));
        Assert.All(LightCurves.FromModel(result.Record, 0, 0, null, Job.Default),
            point => Assert.Equal(sky.Scenario.FluxJyAt(variable, point.Mjd, point.FrequencyHz), point.Flux, 0.01));
    }

    [Fact]
    public void Steady_skies_are_not_called_variable_and_lose_nothing()
    {
        int falseCount = 0;
        for (int seed = 100; seed < 120; seed++)
        {
            var sky = new KnownSky(seed % 5 == 0 ? "vla-a" : "merlin", seed);
            if (seed % 2 == 1)
            {
                sky.Add(-20.3, 8.8, 0.1, widthPixels: 1 + (seed % 7));
            }

            sky.AddField(8);
            CleanResult result = sky.Clean();
            falseCount += VariableSources.Find(result.Record, 1e-3, Job.Default).Length;
            Assert.InRange(sky.RmsAwayFromSources(result.RestoredImage) / sky.RmsAwayFromSources(sky.Clean(basis: new BasisSet(frequencyOrder: 2)).RestoredImage), 0.5, 1.05);
        }

        Assert.InRange(falseCount, 0, 1);
    }

    [Fact]
    public void Errors_cover_the_truth_about_two_times_in_three()
    {
        List<bool> smooth = [], measured = [];
        for (int seed = 0; seed < 16; seed++)
        {
            var sky = new KnownSky("merlin", seed);
            ScenarioSource variable = sky.Add(3.3, 9.6, 0.05, seed % 2 == 0 ? LightCurveShape.Flare(2, 0.45, 0.12) : LightCurveShape.Sine(0.5, 1.2, 0.1 * seed));
            sky.AddField(3);
            CleanRecord record = sky.Clean().Record;
            (double l, double m) = KnownSky.PlaceOf(variable);

            // A curve of the model is at its own frequency, and a measured point is a mean over the band.
            double[] bandHz = record.Basis!.ChannelsHz;
            bool Covers(LightCurvePoint point, double[] frequenciesHz) => point.Error
                > Math.Abs(point.Flux - frequenciesHz.Average(hz => sky.Scenario.FluxJyAt(variable, point.Mjd, hz)));
            smooth.AddRange(LightCurves.FromModel(record, l, m, null, Job.Default)
                .Select(point => Covers(point, [point.FrequencyHz])));
            measured.AddRange(LightCurves.Measure(record, l, m, null, new TimeAveraging(), Job.Default)
                .Select(point => Covers(point, bandHz)));
        }

        Assert.InRange(smooth.Average(covered => covered ? 1.0 : 0), 0.60, 0.76);
        Assert.InRange(measured.Average(covered => covered ? 1.0 : 0), 0.65, 0.72);
    }

    [Fact]
    public void It_keeps_to_the_limits_that_it_is_given()
    {
        var sky = new KnownSky("merlin", 1);
        sky.Add(3.3, 9.6, 0.5, LightCurveShape.ZeroMeanSine(1, 0));
        sky.Add(-20, 4.4, 0.01);
        Assert.True(sky.Clean(new CleanOptions { Iterations = 0 }).Record.Model.IsEmpty);
        CleanResult shallow = sky.Clean(new CleanOptions { ThresholdJy = 0.03 });
        Assert.Equal(StopReason.Threshold, shallow.StopReason);
        Assert.Single(VariableSources.Find(shallow.Record, 1e-3, Job.Default));
        Assert.InRange(shallow.PeakResidualJy, 0.008, 0.03);
    }

    [Fact]
    public void Data_that_are_all_zero_give_an_empty_image()
    {
        CleanResult result = new KnownSky("merlin", 1, noiseJy: 0).Clean();
        Assert.Equal((StopReason.NoiseLevel, 0), (result.StopReason, result.ComponentCount));
        Assert.All(result.RestoredImage.Pixels, value => Assert.Equal(0, value));
    }

    [Fact]
    public void A_variable_added_to_real_data_is_recovered()
    {
        IVisibilitySource real = VisibilityFiles.Open(Outside.SharedFile("data/vlba-m87.uvfits"), new ImportOptions(), Job.Default);
        (double l, double m, double startMjd) = (Angle.FromArcsec(0.0123).Radians, Angle.FromArcsec(-0.0187).Radians, VisibilitySet.Create(real, Job.Default).StartMjd);
        double FluxAt(double mjd) => 0.1 * (1 + (0.7 * Math.Sin((mjd - startMjd) * 20)));
        VisibilityBlock Inject(VisibilityBlock block)
        {
            double[] frequenciesHz = real.Observation.Layouts[block.LayoutIndex].FrequenciesHz;
            return block with
            {
                Values = [.. block.Values.Select((value, at) =>
                {
                    (VisibilityRow row, double scale) = (block.Rows[at / frequenciesHz.Length], frequenciesHz[at % frequenciesHz.Length] / 299792458);
                    (double sin, double cos) = Math.SinCos(DirectSum.Phase(new Sample(row.UMetres * scale, row.VMetres * scale, row.WMetres * scale, 0, 0, default, 0), l, m));
                    return block.Weights[at] > 0 ? new ComplexFloat(value.Real + (float)(FluxAt(row.TimeMjd) * cos), value.Imaginary + (float)(FluxAt(row.TimeMjd) * sin)) : value;
                })],
            };
        }

        var set = VisibilitySet.Create(new MemorySource(real.Observation, [.. Enumerable.Range(0, real.BlockCount).Select(real.ReadBlock).Select(Inject)]), Job.Default);
        CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(set, new ImagingOptions(Size: 512, Cell: Angle.Parse("0.2mas")), new(), Job.Default), Job.Default);
        VariableSource found = VariableSources.Find(result.Record, 1e-3, Job.Default)[0];
        Assert.InRange(double.Hypot(found.EastArcsec - 0.0123, found.NorthArcsec + 0.0187), 0, 1e-4);
        Assert.InRange(Math.Sqrt(LightCurves.FromModel(result.Record, l, m, null, Job.Default).Average(point => Math.Pow(point.Flux - FluxAt(point.Mjd), 2))), 0, 0.01);
    }

    [Fact]
    public void Data_without_phase_calibration_do_not_make_it_diverge()
    {
        var set = VisibilitySet.Create(VisibilityFiles.Open(Outside.SharedFile("data/eht-sgra.uvfits"), new ImportOptions(), Job.Default), Job.Default);
        CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(set, new ImagingOptions(Size: 128, Cell: Angle.Parse("4uas")), new(), Job.Default), Job.Default);
        Assert.NotEqual(StopReason.Diverged, result.StopReason);
        Assert.InRange(result.ResidualImage.Pixels.Max(Math.Abs), 0, result.DirtyImage.Pixels.Max());
    }
}
