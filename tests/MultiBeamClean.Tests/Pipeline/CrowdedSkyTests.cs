using MultiBeamClean.Analysis;

namespace MultiBeamClean.Tests.Pipeline;

public sealed class CrowdedSkyTests
{
    [Theory]
    [InlineData(60)]
    public void Every_one_of_many_variable_sources_is_reported(int count)
    {
        KnownSky sky = SmallSky.On("vla-a", seed: 6);
        sky.AddVariables(count);
        VariableSource[] found = SmallSky.Variables(sky.Clean());
        Assert.Equal(count, found.Length);
        Assert.All(sky.Scenario.Sources, source =>
            Assert.Single(found, one => SmallSky.PixelsApart(sky, source, one.EastArcsec, one.NorthArcsec) < 1));
    }
}
