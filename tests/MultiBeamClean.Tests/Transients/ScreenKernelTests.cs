using System.Runtime.Intrinsics;
using MultiBeamClean.Numerics;
using MultiBeamClean.Variability.Transients;

namespace MultiBeamClean.Tests.Transients;

public class ScreenKernelTests
{
    [Fact]
    public void AFacetOfCoarsePixelsIsTheDirectSum()
    {
        var field = new BurstField("vla-a", 1);
        var store = new SnapshotStore(field.Set, field.Set.Source, new SearchAxes(field.Set, 1, Job.Default),
            field.Geometry.Cell, 1L << 30, Job.Default);
        double cell = field.Geometry.Cell.Radians;
        var facet = new Facet(field.PlaceOf(9000, -7000), 37, 50, 3 * cell, 4 * cell);
        Sample[] samples = [.. DirectSum.Samples(field.Set.Source).Where(sample => field.TimeOf(sample.TimeMjd) == 3)];
        using var imager = new SnapshotImager(facet);
        float[] image = [];

        store.ForEach((_, bands) => image = imager.Image(bands[0]), time => time == 3);

        foreach (int pixel in new[] { 0, 36, 500, 943, facet.PixelCount - 1 })
        {
            double expected = DirectSum.Dirty(samples, facet.PlaceOf(pixel).L, facet.PlaceOf(pixel).M);
            Assert.Equal(expected, image[pixel] / samples.Sum(sample => sample.Weight), 0.02 * field.NoiseJy);
        }
    }

    [Theory]
    [InlineData(200, 13, 13.0)]
    [InlineData(200, 13, 13.4)]
    [InlineData(95, 9, 9.8)]
    public unsafe void TheFastFoldGathersEveryPulseAtTheRightPeriod(int length, int bins, double period)
    {
        var fold = new FastFold(length, bins, [1, 3]);
        var work = new Vector256<float>[3 * FastFold.AreaLength(length)];
        var sums = new Vector256<float>[fold.Starts[^1]];
        int[] pulses = [.. Enumerable.Range(0, length).Select(turn => (int)Math.Round(5 + (turn * period)))
            .Where(time => time < length)];
        Array.ForEach(pulses, time => work[time] = Simd.Splat(1));

        fixed (Vector256<float>* series = work, results = sums)
        {
            fold.Sum(series, results);
        }

        int best = Enumerable.Range(0, fold.Starts[1]).MaxBy(at => sums[at][0]);
        Assert.Equal(period, fold.Describe(best).Period, 1.0 / (pulses.Length - 1));
        Assert.Equal(pulses.Length, sums[fold.Starts[1]..].Max(sum => sum[7]));
    }
}
