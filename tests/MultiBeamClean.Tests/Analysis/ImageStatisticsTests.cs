using CsCheck;
using MultiBeamClean.Analysis;

namespace MultiBeamClean.Tests.Analysis;

public class ImageStatisticsTests
{
    private static (Angle, Angle) At(double east, double north) => (Angle.FromArcsec(east), Angle.FromArcsec(north));

    [Fact]
    public void A_region_gives_what_a_plain_loop_over_offsets_gives() =>
        Gen.Select(Gen.Int, Gen.Int[-200, 200].Array[4], Gen.Int[80, 300]).Sample(
            (seed, places, reach) =>
            {
                var random = new Random(seed);
                SkyImage image = MadeImages.Of(61, 48, (_, _) => random.Next(20) == 0 ? double.NaN : random.NextDouble() - 0.3);
                double[] at = Array.ConvertAll(places, place => place / 100.0);
                double radius = (reach / 100.0) + 0.0013;
                double[] expected = [.. from y in Enumerable.Range(0, 48)
                                        from x in Enumerable.Range(0, 61)
                                        let east = (30 - x) * 0.1
                                        let north = (y - 24) * 0.1
                                        where double.Hypot(east - at[0], north - at[1]) < radius && double.Hypot(east - at[2], north - at[3]) > 0.4513
                                        where !float.IsNaN(image.GetPixel(x, y))
                                        select (double)image.GetPixel(x, y)];
                var region = new ImageRegion { Centre = At(at[0], at[1]), Radius = Angle.FromArcsec(radius), Excluded = [At(at[2], at[3])], ExcludeRadius = Angle.FromArcsec(0.4513) };
                ImageStatistics found = ImageStatistics.Of(image, region, Job.Default);
                Assert.Equal((expected.Length, expected.Max(), expected.Min()), (found.PixelCount, found.Peak, found.Minimum));
                Assert.Equal(expected.Average(), found.Mean, 1e-12);
                Assert.Equal(Math.Sqrt(expected.Average(value => value * value)), found.Rms, 1e-12);
                Assert.Equal(image.ToArray().Max() / found.Rms, found.DynamicRange, 1e-9);
            },
            seed: "0N0XIzNsQ0O2",
            iter: 40,
            threads: 1);

    [Theory]
    [InlineData("Jy/beam", 2)]
    [InlineData("mJy/beam", 0.002)]
    [InlineData("Jy/pixel", 2 * 1.133090 * 25)]
    [InlineData("K", double.NaN)]
    public void Flux_follows_the_unit(string unit, double expectedJy)
    {
        SkyImage image = MadeImages.Of(64, 64, (east, north) => 2 * Math.Pow(0.5, Math.Pow(double.Hypot(east - 0.7, north + 0.4) / 0.25, 2)), unit);
        ImageStatistics found = ImageStatistics.Of(image, new ImageRegion(), Job.Default);
        Assert.Equal(expectedJy, found.Flux, 1e-4);
        Assert.Equal((0.7, -0.4), (found.PeakEastArcsec, found.PeakNorthArcsec));
    }

    [Fact]
    public void Robust_sigma_ignores_a_bright_source()
    {
        var noise = new MathNet.Numerics.Distributions.Normal(0, 0.01, new Random(1));
        ImageStatistics found = ImageStatistics.Of(MadeImages.Of(256, 256, (east, north) => noise.Sample() + (double.Hypot(east, north) < 0.5 ? 50 : 0)), new ImageRegion(), Job.Default);
        Assert.Equal(0.01, found.RobustSigma, 2e-4);
        Assert.True(found.Rms > 1);
    }

    [Fact]
    public void A_box_holds_both_its_corners_in_either_order() =>
        Assert.Equal(4 * 3, ImageStatistics.Of(MadeImages.Of(32, 32, (_, _) => 1), new ImageRegion { Box = (8, 2, 5, 4) }, Job.Default).PixelCount);

    [Fact]
    public void A_region_off_the_image_is_refused() => Assert.Equal("EmptyRegion", Assert.Throws<MultiBeamCleanException>(() =>
        ImageStatistics.Of(MadeImages.Of(32, 32, (_, _) => 1), new ImageRegion { Centre = At(1e9, 0), Radius = Angle.FromArcsec(1) }, Job.Default)).ErrorId);

    [Theory]
    [InlineData(1)]
    [InlineData(500)]
    public void A_profile_of_the_distance_itself_is_the_radius(double east)
    {
        SkyImage image = MadeImages.Of(100, 80, (x, y) => double.Hypot(x - east, y + 0.5));
        RadialProfilePoint[] profile = RadialProfile.Of(image, new ImageRegion { Centre = At(east, -0.5) }, Angle.FromArcsec(0.2), Job.Default);
        Assert.Equal(8000, profile.Sum(point => point.PixelCount));
        Assert.All(profile, point => Assert.Equal(point.RadiusArcsec, point.Rms, 0.1001));
    }
}
