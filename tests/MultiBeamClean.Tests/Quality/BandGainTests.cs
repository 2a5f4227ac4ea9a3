using System.Numerics;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using static MultiBeamClean.Tests.Quality.Mishaps;

namespace MultiBeamClean.Tests.Quality;

public sealed class BandGainTests
{
    private const double MiddleHz = 5.05e9, Picosecond = 1e-12;

    private static readonly KnownSky Sky = EightChannels();
    private static readonly VisibilitySet Perfect =
        VisibilitySet.Create(InSmallBlocks(Sky.Observe(), [0, 0, 0, 0, 1, 1, 1, 1]), Job.Default);

    private static readonly double[] DelaysPicoseconds = [0, 50, 0, -30, 10, 0];
    private static readonly Complex[] UpperLogs = [0, 0, new(0, 0.3), new(0.04, 0), new(0.1, -0.15), new(0.03, 0)];

    [Theory]
    [InlineData(true, false, false)]
    [InlineData(true, false, true)]
    [InlineData(false, true, false)]
    [InlineData(false, true, true)]
    [InlineData(true, true, true)]
    [InlineData(false, false, true)]
    public void DelaysAndWindowsAreThoseThatWereApplied(bool hasDelays, bool hasWindows, bool drifts)
    {
        Complex Gain(int antenna, int time, double hz) => (drifts ? GainTests.Drift(antenna, time) : 1) * Complex.Exp(
            new Complex(0, hasDelays ? Math.Tau * DelaysPicoseconds[antenna] * Picosecond * (hz - MiddleHz) : 0)
            + (hasWindows && hz > MiddleHz ? UpperLogs[antenna] : 0));
        CleanResult result = Clean(Sky, GainTests.WithGains(Perfect, Gain));
        AntennaGain[] gains = AntennaGains.Of(result.Record, Perfect.Antennas[0].Name);
        Assert.Equal((hasDelays, hasWindows), (gains[0].DelaySeconds is not null, gains[0].Window is not null));
        foreach ((int antenna, Antenna station) in Perfect.Antennas.Index())
        {
            AntennaGain[] own = Array.FindAll(gains, gain => gain.Antenna == station.Name);
            if (hasDelays)
            {
                Assert.Equal(
                    DelaysPicoseconds[antenna], own.Average(gain => gain.DelaySeconds!.Value) / Picosecond, 1.0);
            }

            if (hasWindows)
            {
                // Each window's phase is that at its own middle, and these are 1.2 GHz apart.
                double ofDelay = hasDelays ? Math.Tau * DelaysPicoseconds[antenna] * Picosecond * 1.2e9 : 0;
                double step = own.Chunk(2)
                    .Average(pair => double.DegreesToRadians(pair[1].PhaseDegrees - pair[0].PhaseDegrees));
                Assert.Equal(UpperLogs[antenna].Imaginary + ofDelay, step, 0.005);
                double swell = own.Chunk(2).Average(pair => Math.Log(pair[1].Amplitude / pair[0].Amplitude));
                Assert.Equal(UpperLogs[antenna].Real, swell, 0.005);
            }
        }

        Assert.InRange(result.NoiseJy / result.ThermalNoiseJy, 0.8, 1.15);
        Assert.Single(Pipeline.SmallSky.Variables(result));
    }

    [Fact]
    public void AShiftThatThePhasesHoldIsNoDelay()
    {
        CleanResult result = Clean(Sky, GainTests.WithGains(
            Perfect, (antenna, time, _) =>
                GainTests.Drift(antenna, time) * Complex.FromPolarCoordinates(1, 0.3 * (antenna % 3))));
        Assert.Empty(result.Record.State.Instrument.Gains!.Names);
        VariableSource flare = Assert.Single(Pipeline.SmallSky.Variables(result));
        Assert.InRange(
            Pipeline.SmallSky.PixelsApart(Sky, Sky.Scenario.Sources[0], flare.EastArcsec, flare.NorthArcsec), 0, 0.02);
    }

    private static KnownSky EightChannels()
    {
        KnownSky sky = Field("merlin", scale: 30);
        sky.Scenario = sky.Scenario with { Channels = 8, ChannelWidthHz = 3e8 };
        return sky;
    }
}
