using MultiBeamClean.Formats.Text;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Simulation;

public class SimulatorTests
{
    private const double RadiansPerArcsec = Math.PI / 648000;

    private static readonly Scenario Small = new() { IntegrationSeconds = 1800, Channels = 7, ChannelWidthHz = 1e8 };

    [Fact]
    public void Samples_equal_a_plain_sum_over_the_true_fluxes()
    {
        Scenario scenario = ScenarioFile.Shipped("vla-field") with { IntegrationSeconds = 7200, Channels = 13, NoiseJy = 0, Days = [0, 5] };
        Assert.All(Samples(scenario), sample =>
        {
            var expected = scenario.Sources.Aggregate(System.Numerics.Complex.Zero, (sum, source) => sum + System.Numerics.Complex.FromPolarCoordinates(
                scenario.FluxJyAt(source, sample.TimeMjd, sample.FrequencyHz), DirectSum.Phase(sample, source.EastArcsec * RadiansPerArcsec, source.NorthArcsec * RadiansPerArcsec)));
            Assert.InRange(double.Hypot(sample.Value.Real - expected.Real, sample.Value.Imaginary - expected.Imaginary), 0, 3e-7);
        });
    }

    [Theory]
    [InlineData("single-source", 2_678_400)]
    [InlineData("five-sources", 810_000)]
    [InlineData("core-and-jet", 6_220_800)]
    [InlineData("vla-field", 16_174_080)]
    [InlineData("wide-field", 14_515_200)]
    public void Shipped_scenarios_have_their_stated_size(string name, long sampleCount)
    {
        Scenario scenario = ScenarioFile.Shipped(name);
        Assert.Equal(sampleCount, new Track(scenario, Job.Default).RowCount * scenario.Channels);
    }

    [Fact]
    public void Noise_has_its_sigma_and_does_not_depend_on_the_order_of_reading()
    {
        Scenario scenario = Small with { NoiseJy = 0.5, Seed = 3, Channels = 1000 };
        (IVisibilitySource forwards, IVisibilitySource backwards) = (Simulator.Create(scenario), Simulator.Create(scenario));
        ComplexFloat[] second = backwards.ReadBlock(1).Values;
        List<Sample> samples = [.. DirectSum.Samples(forwards)];
        Assert.True(second.SequenceEqual(forwards.ReadBlock(1).Values));
        Assert.False(second.SequenceEqual(Simulator.Create(scenario with { Seed = 4 }).ReadBlock(1).Values));
        Assert.Equal(0.25, samples.Average(sample => sample.Value.Real * sample.Value.Real), 0.003);
        Assert.Equal(0.25, samples.Average(sample => sample.Value.Imaginary * sample.Value.Imaginary), 0.003);
        Assert.Equal(4, samples[0].Weight);
    }

    [Fact]
    public void Days_repeat_the_track_a_sidereal_day_apart()
    {
        List<Sample> samples = Samples(Small with { Days = [0, 1] });
        Assert.All(samples.Zip(samples.Skip(samples.Count / 2)), pair =>
        {
            Assert.Equal((pair.First.U, pair.First.V, pair.First.W), (pair.Second.U, pair.Second.V, pair.Second.W));
            Assert.Equal(86164.09, (pair.Second.TimeMjd - pair.First.TimeMjd) * 86400, 0.01);
        });
    }

    [Fact]
    public void A_Gaussian_equals_the_sum_of_its_points()
    {
        const double Major = 0.04, Minor = 0.02, SigmasPerWidth = 2.354820045;
        (double sin, double cos) = Math.SinCos(Math.PI / 6);
        var points = from i in Enumerable.Range(-12, 25)
                     from j in Enumerable.Range(-12, 25)
                     let along = i * 0.5 * Major / SigmasPerWidth
                     let across = j * 0.5 * Minor / SigmasPerWidth
                     select new ScenarioSource((along * sin) + (across * cos), (along * cos) - (across * sin), Math.Exp(-((i * i) + (j * j)) / 8.0) / (8 * Math.PI));
        Assert.All(
            Samples(Small with { Sources = [new(0, 0, 1) { MajorArcsec = Major, MinorArcsec = Minor, AngleDeg = 30 }] }).Zip(Samples(Small with { Sources = [.. points] })),
            pair => Assert.Equal(pair.Second.Value.Real, pair.First.Value.Real, 1e-5));
    }

    [Fact]
    public void An_elevation_limit_ends_the_track_when_the_source_sets()
    {
        // At latitude 34.08 degrees, a source on the equator is above 30 degrees for 7.05 hours.
        List<Sample> samples = Samples(Small with { Array = StationArray.BuiltIn("vla-a"), DeclinationDeg = 0, ElevationLimitDeg = 30, IntegrationSeconds = 180, Channels = 1 });
        Assert.Equal(7.05, (samples[^1].TimeMjd - samples[0].TimeMjd) * 24, 0.1);
    }

    [Fact]
    public void Gains_and_motion_do_not_depend_on_where_blocks_are_cut()
    {
        Scenario narrow = Small with
        {
            IntegrationSeconds = 600,
            Channels = 1,
            ChannelWidthHz = 1,
            Gains = new() { PhaseDeg = 30, Amplitude = 0.1 },
            ElevationLimitDeg = 35,
            Sources = [new(0.1, 0, 1) { EastArcsecPerHour = 0.02 }],
        };
        List<Sample> cut = [.. Samples(narrow with { Channels = 1000 }).Where((_, index) => index % 1000 == 0)];
        Assert.Equal(Samples(narrow), cut);
    }

    [Theory]
    [InlineData("\"integrationSeconds\": 0.001", "the limit is 2,000,000")]
    [InlineData("\"integrationSeconds\": 1, \"channels\": 1e6, \"channelWidthHz\": 1", "samples, and the limit")]
    [InlineData("\"integrationSeconds\": 9, \"interference\": {\"bursts\": 1, \"sigmas\": 9}", "Add 'noiseJy'")]
    [InlineData("\"integrationSeconds\": 9, \"gains\": {\"phaseDeg\": 9}", "has no 'phaseMinutes'")]
    [InlineData("\"integrationSeconds\": 9", "only for a lightCurve", "\"peakJy\": 1")]
    [InlineData("\"integrationSeconds\": 9", "off the sky", "\"fluxJy\": 1, \"eastArcsecPerHour\": 1e5")]
    public void An_impossible_scenario_is_refused(string keys, string cause, string source = "\"fluxJy\": 1")
    {
        string json = $$"""
            {"array": "merlin", "declinationDeg": 40, "hourAngle": [-6, 6], "firstChannelHz": 1e9, {{keys}},
             "sources": { {{source}} } }
            """;
        Action simulate = () => Simulator.Create(ScenarioFile.Parse(json, "s.json", "."));
        Assert.Contains(cause, Assert.Throws<MultiBeamCleanException>(simulate).Message);
    }

    private static List<Sample> Samples(Scenario scenario) => [.. DirectSum.Samples(Simulator.Create(scenario))];
}
