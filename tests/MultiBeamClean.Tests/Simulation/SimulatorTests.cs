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

    private static List<Sample> Samples(Scenario scenario) => [.. DirectSum.Samples(Simulator.Create(scenario))];
}
