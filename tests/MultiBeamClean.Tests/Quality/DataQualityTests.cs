using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Simulation;
using static MultiBeamClean.Tests.Quality.Mishaps;

namespace MultiBeamClean.Tests.Quality;

public sealed class DataQualityTests
{
    [Theory]
    [InlineData(QualityAxis.Antenna)]
    [InlineData(QualityAxis.Baseline)]
    [InlineData(QualityAxis.Channel)]
    [InlineData(QualityAxis.Time)]
    public void ShowsWhereTheNoiseIsHighAndWhatIsFlagged(QualityAxis axis)
    {
        (KnownSky sky, var random) = (Field("vla-a", scale: 0.1), new Random(2));
        bool IsIn(Sample sample, int part) => axis switch
        {
            QualityAxis.Antenna => sample.Has(part),
            QualityAxis.Baseline => sample.Has(0) && sample.Has(part + 1),
            QualityAxis.Channel => sample.Channel == part,
            _ => sample.Time == part,
        };
        VisibilitySet set = Change(sky.Observe(), sample => IsIn(sample, 0) ? sample with { Value = 0, Weight = 0 }
            : IsIn(sample, 3) ? sample with { Value = sample.Value + (Math.Sqrt(3) * NoiseJy * Gaussian(random)) }
            : sample);
        DataQuality[] rows = QualitySurvey.Of(set, Job.Default).By(axis);
        int counted = axis == QualityAxis.Antenna ? 2 : 1;
        Assert.Equal(counted * (set.SampleCount + set.FlaggedCount), rows.Sum(row => row.SampleCount));
        Assert.Equal(counted * set.FlaggedCount, rows.Sum(row => row.FlaggedCount));
        Assert.Equal((1, double.NaN), (rows[0].FlaggedShare, rows[0].NoiseJy));

        // Half of each difference of a noisy integration is a quiet one.
        Assert.Equal(axis == QualityAxis.Time ? Math.Sqrt(2.5) : 2, rows[3].NoiseJy / NoiseJy, 0.2);
        Assert.Equal(1, rows[1].NoiseJy / NoiseJy, 0.15);
    }

    [Fact]
    public void AResultShowsItsResidualsAndItsOwnFlags()
    {
        KnownSky sky = Field("merlin", scale: 30);
        VisibilitySet set = Change(sky.Observe(), sample => (sample.Time, sample.Channel) switch
        {
            (5, 1) => sample with { Value = 0 },
            (6, 2) => sample with { Value = 0, Weight = 0 },
            _ => sample,
        });
        using var residuals = new ResultResiduals(Clean(sky, set).Record, "", Job.Default);
        DataQuality[] rows = QualitySurvey.Of(residuals, Job.Default).By(QualityAxis.Channel);
        long baselines = set.FlaggedCount;
        Assert.Equal([0, baselines, baselines, 0], rows.Select(row => row.FlaggedCount));
        Assert.Equal([0, baselines, 0, 0], rows.Select(row => row.NewlyFlaggedCount));
        Assert.All(rows, row => Assert.Equal(1, row.NoiseJy / NoiseJy, 0.05));
    }

    [Fact]
    public void CutOutsShowTheFlareAndWhatTheModelLacks()
    {
        KnownSky sky = Field("vla-a");
        ScenarioSource flare = sky.Scenario.Sources[0];
        CleanResult result = sky.Clean();
        VariableSource found = Assert.Single(VariableSources.Find(result.Record, 0.01, Job.Default));
        Episode episode = Episode.Of(result.Record, found)!;
        double TrueJy(int[] times) =>
            times.Average(time => sky.Scenario.FluxJyAt(flare, result.Record.Basis!.TimesMjd[time]));
        Assert.InRange(TrueJy(episode.During) / TrueJy(episode.Quiet), 2, 3);
        Assert.InRange(episode.Quiet[^1], 0, episode.During[0] - 1);

        // With no model at all the source is in the residuals. Off the centre, a mirrored image would miss it.
        (double l, double m) = KnownSky.PlaceOf(flare);
        CleanResult dirty = sky.Clean(new() { IsHogbom = true, Iterations = 0 });
        foreach (CleanResult one in (CleanResult[])[result, dirty])
        {
            using var residuals = new ResultResiduals(one.Record, "", Job.Default);
            int[][] parts = [episode.Quiet, episode.During];
            CutOut[] wanted = Array.ConvertAll(
                parts, times => new CutOut(l + (6 * sky.Cell.Radians), m - (9 * sky.Cell.Radians), times));
            foreach ((SkyImage? image, int[] times) in CutOuts.Of(residuals, wanted, Job.Default).Zip(parts))
            {
                Assert.Equal(1, image!.GetValue(found.East, found.North) / TrueJy(times), 0.15);
            }
        }
    }
}
