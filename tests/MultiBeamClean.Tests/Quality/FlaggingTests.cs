using System.Numerics;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Tests.Transients;
using MultiBeamClean.Tests.Visibilities;
using static MultiBeamClean.Tests.Quality.Mishaps;

namespace MultiBeamClean.Tests.Quality;

public sealed class FlaggingTests
{
    private const double MostWrongShare = 0.001;

    public static MatrixTheoryData<string, string> Faults { get; } = new(
        ["merlin", "vla-a"],
        ["outliers", "interference", "all baselines", "zeros", "bad times", "bad coordinates"]);

    [Theory]
    [MemberData(nameof(Faults))]
    public void FindsEveryBadSampleAndFewOthers(string array, string fault)
    {
        VisibilitySet clean = Field(array).Observe(), spoilt = Change(clean, Spoiler(fault));
        AssertFlagsTheChanges(clean, spoilt, FlaggedData.Of(spoilt, Job.Default));
    }

    [Theory]
    [InlineData("merlin")]
    [InlineData("vla-a")]
    public void TheUnattendedCleanFindsInterferenceThatTheSkyHides(string array)
    {
        KnownSky sky = Field(array);
        VisibilitySet clean = sky.Observe(), spoilt = Change(clean, Spoiler("interference", sigmas: 15));
        Sample[] bad = [.. SamplesOf(spoilt).Except(SamplesOf(clean))];
        Sample[] after = SamplesOf(FlaggedData.Of(Clean(sky, spoilt).Record, Job.Default));
        Sample[] flagged = Array.FindAll(after, sample => sample.Weight == 0);
        Assert.NotEmpty(bad);
        Assert.Empty(bad.ExceptBy(flagged.Select(one => (one.Row, one.Channel)), one => (one.Row, one.Channel)));

        // Weak interference may cost the other baselines of its integration and channel, but nothing else.
        Assert.Empty(flagged.ExceptBy(bad.Select(one => (one.Time, one.Channel)), one => (one.Time, one.Channel)));
    }

    [Theory]
    [InlineData("merlin", 0)]
    [InlineData("merlin", 300)]
    [InlineData("vla-a", 1)]
    [InlineData("vla-a", 300)]
    public void LeavesCleanDataAlone(string array, double scale)
    {
        KnownSky sky = Field(array, scale: scale);
        sky.Add(5, 5, scale * 0.2, widthPixels: 15);
        VisibilitySet set = sky.Observe();
        Assert.InRange(FlaggedData.Of(set, Job.Default).FlaggedCount, 0, MostWrongShare * set.SampleCount);
    }

    [Theory]
    [InlineData("vlba-m87")]
    [InlineData("vlba-3c111-15ghz")]
    [InlineData("vlba-3c111-43ghz")]
    [InlineData("vlba-3c84")]
    [InlineData("eht-sgra")]
    public void LeavesBrightResolvedSourcesAlone(string name)
    {
        VisibilitySet set = Read($"data/{name}.uvfits");
        long lost = set.SampleCount - FlaggedData.Of(set, Job.Default).SampleCount;
        Assert.InRange(lost, 0, MostWrongShare * set.SampleCount);
    }

    [Theory]
    [InlineData("merlin")]
    [InlineData("vla-a")]
    public void KeepsABurstFromTheSkyHoweverShortAndNarrow(string array)
    {
        KnownSky sky = Field(array);
        VisibilitySet steady = sky.Observe();
        foreach (double sigmas in (double[])[1, 3, 10, 100, 1e4])
        {
            foreach ((int times, int channels) in ((int, int)[])[(1, 1), (3, 1), (1, 4)])
            {
                VisibilitySet set = WithBurst(sky, steady, sigmas, times, channels);
                Assert.Equal((sigmas, times, 0), (sigmas, times, FlaggedData.Of(set, Job.Default).FlaggedCount));
            }
        }
    }

    [Theory]
    [InlineData("samples")]
    [InlineData("antenna")]
    public void NoAbsurdWeightIsLeft(string of)
    {
        var random = new Random(5);
        VisibilitySet clean = Field("vla-a").Observe();
        VisibilitySet spoilt = Change(clean, sample => (of == "antenna" ? sample.Has(3) : random.Next(2000) == 0)
            ? sample with { Weight = 1e6f * sample.Weight }
            : sample);
        VisibilitySet mended = FlaggedData.Of(spoilt, Job.Default);
        double[] weights = [.. SamplesOf(mended).Select(one => one.Weight * NoiseJy * NoiseJy).Where(weight => weight > 0)];
        Assert.InRange(mended.FlaggedCount, 0, MostWrongShare * clean.SampleCount);
        Assert.InRange(weights.Min(), 0.2, 1.001);
        Assert.InRange(weights.Max(), 0.999, 5);
    }

    [Theory]
    [InlineData(1e-12f)]
    [InlineData(1e12f)]
    public void TheScaleOfTheWeightsDoesNotMatter(float scale)
    {
        KnownSky sky = Field("merlin");
        VisibilitySet set = Change(sky.Observe(), Spoiler("interference"));
        VisibilitySet scaled = Change(set, sample => sample with { Weight = scale * sample.Weight });
        Assert.Equal(FlagsOf(FlaggedData.Of(set, Job.Default)), FlagsOf(FlaggedData.Of(scaled, Job.Default)));
        (CleanResult usual, CleanResult other) = (Clean(sky, set), Clean(sky, scaled));
        Assert.Equal(1, other.ThermalNoiseJy / usual.ThermalNoiseJy, 0.01);
        Assert.Equal(1, other.NoiseJy / usual.NoiseJy, 0.02);
    }

