using MultiBeamClean.Plots;

namespace MultiBeamClean.Tests.Plots;

public class SkyTicksTests
{
    [Fact]
    public void Right_ascension_passes_through_zero_hours()
    {
        // One pixel to 0.1 seconds of time, with 0h at pixel 205.
        var ticks = SkyTicks.Along([.. Enumerable.Range(0, 401).Select(x => (205 - x) * 0.1 / 240)], isRa: true);
        Assert.Equal(["00h00m20s", "10s", "00s", "23h59m50s"], ticks.Select(tick => tick.Label));
        Assert.Equal([5.0, 105, 205, 305], ticks.Select(tick => Math.Round(tick.Position, 6)));
    }

    [Fact]
    public void Declination_keeps_its_sign_below_the_equator_and_its_digits_in_a_small_field()
    {
        // One pixel to 0.1 mas, with the equator at pixel 250.
        var ticks = SkyTicks.Along([.. Enumerable.Range(0, 401).Select(y => (y - 250) * 1e-4 / 3600)], isRa: false);
        Assert.Equal(["+00°00′00.01″", "00.00″", "−00°00′00.01″", "00.02″"], ticks.Select(tick => tick.Label));
        Assert.Equal([350.0, 250, 150, 50], ticks.Select(tick => Math.Round(tick.Position, 6)));
    }
}
