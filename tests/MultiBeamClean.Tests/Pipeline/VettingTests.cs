using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;
using MultiBeamClean.Tests.Quality;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Tests.Pipeline;

/// <summary>Faults of the instrument make no variable source, and hide none.</summary>
public sealed class VettingTests
{
    private static readonly ScenarioGains Drifting =
        new() { PhaseDeg = 15, PhaseMinutes = 30, Amplitude = 0.05, AmplitudeMinutes = 60, Seed = 3 };

    private static readonly LightCurveShape Flare = LightCurveShape.Flare(2, 0.65, 0.07);

    // Without self-calibration the faults stay in the data, and the rivals alone must catch them.
    public static MatrixTheoryData<string, string, SelfCalibration> Faults { get; } = new(
        ["merlin", "vla-a"],
        ["antenna gains", "one antenna", "common gain"],
        [SelfCalibration.Auto, SelfCalibration.None]);

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_steady_sky_stays_steady(string array, string fault, SelfCalibration mode)
    {
        (KnownSky sky, _) = Field(array, LightCurveShape.Constant);
        Assert.Empty(SmallSky.Variables(Clean(sky, fault, mode)));
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_flare_is_the_one_source_reported(string array, string fault, SelfCalibration mode)
    {
        (KnownSky sky, ScenarioSource flaring) = Field(array, Flare);
        VariableSource found = Assert.Single(SmallSky.Variables(Clean(sky, fault, mode)));
        Assert.InRange(SmallSky.PixelsApart(sky, flaring, found.EastArcsec, found.NorthArcsec), 0, 0.5);
        Assert.Equal(Verdict.Variable, found.Verdict);
    }

    [Theory]
    [InlineData("merlin")]
    [InlineData("vla-a")]
    public void A_lone_source_cannot_be_told_from_a_common_gain(string array)
    {
        KnownSky sky = SmallSky.On(array, seed: 2);
        sky.Add(11.3, -17.2, 0.3, Flare);
        CleanResult result = Clean(sky, "antenna gains", SelfCalibration.Full);
        Assert.NotEmpty(AntennaGains.Of(result.Record));
        VariableSource[] found = SmallSky.Variables(result);
        Assert.Equal([Verdict.VariableOrGain], found.Select(one => one.Verdict));
    }

    [Theory]
    [InlineData("merlin")]
    [InlineData("vla-a")]
    public void Self_calibration_makes_no_source_of_noise(string array)
    {
        for (int seed = 1; seed <= 4; seed++)
        {
            CleanResult result = SmallSky.On(array, seed).Clean(new() { SelfCalibration = SelfCalibration.Full });
            Assert.Empty(SmallSky.Variables(result));
            Assert.Equal(0, result.ComponentCount);

            // Noise alone passes five sigma in about one such image of a few hundred.
            Assert.InRange(result.RestoredImage.Pixels.Max() / result.ThermalNoiseJy, 2, 5);
        }
    }

    [Theory]
    [InlineData(0.3, 0)]
    [InlineData(0, 1)]
    public void A_negative_flare_is_reported_only_where_the_sky_has_been_subtracted(double steadyJy, int count)
    {
        KnownSky sky = SmallSky.On("vla-a", seed: 1);
        sky.Add(11.3, -17.2, -0.005, Flare);
        sky.Add(-24.6, 13.1, steadyJy);
        Assert.Equal(count, SmallSky.Variables(sky.Clean()).Length);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(8)]
    [InlineData(11)]
    public void A_resolved_source_gives_few_antennas_no_gains(int seed)
    {
        KnownSky sky = SmallSky.On("merlin", seed);
        sky.Add(-20.3, 8.8, 0.1 * Math.Pow(3, seed % 3), widthPixels: 2 + (seed % 4));
        sky.AddField(1 + (seed % 2));
        Assert.Empty(AntennaGains.Of(sky.Clean().Record));
    }

    private static (KnownSky Sky, ScenarioSource First) Field(string array, LightCurveShape curveOfFirst)
    {
        KnownSky sky = SmallSky.On(array, seed: 1);
        ScenarioSource first = sky.Add(11.3, -17.2, 0.1, curveOfFirst);
        sky.Add(-24.6, 13.1, 0.2);
        sky.Add(30.2, 27.7, 0.08);
        return (sky, first);
    }

    private static CleanResult Clean(KnownSky sky, string fault, SelfCalibration mode)
    {
        sky.Scenario = sky.Scenario with
        {
            Gains = fault switch
            {
                "antenna gains" => Drifting,
                "common gain" => new() { CommonAmplitude = 0.1, AmplitudeMinutes = 60, Seed = 3 },
                _ => null,
            },
        };
        VisibilitySet set = sky.Observe();
        if (fault == "one antenna")
        {
            // It loses half of its signal for a fifth of the track, as a dish does that points badly.
            int count = set.IntegrationCount;
            bool IsHit(int time) => time >= count / 5 && time < 2 * count / 5;
            var noise = VisibilitySet.Create(Simulator.Create(sky.Scenario with { Sources = [] }), Job.Default);
            var noiseOf = Mishaps.SamplesOf(noise).ToDictionary(one => (one.Row, one.Channel), one => one.Value);
            set = Mishaps.Change(set, one => one.Has(2) && IsHit(one.Time)
                ? one with { Value = (one.Value + noiseOf[(one.Row, one.Channel)]) / 2 }
                : one);
        }

        return Mishaps.Clean(sky, set, new CleanOptions { SelfCalibration = mode });
    }
}
