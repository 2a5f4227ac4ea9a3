namespace MultiBeamClean.Tests.Support;

internal static class RandomData
{
    /// <summary>Noise on random baselines that reach to the given u, v and w at the highest channel, with some samples flagged.</summary>
    public static VisibilitySet Visibilities(int seed, int rowCount, int channelCount, double maxUv, double maxW, int timeCount = 12)
    {
        var random = new Random(seed);
        double Signed() => (2 * random.NextDouble()) - 1;
        double[] frequenciesHz = [.. Enumerable.Range(0, channelCount).Select(channel => 299792458.0 * (1 - (0.3 * channel / channelCount)))];
        var observation = new Observation
        {
            Origins = ["random data"],
            FieldName = "random",
            Telescope = "none",
            PhaseCentre = new SkyDirection(30, 40),
            Antennas = [new(1, "A", 0, 0, 0), new(2, "B", 0, 0, 0)],
            Layouts = [new(frequenciesHz, [.. frequenciesHz.Select(_ => 1e6)], new int[channelCount])],
        };
        VisibilityBlock Block(int rows)
        {
            float[] weights = [.. Enumerable.Range(0, rows * channelCount).Select(at => at > 0 && random.Next(10) == 0 ? 0 : 0.1f + random.NextSingle())];
            return new VisibilityBlock(
                0,
                [.. Enumerable.Range(0, rows).Select(_ => new VisibilityRow(maxUv * Signed(), maxUv * Signed(), maxW * Signed(), 60000 + (0.01 * random.Next(timeCount)), 0, 1, 0, 0))],
                [.. weights.Select(weight => weight > 0 ? new ComplexFloat((float)Signed(), (float)Signed()) : default)],
                weights);
        }

        return VisibilitySet.Create(new MemorySource(observation, [Block(rowCount / 3), Block(rowCount - (rowCount / 3))]), Job.Default);
    }
}
