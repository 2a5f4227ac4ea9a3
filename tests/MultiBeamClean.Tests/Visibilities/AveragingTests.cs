namespace MultiBeamClean.Tests.Visibilities;

public sealed class AveragingTests
{
    // Two scans with no pause between them, then a gap within the second.
    private static readonly (int Seconds, int Scan, int Bin)[] Times =
    [
        (0, 1, 0), (10, 1, 0), (20, 1, 0), (30, 1, 0), (40, 1, 0), (50, 1, 0), (60, 1, 0), (70, 1, 0), (80, 1, 1),
        (90, 1, 1),
        (100, 2, 2), (110, 2, 2), (160, 2, 3), (170, 2, 3),
    ];

    [Theory]
    [InlineData("time", 7, 1)]
    [InlineData("time", 5, 2000)]
    [InlineData("baseline", 9, 2000)]
    [InlineData("random", 4, 2000)]
    public void Averages_are_the_weighted_means_of_their_bins_in_any_order_of_rows(
        string order, int rowsPerBlock, int runs)
    {
        // Runs of five channels, with a gap after each. Window 1 follows on at once, within the last run.
        double[] hz = [.. Enumerable.Range(0, 5 * runs).Select(channel => 1e9 + (1e5 * (channel + (channel / 5))))];
        var layout = new ChannelLayout(
            hz, [.. hz.Select(_ => 1e5)], [.. hz.Select((_, channel) => channel == hz.Length - 1 ? 1 : 0)]);
        int Target(int channel) => channel == hz.Length - 1 ? 2 * runs : (2 * (channel / 5)) + (channel % 5 / 3);
        MemorySource source = Observe(order, rowsPerBlock, layout);
        VisibilitySet set = Averaging.Apply(
            VisibilitySet.Create(source, Job.Default), Duration.FromSeconds(80), Frequency.FromHz(3e5), Job.Default);

        int count = (2 * runs) + 1;
        var expected = new (double Real, double Weight)[4, 10, count];
        var centroids = new (double U, double Weight)[4, 10];
        foreach (VisibilityBlock block in Blocks(source))
        {
            for (int at = 0; at < block.Values.Length; at++)
            {
                (VisibilityRow row, double weight) = (block.Rows[at / hz.Length], block.Weights[at]);
                ref var sum = ref expected[(int)row.VMetres, row.Antenna2 - 1, Target(at % hz.Length)];
                sum = (sum.Real + (weight * block.Values[at].Real), sum.Weight + weight);
                ref var centroid = ref centroids[(int)row.VMetres, row.Antenna2 - 1];
                centroid = (centroid.U + (weight * row.UMetres), centroid.Weight + weight);
            }
        }

        Assert.Equal([35, 85, 105, 165], set.Survey.TimesMjd.Select(mjd => Math.Round((mjd - 60000) * 86400, 3)));
        Assert.Equal((40, count), (set.RowCount, set.Observation.Layouts[0].Count));
        Assert.Equal(
            (1e9 + 1e5, 3e5), (set.Observation.Layouts[0].FrequenciesHz[0], set.Observation.Layouts[0].WidthsHz[0]));
        foreach (VisibilityBlock block in Blocks(set.Source))
        {
            foreach ((int index, VisibilityRow row) in block.Rows.Index())
            {
                (int bin, int baseline) = ((int)Math.Round(row.VMetres), row.Antenna2 - 1);
                Assert.Equal(centroids[bin, baseline].U / centroids[bin, baseline].Weight, row.UMetres, 1e-4);
                Assert.Equal(bin == 0 ? 80 : 20, row.IntegrationSeconds, 1e-3);
                Assert.InRange(Enumerable.Range(0, count).Max(channel =>
                {
                    ((double real, double weight), int at) =
                        (expected[bin, baseline, channel], (index * count) + channel);
                    return Math.Abs(block.Weights[at] - weight) + Math.Abs(
                        (block.Weights[at] * block.Values[at].Real) - real);
                }), 0, 1e-4);
            }
        }
    }

    [Fact]
    public async Task Shared_data_are_averaged_in_frequency_and_refused_in_time()
    {
        MemorySource source = Observe("time", 10, new([1e9, 1.1e9], [1e8, 1e8], [0, 0]));
        await ThreadGroup.Run(2, group =>
        {
            VisibilitySet share = SharedSource.Share(source, group, Job.Default);
            Assert.Equal(1, Averaging.Apply(share, null, Frequency.FromHz(2e8), Job.Default).ChannelCount);
            Assert.Contains("-Distributed", Assert.Throws<MultiBeamCleanException>(
                () => Averaging.Apply(share, Duration.FromSeconds(30), null, Job.Default)).Message);
            return 0;
        });
    }

    [Fact]
    public void An_interval_too_short_to_average_anything_gives_a_warning()
    {
        List<string> warnings = [];
        var set = VisibilitySet.Create(Observe("time", 10, new([1e9], [1e8], [0])), Job.Default);
        Assert.Same(set,
            Averaging.Apply(set, Duration.FromSeconds(15), Frequency.FromHz(1e9), new Job { Warn = warnings.Add }));
        Assert.Equal(2, warnings.Count);
    }

    private static IEnumerable<VisibilityBlock> Blocks(IVisibilitySource source) =>
        Enumerable.Range(0, source.BlockCount).Select(source.ReadBlock);

    /// <summary>v holds the bin that each row belongs in.</summary>
    private static MemorySource Observe(string order, int rowsPerBlock, ChannelLayout layout)
    {
        var random = new Random(3);
        var observation = new Observation
        {
            Origins = ["rows"],
            FieldName = "Field",
            Telescope = "Array",
            PhaseCentre = new SkyDirection(10, 20),
            Antennas = [.. Enumerable.Range(0, 11).Select(index => new Antenna(index, $"A{index}", 0, 0, 0))],
            Layouts = [layout],
        };
        IEnumerable<VisibilityRow> rows =
            from time in Times
            from antenna in Enumerable.Range(1, 10)
            orderby order switch { "time" => time.Seconds, "baseline" => antenna, _ => random.Next() }
            select new VisibilityRow(
                100 + time.Seconds, time.Bin, 0, 60000 + (time.Seconds / 86400.0), 0, antenna, time.Scan, 10);
        return new MemorySource(observation, [.. rows.Chunk(rowsPerBlock).Select(some =>
        {
            float[] weights = [.. Enumerable.Range(0, some.Length * layout.Count)
                .Select(_ => Math.Max(0, random.NextSingle() - 0.1f))];
            return new VisibilityBlock(0, some,
                [.. weights.Select(weight => new ComplexFloat(weight > 0 ? random.NextSingle() : 0, 0))], weights);
        })]);
    }
}