    [Fact]
    public void StopsWithTheCauseIfMoreThanHalfWouldGo()
    {
        KnownSky sky = Field("merlin");
        VisibilitySet WithZeros(int channels) =>
            Change(sky.Observe(), sample => sample.Channel < channels ? sample with { Value = 0 } : sample);
        foreach (Action run in (Action[])[() => FlaggedData.Of(WithZeros(3), Job.Default), () => Clean(sky, WithZeros(3))])
        {
            MultiBeamCleanException fault = Assert.Throws<MultiBeamCleanException>(run);
            Assert.Equal("TooMuchFlagged", fault.ErrorId);
            Assert.Matches("75%.*exact zeros", fault.Message);
        }

        Assert.Equal(3, FlaggedData.Of(WithZeros(1), Job.Default).ChannelCount);
    }

    [Fact]
    public void TheGoodTwinOfAFlaggedRowIsNotGivenBackInEveryRound()
    {
        KnownSky sky = Field("merlin");
        VisibilitySet spoilt = Change(Field("merlin", seed: 2).Observe(), Spoiler("interference"));
        List<string> messages = [];
        CleanResult result = Clean(sky, Twinned(sky.Observe(), spoilt), job: new Job { Verbose = messages.Add });
        Assert.InRange(messages.Count(one => one.StartsWith("Flagged", StringComparison.Ordinal)), 0, 3);
        Assert.Equal(StopReason.NoiseLevel, result.StopReason);
    }

    [Fact]
    public async Task RanksFlagTheSameSamples()
    {
        VisibilitySet set = Change(Change(Field("vla-a").Observe(), Spoiler("interference")), Spoiler("bad coordinates"));
        static long[] Counts(VisibilitySet one) => Array.ConvertAll(
            QualitySurvey.Of(FlaggedData.Of(one, Job.Default), Job.Default).By(QualityAxis.Time), row => row.FlaggedCount);
        long[][] shared =
            await ThreadGroup.Run(2, group => Counts(SharedSource.Share(InSmallBlocks(set), group, Job.Default)));
        Assert.All(shared, counts => Assert.Equal(Counts(set), counts));
        Assert.Contains(shared[0], count => count > 0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void NoSettingClaimsLessThanTheThermalNoise(bool isHogbom)
    {
        KnownSky sky = Field("merlin");
        CleanResult result = sky.Clean(new CleanOptions { AutoMask = 3, AutoThreshold = 0.3, IsHogbom = isHogbom });
        Assert.InRange(result.NoiseJy / sky.ThermalNoiseJy(), 0.85, 3);
        Assert.InRange(result.ThermalNoiseJy / sky.ThermalNoiseJy(), 0.85, 1.15);
    }

    internal static VisibilitySet Read(string sharedPath) => VisibilitySet.Create(
        VisibilityFiles.Open(Outside.SharedFile(sharedPath), new ImportOptions(), Job.Default), Job.Default);

    private static bool[] FlagsOf(VisibilitySet set) => Array.ConvertAll(SamplesOf(set), sample => sample.Weight == 0);

    private static VisibilitySet WithBurst(KnownSky sky, VisibilitySet set, double sigmas, int times, int channels) =>
        Change(set, sample => sample.Time < 20 || sample.Time >= 20 + times || sample.Channel >= channels
            ? sample
            : sample with
            {
                Value = sample.Value + (sigmas * NoiseJy
                    * AlteredSource.Fringe(sample.Row, sample.Hz, -40 * sky.Cell.Radians, -33 * sky.Cell.Radians)),
            });

    private static void AssertFlagsTheChanges(VisibilitySet clean, VisibilitySet spoilt, VisibilitySet flagged)
    {
        bool[] isBad = [.. SamplesOf(clean).Zip(SamplesOf(spoilt), (a, b) => (a.Row, a.Value) != (b.Row, b.Value))];
        bool[] isFlagged = FlagsOf(flagged);
        Assert.Contains(true, isBad);
        Assert.Equal(0, isBad.Zip(isFlagged).Count(one => one is (true, false)));
        Assert.InRange(isBad.Zip(isFlagged).Count(one => one is (false, true)), 0, MostWrongShare * isBad.Length);
    }

    /// <param name="sigmas">Of interference. With no model, it must stand out from a sky of up to 7 sigma.</param>
    private static Func<Sample, Sample> Spoiler(string fault, double sigmas = 100)
    {
        var random = new Random(3);
        Sample Plus(Sample sample, double jy) =>
            sample with { Value = sample.Value + Complex.FromPolarCoordinates(jy, Math.Tau * random.NextDouble()) };
        bool IsOneRow(Sample sample) => sample.Time is 7 or 31 && sample.Has(1) && sample.Has(4);
        return sample => fault switch
        {
            "outliers" when random.Next(1000) == 0 => Plus(sample, Math.Pow(10, 6 * random.NextDouble())),
            "interference" when sample.Time % 17 < 3 && sample.Channel == sample.Time / 17 % 4
                && (sample.Row.Antenna1 + sample.Row.Antenna2) % 3 == 0 => Plus(sample, sigmas * NoiseJy),
            "all baselines" when sample is { Time: 12 or 40, Channel: 2 } => Plus(sample, 50 * NoiseJy),
            "zeros" when sample.Time == 9 || (sample.Time is > 20 and < 26 && sample.Has(2)) => sample with { Value = 0 },
            "bad times" when IsOneRow(sample) =>
                sample with { Row = sample.Row with { TimeMjd = sample.Time == 7 ? 0 : sample.Row.TimeMjd + 300 } },
            "bad coordinates" when IsOneRow(sample) => sample with
            {
                Row = sample.Time == 7
                    ? sample.Row with { UMetres = 1e9 }
                    : sample.Row with { UMetres = 0, VMetres = 0, WMetres = 0 },
            },
            _ => sample,
        };
    }
}
