using MultiBeamClean.Tests.Quality;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Tests.Pipeline;

/// <summary>The probability that the variability test gives, against how often Gaussian noise reaches it.</summary>
public sealed class VariabilityTailTests
{
    private const int SeriesCount = 20_000;
    private const double NoiseScale = 2.5;

    [Theory]
    [InlineData(5, false)]
    [InlineData(60, false)]
    [InlineData(150, true)]
    public void Noise_is_no_more_often_significant_than_it_says(int length, bool isUneven)
    {
        var random = new Random(length);
        double[] weights = Weights(length, isUneven, random);
        var test = new VariabilityTest(TimesMjd(length, isUneven), weights);
        double[] probabilities = [.. Enumerable.Range(0, SeriesCount)
            .Select(_ => Math.Exp(test.Run(Steady(weights, random), NoiseScale).LogProbability))];
        foreach (double level in (double[])[0.1, 0.01, 0.001])
        {
            // The tries overlap, so charging for each is cautious, but ten times too cautious would cost sources.
            double expected = level * SeriesCount;
            int count = probabilities.Count(probability => probability < level);
            Assert.InRange(count, expected / 10, expected + (3 * Math.Sqrt(expected)));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(20)]
    public void A_flare_of_ten_sigma_is_found_where_it_is(int width)
    {
        const int Length = 100, Start = 37;
        var random = new Random(width);
        double[] weights = Weights(Length, isUneven: false, random);
        var test = new VariabilityTest(TimesMjd(Length, isUneven: false), weights);
        double height = 10 * Math.Sqrt(NoiseScale / (width * (1 - ((double)width / Length))));
        for (int trial = 0; trial < 100; trial++)
        {
            double[] values = [.. Steady(weights, random)
                .Select((value, time) => time >= Start && time < Start + width ? value + height : value)];
            Detection found = test.Run(values, NoiseScale);
            Assert.InRange(found.LogProbability, double.NegativeInfinity, Math.Log(1e-6));
            Assert.InRange(Array.IndexOf(found.Template, found.Template.Max()), Start - width, Start + width);
        }
    }

    // Uneven times fall on two nights.
    private static double[] TimesMjd(int length, bool isUneven) =>
        [.. Enumerable.Range(0, length).Select(time => 60000 + (time / 1440.0) + (isUneven && time > 50 ? 9 : 0))];

    // Uneven weights span a factor of 100, and a tenth of the times have no data.
    private static double[] Weights(int length, bool isUneven, Random random) => [.. Enumerable.Range(0, length)
        .Select(_ => !isUneven ? 1 : random.NextDouble() < 0.1 ? 0 : Math.Pow(100, random.NextDouble()))];

    private static double[] Steady(double[] weights, Random random) => Array.ConvertAll(
        weights, weight => weight > 0 ? 7 + (Mishaps.Gaussian(random).Real * Math.Sqrt(NoiseScale / weight)) : 0);
}
