using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Variability.Transients;
using Verdict = MultiBeamClean.Variability.Verdict;

namespace MultiBeamClean.Tests.Transients;

public class TransientSearchTests
{
    private static readonly TransientOptions BurstsOnly = new() { Folds = false };

    [Theory]
    [InlineData("vla-a")]
    [InlineData("merlin")]
    public void FindsBurstsOfEveryDurationAndNothingElse(string array)
    {
        var field = new BurstField(array, 1);
        Assert.Empty(field.Search());

        (double East, double North, int First, int Count)[] bursts =
            [(20.3, -11.6, 7, 1), (-30.5, 29.2, 50, 5), (-3.4, -22.7, 70, 45)];
        double[] fluxesJy =
            Array.ConvertAll(bursts, burst => field.AddBurst(burst.East, burst.North, burst.First, burst.Count, 13));
        Detection[] found = [.. field.Search().OrderBy(detection => detection.Pulses.Runs[0].First)];

        Assert.Equal(3, found.Length);
        foreach (var (burst, fluxJy, detection) in bursts.Zip(fluxesJy, found))
        {
            TimeRange run = Assert.Single(detection.Pulses.Runs);
            Assert.Equal(burst.First, run.First, burst.Count / 5.0);
            Assert.Equal(burst.Count, run.Count, burst.Count / 5.0);
            Assert.Equal(fluxJy, detection.FluxJy, 3 * detection.ErrorJy);
            Assert.InRange(detection.ErrorJy / (fluxJy / 13), 0.85, 1.3);
            Assert.Equal(field.PlaceOf(burst.East, burst.North).L, detection.Place.L, 3.5 * detection.PlaceErrors.L);
            Assert.Equal(field.PlaceOf(burst.East, burst.North).M, detection.Place.M, 3.5 * detection.PlaceErrors.M);
            Assert.InRange(detection.PlaceErrors.L / field.Geometry.Cell.Radians, 0.02, 1);
        }
    }

    [Theory]
    [InlineData(7.3, 1, 2.9)]
    [InlineData(22.6, 3, 2.7)]
    [InlineData(11, 2, 100)]
    public void ReportsTheFundamentalOfATrainAcrossAGap(double period, double width, double sigmas)
    {
        var field = new BurstField("vla-a", 2, track => track with { Gaps = [(-0.3, -0.1)] });
        field.Add(12.4, 5.7, (time, _) => (time + 4.2) % period < width ? sigmas : 0);

        Pulses train = Assert.Single(field.Search()).Pulses;

        Assert.Equal(period * field.StepSeconds, train.PeriodSeconds!.Value, 3.5 * train.PeriodErrorSeconds!.Value);
        Assert.InRange(train.PeriodErrorSeconds.Value / train.PeriodSeconds.Value, 0, 0.01);
        Assert.Equal(sigmas > 10 ? 1 : 0, field.Search(BurstsOnly).Length);
    }

    [Theory]
    [InlineData(new[] { 20, 50 })]
    [InlineData(new[] { 5, 22, 61, 70, 113 })]
    public void GivesIrregularFlaresOneObjectAndNoPeriod(int[] times)
    {
        var field = new BurstField("vla-a", 3);
        field.Add(-9.1, 14.2, (time, _) => times.Contains(time) ? 20 : 0);

        Assert.Null(Assert.Single(field.Search()).Pulses.PeriodSeconds);
    }

    [Fact]
    public void FindsAFaintBurstUnderTheSidelobesOfABrightOne()
    {
        var field = new BurstField("vla-a", 4);
        field.Add(10.2, 10.7, (time, hz) => time is >= 30 and < 34 ? 3000 * Math.Pow(hz / 5e9, -3) : 0);
        field.AddBurst(-20.4, 3.3, 32, 6, 12);

        Detection[] found = field.Search(BurstsOnly);

        Assert.Equal([10, -20], found.Select(detection => Math.Round(detection.Place.L / field.Geometry.Cell.Radians)));
    }

