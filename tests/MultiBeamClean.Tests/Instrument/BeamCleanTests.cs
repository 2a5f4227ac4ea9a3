using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Results;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Tests.Instrument;

public sealed class BeamCleanTests
{
    private static readonly Scenario Sky = BeamField.Of([.. BeamField.Steady, BeamField.Flare]);

    private static readonly Lazy<CleanResult> Given =
        new(() => BeamField.Clean(BeamField.Observe(Sky), BeamField.WithBeam));

    [Fact]
    public void GivenItsBeamAFieldReachesTheNoiseWithItsOneVariable()
    {
        Assert.InRange(Given.Value.NoiseJy / Given.Value.ThermalNoiseJy, 0.8, 1.15);
        VariableSource found =
            Assert.Single(VariableSources.Find(Given.Value.Record, 1e-3, Job.Default, includeRejected: true));
        Assert.Equal(BeamField.Flare.EastArcsec, found.EastArcsec, 3.0);
        Assert.Equal(1, found.MeanFluxJy / BeamField.Flare.FluxJy, 0.06);
        Assert.InRange(found.PrimaryBeam, 0.5, 0.6);
    }

    [Fact]
    public void FluxesAndIndicesAreTheTrueOnes()
    {
        CleanResult result = Given.Value;
        (CleanComponent[] components, var images) =
            (CleanComponent.AllOf(result.Record), new BeamImages(result, Job.Default));
        (float[] indices, float[] errors) = SpectralIndexMaps.Of(result.Record);
        SkyImage corrected = images.Corrected(result.RestoredImage);
        foreach (ScenarioSource source in BeamField.Steady)
        {
            (double l, double m) = KnownSky.PlaceOf(source);
            (int x, int y) = ((int)Math.Round(result.Geometry.XOf(l)), (int)Math.Round(result.Geometry.YOf(m)));
            int pixel = (y * BeamField.Size) + x;
            CleanComponent own = components.First(
                one => double.Hypot(one.EastArcsec - source.EastArcsec, one.NorthArcsec - source.NorthArcsec) < 5);
            double offCentre = result.RestoringBeam.ValueAt(result.Geometry.LOf(x) - l, result.Geometry.MOf(y) - m);
            Assert.All(
                [own.FluxJy, own.MidBandFluxJy, corrected.Pixels[pixel] / offCentre],
                fluxJy => Assert.Equal(1, fluxJy / source.FluxJy, 0.012));
            Assert.Equal(own.PrimaryBeam, images.Beam.Pixels[pixel], 0.005);
            Assert.InRange(errors[pixel], 1e-4, 0.05);
            Assert.All(
                [own.SpectralIndex, indices[pixel]],
                index => Assert.Equal(source.SpectralIndex.Start, index, 3.5 * errors[pixel]));
        }

        float[] narrow = new BeamImages(result.WithBeamLimit(0.6), Job.Default).Beam.Pixels;
        Assert.Equal(images.Beam.Pixels.Select(power => power < 0.6), narrow.Select(float.IsNaN));
    }

    [Fact]
    public void CurvesAndSpectraAreCorrectedAndGiveTheApparentFluxBack()
    {
        ScenarioSource source = BeamField.Steady[2];
        ((double l, double m), var record) = (KnownSky.PlaceOf(source), Given.Value.Record);
        Frequency high = Frequency.FromHz(1.4e9);
        LightCurvePoint[][] curves =
        [
            LightCurves.FromModel(record, l, m, high, Job.Default),
            LightCurves.Measure(record, l, m, high, new(), Job.Default),
            LightCurves.Measure(record, l, m, null, new(), Job.Default),
            LightCurves.Total(record, l, m, Angle.FromArcsec(100), null, Job.Default),
        ];
        Assert.All(curves.SelectMany(curve => curve), point =>
            Assert.Equal(1, point.Flux / Sky.FluxJyAt(source, point.Mjd, point.FrequencyHz), 0.012));
        DynamicSpectrum spectrum = DynamicSpectra.Measure(record, l, m, null, null, Job.Default);
        VisibilitySet alone = BeamField.Observe(BeamField.Of(source) with { NoiseJy = 0 });
        DynamicSpectrum apparent = DynamicSpectra.Measure(alone, l, m, null, null, Job.Default);
        foreach ((int time, int channel) in new[] { (0, 0), (15, 5), (30, 3), (59, 5) })
        {
            double trueJy = Sky.FluxJyAt(source, spectrum.TimesMjd[time], spectrum.FrequenciesHz[channel]);
            Assert.Equal(trueJy, spectrum.GetFlux(time, channel), 4 * spectrum.GetError(time, channel));
            Assert.Equal(apparent.GetFlux(time, channel) / trueJy, spectrum.GetPrimaryBeam(time, channel), 1e-3);
        }
    }

    [Fact]
    public void ASavedResultKeepsItsBeam()
    {
        using var folder = new TemporaryFolder();
        using (FileStream stream = File.Create(folder["result.fits"]))
        {
            ResultFile.Write(stream, SavedResult.Of(Given.Value.WithBeamLimit(0.6), null, Job.Default), Job.Default);
        }

        CleanResult loaded = ResultFile.Read(folder["result.fits"], Job.Default).Result;
        Assert.NotNull(loaded.Record.State.Instrument.Beam!.Modulation);
        Assert.Equal(
            CleanComponent.AllOf(Given.Value.WithBeamLimit(0.6).Record).Select(one => (one.FluxJy, one.PrimaryBeam)),
            CleanComponent.AllOf(loaded.Record).Select(one => (one.FluxJy, one.PrimaryBeam)));
        Assert.Contains(CleanComponent.AllOf(loaded.Record), one => double.IsNaN(one.PrimaryBeam));
    }

