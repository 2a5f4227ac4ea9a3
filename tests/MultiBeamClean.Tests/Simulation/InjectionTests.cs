using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Simulation;

public class InjectionTests
{
    private const double NoiseJy = 0.02;

    private static readonly Scenario Field = new()
    {
        Array = StationArray.BuiltIn("vla-a"),
        HourAngle = (-1, 1),
        IntegrationSeconds = 300,
        Channels = 2,
        ChannelWidthHz = 2e8,
        NoiseJy = NoiseJy,
        Sources = [new(0.3, 0.2, 0.02)],
    };

    private static readonly Lazy<CleanResult> Result = new(() => Clean(Field));

    [Fact]
    public void Adding_sources_gives_what_simulating_them_would()
    {
        ScenarioSource[] added =
        [
            new(1, -2, 0.5) { LightCurve = LightCurveShape.Flare(3, 0.3, 0.1), SpectralIndex = (-1, 0.5) },
            new(-1, 1, 0.2) { EastArcsecPerHour = 0.3, MajorArcsec = 0.2, MinorArcsec = 0.1, RingRadiusArcsec = 0.4 },
            new(0, 3, 0.3) { LightCurve = LightCurveShape.Pulses(0.25, 1.0 / 24, 0.25) },
        ];
        Scenario gapped = Field with { Gaps = [(0, 0.3)] };
        var view = new InjectedSource(Observe(gapped), added, InstrumentModel.Perfect);
        Sample[] whole =
            [.. DirectSum.Samples(Simulator.Create(gapped with { Sources = [.. Field.Sources, .. added] }))];
        Assert.Equal(whole.Length, DirectSum.Samples(view).Count());
        Assert.All(DirectSum.Samples(view).Zip(whole), pair =>
        {
            Assert.Equal(pair.Second with { Value = default }, pair.First with { Value = default });
            Assert.Equal(pair.Second.Value.Real, pair.First.Value.Real, 2e-6);
            Assert.Equal(pair.Second.Value.Imaginary, pair.First.Value.Imaginary, 2e-6);
        });
    }

    [Fact]
    public void Flags_stay_and_the_input_is_not_changed()
    {
        VisibilitySet set = RandomData.Visibilities(1, 60, 5, 1e4, 1e3);
        VisibilityBlock block = set.Source.ReadBlock(0);
        ComplexFloat[] before = [.. block.Values];
        VisibilityBlock sum = new InjectedSource(set, [new(0, 0, 1)], InstrumentModel.Perfect).ReadBlock(0);
        Assert.Equal(before, block.Values);
        Assert.Equal(block.Weights, sum.Weights);
        Assert.Equal(
            before.Zip(block.Weights, (value, weight) => weight > 0 ? value with { Real = value.Real + 1 } : default),
            sum.Values);
    }

    [Fact]
    public void Faint_bursts_are_missed_and_bright_ones_found()
    {
        // Of one integration of 351 baselines and two channels.
        double sigmaJy = NoiseJy / Math.Sqrt(351 * 2);
        var options = new CompletenessOptions
        {
            FluxesJy = [sigmaJy, 20 * sigmaJy],
            Durations = [Duration.FromSeconds(300), Duration.FromSeconds(1200)],
            Trials = 4,
            SourcesPerClean = 8,
        };
        CompletenessPoint[] points = Completeness.Measure(Result.Value, options, Job.Default);
        Assert.Equal([0, 4, 0, 4], points.Select(point => point.Recovered));
        Assert.All(points, point => Assert.InRange(point.UpperLimitJy!.Value, 6 * sigmaJy, 20 * sigmaJy));

        // With none of four found, 1 − p to the fourth is the one-sigma tail.
        Assert.Equal(1 - Math.Pow(0.158655, 0.25), points[0].ShareHigh, 1e-4);
        Assert.Equal(Math.Pow(0.158655, 0.25), points[1].ShareLow, 1e-4);
    }

    [Fact]
    public void A_real_variable_is_never_taken_for_a_burst_and_no_limit_is_made_up()
    {
        ScenarioSource flare = new(-1, 1, 0.02) { LightCurve = LightCurveShape.Flare(3, 0.5, 0.1) };
        List<string> warnings = [];
        var options =
            new CompletenessOptions { FluxesJy = [1e-6], Durations = [Duration.FromSeconds(600)], Trials = 6 };
        CompletenessPoint point = Assert.Single(
            Completeness.Measure(Clean(Field with { Sources = [flare] }), options, new Job { Warn = warnings.Add }));
        Assert.Equal((0, null), (point.Recovered, point.UpperLimitJy));
        Assert.Contains("no upper limit", Assert.Single(warnings));
    }

    [Fact]
    public void The_limit_is_where_the_share_last_rises_through_the_confidence()
    {
        Assert.Equal(Math.Sqrt(4 * 16), Completeness.LimitOf([(1, 0), (2, 0.95), (4, 0.8), (16, 1)], 0.9)!.Value, 1e-9);
        Assert.Equal(2, Completeness.LimitOf([(2, 0.9), (4, 1)], 0.9));
        Assert.Null(Completeness.LimitOf([(2, 1), (4, 0.8)], 0.9));
    }

    [Theory]
    [InlineData(100, 1e-3, 1, "from 4.9")]
    [InlineData(5000, 1e-3, 1, "half the track")]
    [InlineData(300, 0, 1, "above zero")]
    [InlineData(300, 1e-3, int.MaxValue, "the limit is 1,000,000")]
    public void An_impossible_request_is_refused(double seconds, double fluxJy, int trials, string cause)
    {
        CompletenessOptions options =
            new() { Durations = [Duration.FromSeconds(seconds)], FluxesJy = [fluxJy], Trials = trials };
        Action measure = () => Completeness.Measure(Result.Value, options, Job.Default);
        Assert.Contains(cause, Assert.Throws<MultiBeamCleanException>(measure).Message);
    }

    private static VisibilitySet Observe(Scenario scenario) =>
        VisibilitySet.Create(Simulator.Create(scenario), Job.Default);

    private static CleanResult Clean(Scenario scenario)
    {
        var imaging = new ImagingOptions(Size: 128, Cell: Angle.FromArcsec(0.08));
        return CleanPlanner.Run(CleanPlanner.Plan(Observe(scenario), imaging, new(), Job.Default), Job.Default);
    }
}
