using System.Numerics;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Results;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Formats.UvFits;
using MultiBeamClean.Instrument;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Tests.Visibilities;
using static MultiBeamClean.Tests.Quality.Mishaps;

namespace MultiBeamClean.Tests.Quality;

public sealed class GainTests : IDisposable
{
    private static readonly KnownSky Sky = Field("merlin", scale: 30);
    private static readonly VisibilitySet Perfect = Sky.Observe();
    private static readonly VisibilitySet Drifting = WithGains(Perfect, (antenna, time, _) => Drift(antenna, time));
    private static readonly Lazy<CleanResult> Solved = new(() => Clean(Sky, Drifting));

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheGainsAreThoseThatWereApplied()
    {
        string reference = Perfect.Antennas[2].Name;
        AntennaGain[] gains = AntennaGains.Of(Solved.Value.Record, reference);
        Assert.Equal(Perfect.IntegrationCount * Perfect.Antennas.Count, gains.Length);
        Assert.Equal([reference], gains.Select(gain => gain.ReferenceAntenna).Distinct());
        Complex Truth(AntennaGain gain) => Drift(AntennaOf(gain), TimeOf(gain));
        double TrueDegrees(AntennaGain gain) => double.RadiansToDegrees((Truth(gain) / Drift(2, TimeOf(gain))).Phase);
        Assert.InRange(Rms(gains.Select(TrueDegrees)), 15, 40);
        Assert.InRange(Rms(gains.Select(gain => gain.PhaseDegrees - TrueDegrees(gain))), 0, 2);
        Assert.InRange(Rms(gains.Select(gain => gain.Amplitude - Truth(gain).Magnitude)), 0, 0.015);
        Assert.InRange(Solved.Value.Record.State.UncalibratedJy / Solved.Value.NoiseJy, 10, 1e4);
    }

    [Fact]
    public void CalibratedVisibilitiesAreThoseOfAPerfectInstrument()
    {
        var view = new ModelSubtraction(Solved.Value.Record, ModelPart.All, (_, _) => false);
        double Misfit(VisibilitySet set) => Rms(SamplesOf(set).Zip(SamplesOf(Perfect), (a, b) => (a.Value - b.Value).Magnitude));
        Assert.InRange(Misfit(Drifting.Derive(view, Job.Default)) / Misfit(Drifting), 0, 0.1);
    }

    [Fact]
    public void PixelsAndGainsDoNotHoldEachOtherInPlace()
    {
        var set = VisibilitySet.Create(MultiBeamClean.Simulation.Simulator.Create(ScenarioFile.Parse(
            """
            {
              "array": "merlin", "declinationDeg": 45, "hourAngle": [-6, 6], "integrationSeconds": 300,
              "firstChannelHz": 5e9, "channels": 2, "channelWidthHz": 2e8, "noiseJy": 0.02, "seed": 4,
              "gains": {"phaseDeg": 25, "phaseMinutes": 30, "amplitude": 0.05, "amplitudeMinutes": 60, "seed": 5},
              "sources": [
                {"eastArcsec": 0.11, "northArcsec": -0.17, "fluxJy": 0.6,
                  "lightCurve": {"kind": "flare", "height": 2, "centre": 0.6, "width": 0.08}},
                {"eastArcsec": -0.25, "northArcsec": 0.13, "fluxJy": 1},
                {"eastArcsec": 0.3, "northArcsec": 0.28, "fluxJy": 0.5}]
            }
            """, "three points", ".")), Job.Default);
        CleanResult result =
            CleanPlanner.Run(CleanPlanner.Plan(set, new(null, 128, Sky.Cell), new(), Job.Default), Job.Default);
        Assert.InRange(result.Record.Model.Pixels.Sum(pixel => pixel.StrengthJy), 0, 0.05);
        Assert.Single(Pipeline.SmallSky.Variables(result));
    }

    [Fact]
    public void AColdStartMakesNoPointOfNoise()
    {
        // Of 400 skies of noise, this is one in which free phases raise a point of 9 sigma.
        CleanResult result = Pipeline.SmallSky.On("vla-a", 380).Clean(new() { SelfCalibration = SelfCalibration.Full });
        Assert.Equal((0, 0), (result.ComponentCount, AntennaGains.Of(result.Record).Length));
    }

