namespace MultiBeamClean.Tests.UvFits;

internal static class SampleAssert
{
    /// <summary>Each expected sample must be matched by one, in any order.</summary>
    public static void Same(IEnumerable<Sample> expected, IVisibilitySource source, double relativeError = 1e-12)
    {
        static List<Sample> Sorted(IEnumerable<Sample> samples) => [.. samples.OrderBy(sample => (sample.TimeMjd, Math.Round(sample.FrequencyHz / 100), sample.U))];
        List<Sample> wanted = Sorted(expected), actual = Sorted(DirectSum.Samples(source));
        Assert.NotEmpty(wanted);
        Assert.Equal(wanted.Count, actual.Count);
        foreach ((Sample a, Sample b) in wanted.Zip(actual))
        {
            Assert.Equal((a.TimeMjd, a.Value, a.Weight), (b.TimeMjd, b.Value, b.Weight));
            Assert.Equal(a.FrequencyHz, b.FrequencyHz, relativeError * a.FrequencyHz);
            Assert.InRange(Math.Abs(a.U - b.U) + Math.Abs(a.V - b.V) + Math.Abs(a.W - b.W), 0, relativeError * (Math.Abs(a.U) + Math.Abs(a.V) + Math.Abs(a.W)));
        }
    }
}
