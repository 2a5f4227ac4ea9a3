using System.Globalization;
using System.Numerics;
using MultiBeamClean.Analysis;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Results;
using MultiBeamClean.Formats.UvFits;
using MultiBeamClean.Instrument;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Tests.Quality;
using MultiBeamClean.Tests.Visibilities;

namespace MultiBeamClean.Tests.Polarisation;

public sealed class HandGainTests : IDisposable
{
    // Each is the logarithm of an antenna's first hand over its second. They are even about zero, since what all
    // antennas share cannot be told from the sky's polarisation.
    private static readonly Complex[] Ratios =
        [new(0.1, 0.8), new(-0.1, -0.8), new(-0.06, 0.5), new(0.06, -0.5), 0, 0, new(0.15, -0.3), new(-0.15, 0.3)];

    private static readonly PolarisedFile Unequal = new() { Gain = Gain };

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false, "R", "L")]
    [InlineData(true, "X", "Y")]
    public void EachHandGetsTheGainThatWasApplied(bool isLinear, string first, string second)
    {
        CleanResult result = Clean(Import(Unequal with { IsLinear = isLinear })[0]);
        AntennaGain[] gains = AntennaGains.Of(result.Record, "A4");
        Assert.Equal([first, second], gains.Select(gain => gain.Hand).Distinct());
        Assert.InRange(ErrorOf(gains, Gain), 0, 0.01);
        Assert.InRange(result.NoiseJy / result.ThermalNoiseJy, 0.8, 1.15);
        Assert.Empty(Pipeline.SmallSky.Variables(result));
    }

    [Fact]
    public void HandsMayDifferInEachWindowAndDrift()
    {
        static Complex Drifting(int antenna, int hand, int window, double share) =>
            Complex.Exp((0.5 - hand) * Ratios[(antenna + (2 * window)) % 8] * (0.5 + share));
        CleanResult result = Clean(Import(new() { Gain = Drifting })[0]);
        AntennaGain[] gains = AntennaGains.Of(result.Record, "A4");
        Assert.Equal(4, gains.DistinctBy(gain => (gain.Window, gain.Hand)).Count());
        Assert.InRange(ErrorOf(gains, Drifting), 0, 0.01);
    }

    [Theory]
    [InlineData(false, 0.05)]
    [InlineData(false, 1)]
    [InlineData(false, -1)]
    [InlineData(true, 0.05)]
    public void APolarisedSkyIsNoReasonForGainsOfEachHand(bool isLinear, double circular)
    {
        var file = new PolarisedFile
        {
            IsLinear = isLinear,
            Circular = circular,
            Gain = (antenna, _, _, share) => Shared(antenna, share),
        };
        AntennaGain[] gains = AntennaGains.Of(Clean(Import(file)[0], SelfCalibration.Full).Record);
        Assert.Equal([null], gains.Select(gain => gain.Hand).Distinct());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AllPolarisationsAreCorrectedAndKeepWhatIsInTheSky(bool isLinear)
    {
        Stokes[] all = [Stokes.I, Stokes.Q, Stokes.U, Stokes.V];
        VisibilitySet[] sets = Import(
            new() { IsLinear = isLinear, Gain = (antenna, hand, _, _) => Complex.Exp((0.5 - hand) * Ratios[antenna]) },
            all);
        VisibilitySet[] perfect = Import(new() { IsLinear = isLinear }, all);
        CleanResult total = Clean(sets[0]);
        OutputFiles.WriteOne(
            folder["out"], false, stream => UvFitsWriter.Write(stream, Calibrated(total), Job.Default));
        VisibilitySet[] exported = Open(folder["out"], all);
        CleanResult circular = Clean(sets[3], lead: new StokesLead(sets[0], total.Record));

        // Both files have the same noise, which the gains turn a little.
        Assert.All(exported.Zip(perfect), pair =>
            Assert.InRange(Apart(pair.First, pair.Second), 0, PolarisedFile.NoiseJy));
        Assert.InRange(Apart(Calibrated(circular), exported[3]), 0, 1e-5);
        Assert.InRange(Apart(sets[isLinear ? 1 : 3], perfect[isLinear ? 1 : 3]), 0.2, 1);
        Assert.Equal(0.05, circular.RestoredImage.Pixels.Max(), 0.003);
        Assert.InRange(circular.NoiseJy / circular.ThermalNoiseJy, 0.8, 1.15);
    }

    [Fact]
    public void ASmallDifferenceIsSolvedOnlyWhereItMatters()
    {
        var file = new PolarisedFile
        {
            Gain = (antenna, hand, _, share) =>
                Shared(antenna, share) * Complex.Exp((0.5 - hand) * Ratios[antenna] / 30),
        };
        Assert.Null(Clean(Import(file)[0]).Record.State.Noise?.Hands);
        Assert.NotNull(Clean(Import(file, Stokes.I, Stokes.V)[0]).Record.State.Noise?.Hands);
    }

    [Fact]
    public void TheyAreSavedAndResumed()
    {
        VisibilitySet set = Import(Unequal)[0];
        List<byte[]> saves = [];
        CleanResult Run(Action<Action> writing) =>
            new CheckpointFile(folder["clean"], startAfresh: false) { Writing = writing }
                .Run(() => Plan(set), Job.Default);
        CleanResult whole = Run(write =>
        {
            write();
            if (ResultFile.Read(folder["clean"], Job.Default).Result.Record.State.Noise?.Hands is not null)
            {
                saves.Add(File.ReadAllBytes(folder["clean"]));
            }
        });
        CleanResult saved = ResultFile.Read(folder["clean"], Job.Default).Attach(set, "clean", Job.Default);
        Assert.InRange(Apart(Calibrated(saved), Calibrated(whole)), 0, 1e-6);
        File.WriteAllBytes(folder["clean"], saves[0]);
        Assert.InRange(Apart(Calibrated(Run(_ => { })), Calibrated(whole)), 0, 1e-3);
    }

    [Fact]
    public async Task TheyAreSolvedWhenStreamedOrShared()
    {
        string path = (Unequal with { ChannelCount = 64 }).Save(folder["large"]);
        bool isStreamed = false;
        var job = new Job
        {
            MemoryLimitBytes = 5 << 20,
            Verbose = text => isStreamed |= text.Contains("each pass reads them again", StringComparison.Ordinal),
        };
        CleanResult streamed = Clean(VisibilitySet.Create(VisibilityFiles.Open(path, new(), job), job), job: job);
        Assert.True(isStreamed);
        path = Unequal.Save(folder["small"]);
        CleanResult[] shared = await ThreadGroup.Run(
            2, group => Clean(SharedSource.Share(VisibilityFiles.Open(path, new(), Job.Default), group, Job.Default)));
        Assert.All(shared.Append(streamed), result =>
            Assert.InRange(ErrorOf(AntennaGains.Of(result.Record, "A4"), Gain), 0, 0.01));
    }

    [Fact]
    public void ASetThatHasOutlivedItsFileIsStillCleaned()
    {
        VisibilitySet set = Import(Unequal)[0];
        File.Delete(set.Origins[0]);
        Assert.Equal([null], AntennaGains.Of(Clean(set).Record).Select(gain => gain.Hand).Distinct());
    }

    private static Complex Shared(int antenna, double share) => Complex.FromPolarCoordinates(
        1, 0.3 * Math.Sin(antenna + (Math.Tau * share * (1 + (antenna % 3)))));

    private static Complex Gain(int antenna, int hand, int window, double share) =>
        Shared(antenna, share) * Complex.Exp((0.5 - hand) * Ratios[antenna]);

    // The phase that the hands share is left out: it may hold a shift of the sky.
    private static double ErrorOf(AntennaGain[] gains, Func<int, int, int, double, Complex> truth)
    {
        Complex Excess(AntennaGain gain)
        {
            Complex Of(int antenna) =>
                truth(antenna, gain.Hand is "R" or "X" ? 0 : 1, gain.Window ?? 0, PolarisedFile.ShareAt(gain.Mjd));
            Complex expected = Of(int.Parse(gain.Antenna[1..], CultureInfo.InvariantCulture)) * Of(4).Magnitude / Of(4);
            return Complex.FromPolarCoordinates(gain.Amplitude, double.DegreesToRadians(gain.PhaseDegrees)) / expected;
        }

        return Math.Max(
            Rms(gains.Select(gain => Excess(gain).Magnitude - 1)),
            Rms(gains.Chunk(2).Select(hands => (Excess(hands[0]) / Excess(hands[1])).Phase)));
    }

    private static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));

    private static double Apart(VisibilitySet a, VisibilitySet b)
    {
        static IEnumerable<Complex> Values(VisibilitySet set) => Mishaps.SamplesOf(set)
            .OrderBy(one => (one.Time, one.Row.Antenna1, one.Row.Antenna2, one.Hz)).Select(one => one.Value);
        return Rms(Values(a).Zip(Values(b), (one, other) => (one - other).Magnitude));
    }

    private static VisibilitySet Calibrated(CleanResult result) =>
        result.Record.Visibilities!
            .Derive(new ModelSubtraction(result.Record, ModelPart.All, (_, _) => false), Job.Default);

    private static CleanRequest Plan(
        VisibilitySet set, SelfCalibration? mode = null, StokesLead? lead = null, Job? job = null) =>
        CleanPlanner.Plan(
            set, new ImagingOptions(null, 64, Angle.FromArcsec(1), Robust: 0), new() { SelfCalibration = mode },
            job ?? Job.Default, lead);

    private static CleanResult Clean(
        VisibilitySet set, SelfCalibration? mode = null, StokesLead? lead = null, Job? job = null) =>
        CleanPlanner.Run(Plan(set, mode, lead, job), job ?? Job.Default);

    private static VisibilitySet[] Open(string path, Stokes[] stokes) => VisibilitySet.CreateSiblings(
        VisibilityFiles.OpenSiblings(path, new() { FurtherStokes = stokes }, Job.Default), Job.Default);

    private VisibilitySet[] Import(PolarisedFile file, params Stokes[] stokes) =>
        Open(file.Save(folder[$"{Guid.NewGuid()}"]), stokes);
}