    [Fact]
    public void ScreensAgainOnlyAroundAModestBurst()
    {
        var field = new BurstField("vla-a", 17, track => track with { IntegrationSeconds = 30 });
        field.AddBurst(10.2, 10.7, 60, 1, 12);
        field.AddBurst(-20.4, 3.3, 60, 1, 9);
        List<string> screens = [];

        Detection[] found = field.Search(BurstsOnly, new Job { Verbose = screens.Add });

        Assert.Equal(2, found.Length);
        int[] counts = [.. Regex.Matches(string.Concat(screens), @"pixels in (\d+)")
            .Select(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))];
        Assert.Equal(2, counts.Length);
        Assert.InRange(counts[1], 17, 0.75 * counts[0]);
    }

    [Fact]
    public void FindsANarrowBandBurstOnlyInSubbands()
    {
        var field = new BurstField("vla-a", 5, track => track with { Channels = 8, ChannelWidthHz = 2.5e8 });
        field.Add(5.5, -18.2, (time, hz) => time == 80 && hz == 4.25e9 ? 10 * Math.Sqrt(8) : 0);

        Assert.Equal(new BandRange(1, 1), Assert.Single(field.Search(BurstsOnly with { Subbands = 8 })).Pulses.Bands);
        Assert.Empty(field.Search(BurstsOnly with { Subbands = 1 }));
    }

    [Theory]
    [InlineData(Stokes.I, 0)]
    [InlineData(Stokes.V, 1)]
    public void ListsANegativeBurstOnlyInPolarisation(Stokes stokes, int count)
    {
        var field = new BurstField("vla-a", 6, track => track with { Stokes = stokes });
        field.AddBurst(5.5, -18.2, 40, 3, -60);

        Assert.Equal(count, field.Search(BurstsOnly).Length);
    }

    [Theory]
    [InlineData("vla-a")]
    [InlineData("merlin")]
    public void IsNotFooledOrBlindedByBadData(string array)
    {
        var field = new BurstField(array, 7);
        static Complex Scrambled(int a, int b, int c) =>
            Complex.FromPolarCoordinates(1, 1e3 * Math.Sin((12.9898 * a) + (78.233 * b) + (37.719 * c)));
        field.Alter((row, hz, value) => field.TimeOf(row.TimeMjd) switch
        {
            10 when row is { Antenna1: 1, Antenna2: 3 } => value + 100,
            >= 20 and < 24 => 10 * value,
            30 when hz == 5e9 => value + (2 * Scrambled(row.Antenna1, row.Antenna2, 0)),

            // Errors that last a scan, and so do not average down within it.
            >= 40 and < 100 and var time => value + (0.02 * Scrambled(row.Antenna1, row.Antenna2, time / 10)),
            _ => value,
        });
        Assert.Empty(field.Search());

        field.AddBurst(20.3, -11.6, 110, 2, 13);
        Assert.Equal(new TimeRange(110, 2), Assert.Single(field.Search(BurstsOnly)).Pulses.Runs[0]);
    }

    [Fact]
    public void FindsABurstWhereOneAntennaHasMostOfTheWeight()
    {
        var field = new BurstField("merlin", 14);
        field.Quieten(row => row.Antenna1 == 0 ? 6 : 1);
        Assert.Empty(field.Search());

        field.AddBurst(20.3, -11.6, 60, 1, 6);
        Assert.Equal(new TimeRange(60, 1), Assert.Single(field.Search(BurstsOnly)).Pulses.Runs[0]);
    }

    [Fact]
    public void PlacesABurstBesideASteadyErrorOfTheResidual()
    {
        var field = new BurstField("vla-a", 15, track => track with { HourAngle = (0, 0.1), IntegrationSeconds = 10 });
        field.Add(11.5, 10, (_, _) => 20);
        field.AddBurst(10, 10, 15, 1, 40);

        Detection burst = Assert.Single(field.Search(BurstsOnly));

        Assert.Equal(field.PlaceOf(10, 10).L, burst.Place.L, 3.5 * burst.PlaceErrors.L);
        Assert.Equal(field.PlaceOf(10, 10).M, burst.Place.M, 3.5 * burst.PlaceErrors.M);
    }

    [Fact]
    public void GivesABrightResolvedBurstOneObject()
    {
        var field = new BurstField("vla-a", 18);
        Angle width = Angle.FromRadians(16 * field.Geometry.Cell.Radians);
        field.Alter((row, hz, value) =>
            value + (field.TimeOf(row.TimeMjd) == 30 ? 500 * field.NoiseJy * ShareOfGaussian(width, row, hz) : 0));

        Assert.Single(field.Search(BurstsOnly));
        Assert.Single(field.Search(BurstsOnly with { Taper = new RestoringBeam(width, width, default) }));
    }

    [Fact]
    public void FindsAResolvedBurstUnderATaperThatKeepsTheFluxOfAPoint()
    {
        var field = new BurstField("vla-a", 16);
        Angle width = Angle.FromRadians(24 * field.Geometry.Cell.Radians);
        TransientOptions tapered = BurstsOnly with { Taper = new RestoringBeam(width, width, default) };
        Assert.Empty(field.Search(tapered with { Folds = true }));

        double Share(VisibilityRow row, double hz) => ShareOfGaussian(width, row, hz);
        List<double> shares = [];
        for (int block = 0; block < field.Set.Source.BlockCount; block++)
        {
            shares.AddRange(from row in field.Set.Source.ReadBlock(block).Rows
                            where field.TimeOf(row.TimeMjd) == 30
                            from hz in field.Set.Survey.FrequenciesHz
                            select Share(row, hz));
        }

        // The taper is the matched filter of the resolved burst, which natural weights see at about half the ratio.
        double rms = Math.Sqrt(shares.Average(share => share * share)), totalJy = 10 * field.NoiseJy / rms;
        field.Alter((row, hz, value) => value + (field.TimeOf(row.TimeMjd) == 30 ? totalJy * Share(row, hz) : 0));
        Assert.Empty(field.Search(BurstsOnly));
        double pointJy = field.AddBurst(-29, 29, 90, 1, 60);

        Detection[] found = [.. field.Search(tapered).OrderBy(one => one.Pulses.Runs[0].First)];

        Assert.Equal([30, 90], found.Select(one => one.Pulses.Runs[0].First));
        Assert.Equal(1, found[0].ErrorJy / (field.NoiseJy * rms / shares.Average()), 0.25);
        Assert.Equal(10, found[0].Curve.Fit(found[0].Pulses).Sigmas, 3.0);
        Assert.Equal(pointJy, found[1].FluxJy, 3 * found[1].ErrorJy);
    }

    [Fact]
    public void ListsABurstThatTheCleanModelledButNoTrend()
    {
        var field = new BurstField("vla-a", 8);
        field.Add(10, -10, (time, _) => 300 * Math.Exp(-0.5 * Math.Pow((time - 40) / 5.0, 2)));
        field.Add(-15, 12, (time, _) => 100 + time);
        field.Add(3, 20, (_, _) => 200);

        Transient burst = Assert.Single(field.SearchWith(field.Clean(), BurstsOnly));

        Assert.True(burst.IsInModel);
        Assert.Equal(field.MjdOf(40), burst.Mjd, 60.0 / 86400);
        Assert.InRange(burst.DurationSeconds / 60, 10, 16);
        Assert.InRange(burst.PeakFluxJy / field.NoiseJy, 285, 305);
    }

    [Fact]
    public void TellsABurstOfABrightSourceFromAJumpOfTheGains()
    {
        BurstField Field()
        {
            var field = new BurstField("vla-a", 13);
            field.Add(10, -10, (_, _) => 400);
            field.Add(-15, 12, (_, _) => 300);
            return field;
        }

        (BurstField burst, BurstField jump) = (Field(), Field());
        CleanResult result = burst.Clean();
        burst.AddBurst(10, -10, 60, 1, 20);
        jump.Alter((row, _, value) => jump.TimeOf(row.TimeMjd) == 60 ? 1.05 * value : value);

        Assert.Equal(Verdict.Variable, Assert.Single(burst.SearchWith(result, BurstsOnly)).Verdict);
        Assert.Empty(jump.SearchWith(result, BurstsOnly));
        Assert.Equal(
            Verdict.CommonGain, jump.SearchWith(result, BurstsOnly with { IncludeRejected = true })[0].Verdict);
    }

    [Fact]
    public void FindsABurstAtTheEdgeOfAWideField()
    {
        var field = new BurstField("vla-a", 9, track =>
            track with { FirstChannelHz = 3e6, ChannelWidthHz = 2e5, HourAngle = (3, 3.5), IntegrationSeconds = 120 });
        var geometry = new ImageGeometry(256, 256, Angle.FromArcsec(200), field.Set.PhaseCentre);
        (double l, double m) = (geometry.LOf(3.3), geometry.MOf(251.6));
        VisibilitySet set =
            AlteredSource.WithPoint(field.Set, l, m, (mjd, _) => field.TimeOf(mjd) == 5 ? 10 * field.NoiseJy : 0);
        Assert.True(Math.PI * set.Survey.MaxWWavelengths * ((l * l) + (m * m)) > 10);

        Detection burst =
            Assert.Single(new TransientSearch(set, set.Source, geometry, BurstsOnly, Job.Default).Run([]));

        Assert.Equal(l, burst.Place.L, 3.5 * burst.PlaceErrors.L);
        Assert.Equal(m, burst.Place.M, 3.5 * burst.PlaceErrors.M);
    }

    [Fact]
    public void StreamsToTheSameCurvesAsItHolds()
    {
        var field = new BurstField("vla-a", 10);
        field.AddBurst(3, 4, 50, 9, 40);
        var axes = new SearchAxes(field.Set, 2, Job.Default);
        (SnapshotStore Store, SourceCurve Curve) Measure(long budgetBytes)
        {
            var store = new SnapshotStore(
                field.Set, field.Set.Source, axes, field.Geometry.Cell, budgetBytes, Job.Default);
            store.Remove(field.PlaceOf(3, 4));
            return (store, SourceCurve.Measure(store, field.PlaceOf(5, 4)));
        }

        var (held, streamed) = (Measure(1L << 30), Measure(1 << 20));

        Assert.True(streamed.Store.HeldBytes <= 1 << 20 && held.Store.HeldBytes > 4 << 20);
        Assert.Equal(held.Curve.Sums, streamed.Curve.Sums);
    }

    [Fact]
    public void KeepsToTheDurationsThatItIsGiven()
    {
        var field = new BurstField("vla-a", 11);
        field.AddBurst(20.3, -11.6, 7, 1, 12);
        field.AddBurst(-3.4, -22.7, 60, 30, 12);

        Assert.Equal(1,
            Assert.Single(field.Search(BurstsOnly with { MaxDuration = Duration.Parse("2min") })).Pulses.Runs[0].Count);
        Assert.InRange(
            Assert.Single(field.Search(BurstsOnly with { MinDuration = Duration.Parse("10min") })).Pulses.Runs[0].Count,
            25, 35);
    }

    [Fact]
    public void RefusesWhatTheDataCannotShow()
    {
        var field = new BurstField("merlin", 12);
        string Refusal(TransientOptions options) =>
            Assert.Throws<MultiBeamCleanException>(() => field.Search(options)).Message;

        Assert.Matches(@"from 59\.8\d*sec to 59\.8\d*min", Refusal(new() { MinDuration = Duration.Parse("10sec") }));
        Assert.Matches(@"from 59\.8\d*sec to 59\.8\d*min", Refusal(new() { MaxDuration = Duration.Parse("90min") }));
        Assert.Matches(@"from 2\.99\d*min to 59\.8\d*min", Refusal(new() { MinPeriod = Duration.Parse("90sec") }));
        Assert.Contains(
            "is above", Refusal(new() { MinPeriod = Duration.Parse("20min"), MaxPeriod = Duration.Parse("10min") }),
            StringComparison.Ordinal);
        Assert.Contains("from 1 to 4", Refusal(new() { Subbands = 5 }), StringComparison.Ordinal);
        Assert.Equal("NotEnoughMemory", Assert.Throws<MultiBeamCleanException>(() =>
            field.Search(job: new() { MemoryLimitBytes = 1 << 20 })).ErrorId);
    }

    private static double ShareOfGaussian(Angle width, VisibilityRow row, double hz) => Math.Exp(-Math.Pow(
        Math.PI * width.Radians * double.Hypot(row.UMetres, row.VMetres) * hz / 299792458, 2) / Math.Log(16));
}
