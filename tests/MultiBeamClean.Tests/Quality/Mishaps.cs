using System.Numerics;
using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Quality;

/// <summary>One visibility, with its place in the set.</summary>
internal readonly record struct Sample(VisibilityRow Row, int Time, int Channel, double Hz, Complex Value, float Weight)
{
    public bool Has(int antenna) => Row.Antenna1 == antenna || Row.Antenna2 == antenna;
}

/// <summary>Small observations, and changes to them that share no code with the product.</summary>
internal static class Mishaps
{
    public const double NoiseJy = 0.02;

    /// <summary>A flare among steady sources, none much brighter than the noise of a sample.</summary>
    public static KnownSky Field(string array, int seed = 1, double scale = 1)
    {
        var sky = new KnownSky(array, seed, NoiseJy);
        sky.Scenario = sky.Scenario with { Channels = 4, ChannelWidthHz = 7e8, IntegrationSeconds = 360 };
        sky.Add(11.3, -17.2, scale * 0.03, LightCurveShape.Flare(2, 0.6, 0.08));
        sky.Add(-24.6, 13.1, scale * 0.04);
        sky.Add(30.2, 27.7, scale * 0.02);
        return sky;
    }

    public static CleanRequest Plan(
        KnownSky sky, VisibilitySet set, CleanOptions? options = null, BasisSet? basis = null, Job? job = null) =>
        CleanPlanner.Plan(set, new(basis, KnownSky.Size, sky.Cell, Robust: 0), options ?? new(), job ?? Job.Default);

    public static CleanResult Clean(
        KnownSky sky, VisibilitySet set, CleanOptions? options = null, BasisSet? basis = null, Job? job = null) =>
        CleanPlanner.Run(Plan(sky, set, options, basis, job), job ?? Job.Default);

    public static Complex Gaussian(Random random) => Complex.FromPolarCoordinates(
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())), Math.Tau * random.NextDouble());

    /// <summary>In the order of the blocks, flagged ones too.</summary>
    public static Sample[] SamplesOf(VisibilitySet set) => [.. BlocksOf(set).SelectMany(block => SamplesOf(set, block))];

    /// <summary>A row takes the time and coordinates of its first sample.</summary>
    public static VisibilitySet Change(VisibilitySet set, Func<Sample, Sample> change)
    {
        VisibilityBlock Changed(VisibilityBlock block)
        {
            Sample[] samples = [.. SamplesOf(set, block).Select(change)];
            return block with
            {
                Rows = [.. samples.Where(sample => sample.Channel == 0).Select(sample => sample.Row)],
                Values = [.. samples.Select(one => new ComplexFloat((float)one.Value.Real, (float)one.Value.Imaginary))],
                Weights = [.. samples.Select(sample => sample.Weight)],
            };
        }

        return VisibilitySet.Create(new MemorySource(set.Observation, [.. BlocksOf(set).Select(Changed)]), Job.Default);
    }

    /// <summary>Each row of one set beside the same row of another, as when a file lists a baseline twice.</summary>
    public static VisibilitySet Twinned(VisibilitySet first, VisibilitySet second) => VisibilitySet.Create(
        new MemorySource(first.Observation, [.. BlocksOf(first).Zip(BlocksOf(second), (a, b) =>
            new VisibilityBlock(0, [.. a.Rows, .. b.Rows], [.. a.Values, .. b.Values], [.. a.Weights, .. b.Weights]))]),
        Job.Default);

    /// <summary>The same samples in a block for each integration, so that they can be streamed and shared out.</summary>
    public static IVisibilitySource InSmallBlocks(VisibilitySet set, int[]? windows = null)
    {
        ChannelLayout layout = set.Observation.Layouts[0];
        int rows = set.Antennas.Count * (set.Antennas.Count - 1) / 2;
        return new MemorySource(
            set.Observation with { Layouts = [layout with { Windows = windows ?? layout.Windows }] },
            [.. BlocksOf(set).SelectMany(block => block.Rows.Chunk(rows)
                .Zip(block.Values.Chunk(rows * layout.Count), block.Weights.Chunk(rows * layout.Count))
                .Select(part => new VisibilityBlock(0, part.First, part.Second, part.Third)))]);
    }

    private static IEnumerable<VisibilityBlock> BlocksOf(VisibilitySet set) =>
        Enumerable.Range(0, set.Source.BlockCount).Select(set.Source.ReadBlock);

    private static IEnumerable<Sample> SamplesOf(VisibilitySet set, VisibilityBlock block)
    {
        double[] hz = set.Observation.Layouts[block.LayoutIndex].FrequenciesHz;
        return block.Values.Select((value, at) => new Sample(
            block.Rows[at / hz.Length], Array.BinarySearch(set.Survey.TimesMjd, block.Rows[at / hz.Length].TimeMjd),
            at % hz.Length, hz[at % hz.Length], new Complex(value.Real, value.Imaginary), block.Weights[at]));
    }
}