    [Theory]
    [InlineData("merlin")]
    [InlineData("vla-a")]
    public void AColdStartFindsASkyUnderArbitraryPhases(string array)
    {
        KnownSky sky = Pipeline.SmallSky.On(array, 1);
        sky.Add(0, 0, 0.1, index: 0);
        sky.Add(12, -9, 0.03, index: 0);
        CleanResult result = Clean(sky, WithGains(sky.Observe(), (antenna, time, _) =>
            Complex.FromPolarCoordinates(1, Math.Tau * new Random((1000 * antenna) + (time * time)).NextDouble())));
        Assert.Equal(0.1, result.RestoredImage.Pixels.Max(), 0.01);
    }

    [Fact]
    public void WellCalibratedDataGetNoGains() => Assert.Empty(AntennaGains.Of(Clean(Sky, Perfect).Record));

    [Fact]
    public void AnAbsentAntennaHasNoGainAndIsNoReference()
    {
        VisibilitySet set = Change(Drifting, one => one.Has(0) && one.Time < 30 ? one with { Value = 0, Weight = 0 } : one);
        CleanResult result = Clean(Sky, set, new() { ReferenceAntenna = Perfect.Antennas[0].Name });
        AntennaGain[] gains = AntennaGains.Of(result.Record);
        Assert.Equal(30, gains.Where(gain => AntennaOf(gain) == 0).Min(TimeOf));
        Assert.All(gains, gain => Assert.Equal(TimeOf(gain) >= 30, gain.ReferenceAntenna == Perfect.Antennas[0].Name));
        Assert.All(gains.Where(gain => gain.Antenna == gain.ReferenceAntenna), gain => Assert.Equal(0, gain.PhaseDegrees));
    }

    [Fact]
    public void ALoopDrivenByHandLowersTheNoiseAndKeepsItsGains()
    {
        KnownSky steady = Field("merlin");
        steady.Scenario = steady.Scenario with { Sources = [] };
        steady.Add(3, 4, 1, index: 0);
        VisibilitySet set = WithGains(steady.Observe(), (antenna, time, _) => Drift(antenna, time));
        CleanResult first = Clean(steady, set, new() { IsHogbom = true, Iterations = 20 });
        CleanResult once = SelfCalibrationRun.Once(first, new() { SelfCalibration = SelfCalibration.Full }, Job.Default);
        Assert.Equal(first.ModelImage.Pixels, once.ModelImage.Pixels);
        Assert.Single(once.Choices.Except(first.Choices));
        CleanResult further = CleanPlanner.Run(CleanPlanner.Continue(once, new() { IsHogbom = true }, Job.Default), Job.Default);
        AssertSameGains(once, further, 0);
        Assert.InRange(further.NoiseJy, 0, first.NoiseJy / 10);
    }

    [Theory]
    [InlineData(true, 1, 1.02)]
    [InlineData(false, 2.7, 3.1)]
    public void OnlyATrustedModelFlattensAFlare(bool trustsModel, double leastRatio, double mostRatio)
    {
        KnownSky lone = Field("merlin");
        lone.Scenario = lone.Scenario with { Sources = [] };
        lone.Add(3, 4, 3, MultiBeamClean.Simulation.LightCurveShape.Flare(2, 0.6, 0.08), index: 0);
        CleanResult steady = Clean(lone, lone.Observe(), new() { IsHogbom = true, Iterations = 15 });
        CleanResult once =
            SelfCalibrationRun.Once(steady, new() { SelfCalibration = SelfCalibration.Full }, Job.Default, trustsModel);
        var view = new ModelSubtraction(once.Record, ModelPart.All, (_, _) => false);
        double[] curveJy = [.. SamplesOf(once.Record.Visibilities!.Derive(view, Job.Default))
            .GroupBy(one => one.Time).Select(all => all.Average(one => one.Value.Magnitude))];
        Assert.InRange(curveJy.Max() / curveJy.Min(), leastRatio, mostRatio);
    }

    [Fact]
    public void ASolutionIntervalHoldsEachGainStill()
    {
        var options = new CleanOptions { SelfCalibration = SelfCalibration.Phase, SolutionInterval = Duration.Parse("2h") };
        CleanResult result = SelfCalibrationRun.Once(Clean(Sky, Drifting, new() { IsHogbom = true }), options, Job.Default);
        AntennaGain[] gains = AntennaGains.Of(result.Record, Perfect.Antennas[0].Name);
        Assert.Equal(7, gains.Where(gain => AntennaOf(gain) == 1).DistinctBy(gain => gain.PhaseDegrees).Count());
        Assert.All(gains, gain => Assert.Equal(1, gain.Amplitude));
    }

