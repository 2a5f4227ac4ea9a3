using MultiBeamClean.Formats;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Tests.Support;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Tests.Visibilities;

public sealed class JitterTests
{
    private const int Steps = 24;

    private static readonly (int A, int B)[] Pairs =
        [.. from a in Enumerable.Range(0, 10) from b in Enumerable.Range(0, a) select (b, a)];

    public static TheoryData<string, int> Kinds => new()
    {
        { "steady", Steps }, { "by baseline", Steps }, { "by window", Steps }, { "by row", Steps },
        { "two cadences", Steps }, { "irregular", Steps }, { "snapshot", 1 }, { "subarrays", 2 * Steps },
        { "averaged by baseline", Steps + (Steps / 2) + (Steps / 4) }, { "bands in turn", 2 * Steps },
        { "bands on two days", 2 }, { "each baseline thrice", Steps },
    };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void RowsOfOneIntegrationShareATimeAndNoOthersDo(string kind, int integrationCount)
    {
        var set = VisibilitySet.Create(Observe(kind), Job.Default);
        Assert.Equal(integrationCount, set.IntegrationCount);
        Assert.Equal(set.Survey.TimesMjd, Rows(set.Source).Select(row => row.TimeMjd).Distinct().Order());
    }

    [Theory]
    [InlineData("by row")]
    [InlineData("subarrays")]
    [InlineData("each baseline thrice")]
    [InlineData("averaged by baseline")]
    public async Task ProcessesThatShareTheRowsFindTheSameTimes(string kind)
    {
        MemorySource source = Observe(kind);
        VisibilitySet[] shares = await ThreadGroup.Run(3, group => SharedSource.Share(source, group, Job.Default));
        double[] alone = VisibilitySet.Create(source, Job.Default).Survey.TimesMjd;
        Assert.All(shares, share => Assert.Equal(alone, share.Survey.TimesMjd));
        Assert.All(shares, share =>
            Assert.Subset(alone.ToHashSet(), Rows(share.Source).Select(row => row.TimeMjd).ToHashSet()));
    }

    [Fact]
    public void TheStampsComeBackExactlyEvenFromASelection()
    {
        MemorySource source = Observe("by row");
        VisibilitySet set = new VisibilitySelection { Antennas = ["A3"] }
            .Apply(VisibilitySet.Create(source, Job.Default), Job.Default);
        Assert.Equal(Steps, set.IntegrationCount);
        Assert.Equal(
            Rows(source).Where(row => row.Antenna1 == 3 || row.Antenna2 == 3), Rows(set.AsStamped(Job.Default).Source));
        var steady = VisibilitySet.Create(Observe("steady"), Job.Default);
        Assert.Same(steady, steady.AsStamped(Job.Default));
    }

    [Theory]
    [InlineData("cases/jittered-times.uvfits", 60, 300)]
    [InlineData("data/eht-sgra.uvfits", 2061, 2061)]
    [InlineData("data/vlba-3c111-15ghz.uvfits", 164, 164)]
    public void FilesHaveTheirIntegrations(string name, int integrationCount, int stampCount)
    {
        var job = new Job { MemoryLimitBytes = 1 << 20 };
        var set = VisibilitySet.Create(VisibilityFiles.Open(Outside.SharedFile(name), new ImportOptions(), job), job);
        Assert.Equal((integrationCount, stampCount), (set.IntegrationCount, set.AsStamped(job).IntegrationCount));
    }

    private static IEnumerable<VisibilityRow> Rows(IVisibilitySource source) =>
        Enumerable.Range(0, source.BlockCount).SelectMany(index => source.ReadBlock(index).Rows);

    private static MemorySource Observe(string kind)
    {
        var random = new Random(1);
        double? Seconds(int step, int pair, int window) => kind switch
        {
            "steady" => (10 * step) + (step / 6 * 600),
            "by baseline" => (10 * step) + (0.03 * (pair % 5)),
            "by window" => (10 * step) + (0.5 * window),
            "by row" => (10 * step) + (3 * random.NextDouble()),
            "two cadences" => step < 12 ? step + (0.1 * random.NextDouble()) : (60 * step) + (5 * random.NextDouble()),
            "irregular" => (step / 2 * 100) + (step % 2 * 0.05),
            "each baseline thrice" => (10 * step) + (0.005 * random.Next(2)),
            "snapshot" => step == 0 ? 0.001 * pair : null,
            "subarrays" => Pairs[pair] switch { (_, < 5) => 10 * step, ( >= 5, _) => (10 * step) + 2, _ => null },
            "averaged by baseline" => 1 << (pair % 3) is var run && step % run == 0 ? step + (run / 2.0) : null,
            "bands in turn" => (10 * step) + (5 * window),
            _ => step == 0 ? 86400 * window : null,
        };
        var observation = new Observation
        {
            Origins = [kind],
            FieldName = "Field",
            Telescope = "Array",
            PhaseCentre = new SkyDirection(10, 20),
            Antennas = [.. Enumerable.Range(0, 10).Select(index => new Antenna(index, $"A{index}", 0, 0, 0))],
            Layouts = [new([1e9], [1e6], [0]), new([2e9], [1e6], [1])],
        };
        return new MemorySource(observation, [.. Enumerable.Range(0, 2).Select(window =>
        {
            VisibilityRow[] rows = [..
                from step in Enumerable.Range(0, Steps)
                from pair in Enumerable.Range(0, Pairs.Length)
                from copy in Enumerable.Range(0, kind == "each baseline thrice" ? 3 : 1)
                let seconds = Seconds(step, pair, window)
                where seconds is not null
                select new VisibilityRow(
                    pair + 1, step, 0, 60000 + (seconds.Value / 86400), Pairs[pair].A, Pairs[pair].B, 0, 0)];
            return new VisibilityBlock(window, rows, new ComplexFloat[rows.Length], [.. rows.Select(_ => 1f)]);
        })]);
    }
}