    [Fact]
    public void WithoutItsBeamOnlyWhatABeamCannotDoIsReported()
    {
        ScenarioSource slow = new(-1500, -1300, 0.03) { LightCurve = LightCurveShape.Sine(0.4, 0.5, 0.75) };
        CleanResult result = BeamField.Clean(BeamField.Observe(Sky with { Sources = [.. Sky.Sources, slow] }), new());
        VariableSource[] all = VariableSources.Find(result.Record, 1e-3, Job.Default, includeRejected: true);
        Assert.Equal(
            [slow.EastArcsec, BeamField.Flare.EastArcsec],
            all.Where(one => one.Verdict == Verdict.Variable).Select(one => one.EastArcsec).Order(),
            (a, b) => Math.Abs(a - b) < 5);
        Assert.InRange(all.Count(one => one.Verdict == Verdict.PrimaryBeam), 4, 5);
        Assert.InRange(result.NoiseJy / result.ThermalNoiseJy, 0.8, 1.15);
    }

    // The same shallow change is the beam's in the test above, but here the other sources show that the beam is round.
    [Fact]
    public void SteadyNeighboursClearAShallowChange()
    {
        ScenarioSource shallow = new(-1500, -1300, 0.2) { LightCurve = LightCurveShape.Sine(0.03, 0.5, 0.75) };
        Scenario round = BeamField.Of([.. BeamField.Steady, shallow]) with { PrimaryBeam = new(86.25) };
        CleanResult result = BeamField.Clean(BeamField.Observe(round), new());
        Assert.Equal(
            shallow.EastArcsec, Assert.Single(VariableSources.Find(result.Record, 1e-3, Job.Default)).EastArcsec, 3.0);
    }

    [Fact]
    public void TheGridTurnsTheBeamAsADirectSumDoes()
    {
        VisibilitySet set = BeamField.Observe(BeamField.Of() with { NoiseJy = 0 });
        var imaging = new ImagingOptions(null, 64, Angle.FromArcsec(30));
        BeamRequest narrow = new("", BeamModels.Gaussian(new(40, 1.1)));
        CleanRequest request = CleanPlanner.Plan(
            set, imaging, new() { PrimaryBeam = narrow, Flagging = Noise.Flagging.None }, Job.Default);
        using var equations = new VisibilityEquations(request.Beams, Job.Default);
        (MeasurementOperator data, InstrumentModel instrument) = (equations.Operator, request.Start.Instrument);
        Component[] pixels = [.. Enumerable.Range(0, 64 * 24).Select(
            at => Component.AtPixel(request.Beams.Geometry, at,
                [Math.Sin(at * at), 0.1, .. new double[request.Beams.TermCount - 2]]))];
        ComplexFloat[] Residuals(SkyModel sky, InstrumentModel seen)
        {
            List<ComplexFloat> values = [];
            data.ForEachChunk(new(sky, seen), Job.Default, chunk => values.AddRange(
                chunk.Residuals.Take(chunk.SampleCount).Where((_, at) => chunk.ImagingWeights[at] > 0)));
            return [.. values];
        }

        static double Distance(ComplexFloat[] a, ComplexFloat[] b) =>
            Math.Sqrt(a.Zip(b, (x, y) =>
                Math.Pow(x.Real - y.Real, 2) + Math.Pow(x.Imaginary - y.Imaginary, 2)).Average());
        ComplexFloat[] direct = Residuals(new([], pixels), instrument);
        double error = Distance(direct, Residuals(new(pixels, []), instrument));
        Assert.InRange(error / Distance(direct, Residuals(new(pixels, []), InstrumentModel.Perfect)), 1e-5, 0.03);
    }

    // Averages of finer samples are smeared without any help from the model of smearing.
    [Theory]
    [InlineData(8, 1, "by channel width")]
    [InlineData(1, 10, "by integration time")]
    [InlineData(1, 1, null)]
    public void SmearingIsModelledWhereTheDataHaveIt(int channels, int times, string? cause)
    {
        Scenario fine = BeamField.Of(BeamField.Steady) with
        {
            PrimaryBeam = null,
            Channels = 4 * channels,
            ChannelWidthHz = 40e6 / channels,
            IntegrationSeconds = 540.0 / times,
            NoiseJy = 0.01 * Math.Sqrt(channels * times),
        };
        VisibilitySet set = Averaging.Apply(
            BeamField.Observe(fine), times > 1 ? Duration.FromSeconds(540) : null,
            channels > 1 ? Frequency.FromHz(40e6) : null, Job.Default);
        List<string> warnings = [];
        CleanResult result = BeamField.Clean(set, new(), new Job { Warn = warnings.Add });
        Assert.Equal(cause, result.Choices.SingleOrDefault(choice => choice.Name == "Smearing")?.Value);
        Assert.Equal(cause is not null, warnings.Exists(text => text.StartsWith("Smearing", StringComparison.Ordinal)));
        Assert.All(BeamField.Steady.Zip(CleanComponent.AllOf(result.Record)),
            pair => Assert.Equal(1, pair.Second.FluxJy / pair.First.FluxJy, 0.015));
        Assert.InRange(result.NoiseJy / result.ThermalNoiseJy, 0.8, 1.15);
    }
}
