namespace MultiBeamClean.Tests.Pipeline;

/// <summary>
/// Skies with several mishaps at once, in which one step could undo another's work. The `mishaps` benchmark counts
/// faults on hundreds; these are seeds on which a gain, a velocity or a flare is easily taken for another of the three.
/// </summary>
public sealed class TroubledSkyTests
{
    public static TheoryData<int> Seeds { get; } =
        [25, 34, 42, 54, 82, 92, 123, 178, 212, 227, 259, 334, 402, 538, 1284];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Every_change_is_reported_and_nothing_else(int seed)
    {
        KnownSky sky = SmallSky.Troubled(seed);
        Assert.Empty(sky.Faults(sky.Clean()));
    }
}