    [Fact]
    public void TooLittleSignalGivesAWarningAndNoGains()
    {
        List<string> warnings = [];
        CleanResult result = SelfCalibrationRun.Once(
            Field("merlin", scale: 0).Clean(), new() { SelfCalibration = SelfCalibration.Full }, new Job { Warn = warnings.Add });
        Assert.Empty(AntennaGains.Of(result.Record));
        Assert.Contains("too little signal", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void GainsAreSavedAndResumed()
    {
        List<byte[]> saves = [];
        CleanResult Run(Action<Action> writing) => new CheckpointFile(folder["clean.fits"], startAfresh: false) { Writing = writing }
            .Run(() => Plan(Sky, Drifting), Job.Default);
        CleanResult whole = Run(write =>
        {
            write();
            saves.Add(File.ReadAllBytes(folder["clean.fits"]));
        });
        AssertSameGains(whole, ResultFile.Read(folder["clean.fits"], Job.Default).Result, 1e-9);
        File.WriteAllBytes(folder["clean.fits"], saves[saves.Count / 2]);
        Assert.NotEmpty(AntennaGains.Of(ResultFile.Read(folder["clean.fits"], Job.Default).Result.Record));
        AssertSameGains(whole, Run(_ => { }), 1e-3);
    }

    [Fact]
    public async Task RanksSolveTheSameGains()
    {
        CleanResult[] results =
            await ThreadGroup.Run(2, group => Clean(Sky, SharedSource.Share(InSmallBlocks(Drifting), group, Job.Default)));
        AssertSameGains(results[0], results[1], 0);
        AssertSameGains(Solved.Value, results[0], 2e-3);
    }

    [Fact]
    public void StreamedDataGiveTheSameGains()
    {
        KnownSky sky = Field("merlin", scale: 3);
        sky.Scenario = sky.Scenario with { Channels = 64, ChannelWidthHz = 1e6 };
        VisibilitySet observed = WithGains(sky.Observe(), (antenna, time, _) => Drift(antenna, time));
        OutputFiles.WriteOne(folder["large.uvfits"], false, stream => UvFitsWriter.Write(stream, observed, Job.Default));
        (CleanResult Result, bool IsStreamed) Run(long? limitBytes)
        {
            bool isStreamed = false;
            var job = new Job
            {
                MemoryLimitBytes = limitBytes,
                Verbose = text => isStreamed |= text.Contains("each pass reads them again", StringComparison.Ordinal),
            };
            var set = VisibilitySet.Create(VisibilityFiles.Open(folder["large.uvfits"], new ImportOptions(), job), job);
            return (Clean(sky, set, job: job), isStreamed);
        }

        var (free, bounded) = (Run(null), Run(6 << 20));
        Assert.Equal((false, true), (free.IsStreamed, bounded.IsStreamed));
        AssertSameGains(free.Result, bounded.Result, 2e-3);
    }

    // Several turns of each sine, so that no mean phase or amplitude is left to move the sky or scale it.
    internal static Complex Drift(int antenna, int time) => Complex.FromPolarCoordinates(
        1 + (0.05 * Math.Sin(antenna + (time * (0.1 + (0.013 * antenna))))),
        0.4 * Math.Sin((2 * antenna) + (time * (0.15 + (0.02 * antenna)))));

    /// <param name="gain">Takes the antenna, the time's index and the frequency in Hz.</param>
    internal static VisibilitySet WithGains(
        VisibilitySet set, Func<int, int, double, Complex> gain) => Change(set, one => one with
        {
            Value = one.Value * gain(one.Row.Antenna1, one.Time, one.Hz)
                * Complex.Conjugate(gain(one.Row.Antenna2, one.Time, one.Hz)),
        });

    private static int AntennaOf(AntennaGain gain) => Perfect.Antennas.Index().First(one => one.Item.Name == gain.Antenna).Index;

    private static int TimeOf(AntennaGain gain) => Array.BinarySearch(Perfect.Survey.TimesMjd, gain.Mjd);

    private static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));

    private static void AssertSameGains(CleanResult expected, CleanResult actual, double tolerance)
    {
        static Complex[] Of(CleanResult result) => Array.ConvertAll(
            AntennaGains.Of(result.Record, Perfect.Antennas[0].Name),
            gain => Complex.FromPolarCoordinates(gain.Amplitude, double.DegreesToRadians(gain.PhaseDegrees)));
        Assert.NotEmpty(Of(expected));
        Assert.Equal(Of(expected).Length, Of(actual).Length);
        Assert.InRange(Rms(Of(expected).Zip(Of(actual), (a, b) => (a - b).Magnitude)), 0, tolerance);
    }
}
