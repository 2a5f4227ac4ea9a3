using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Samples;

namespace MultiBeamClean.Tests.Instrument;

public sealed class GainTableTests
{
    private const int Channels = 2100;

    // Windows of 1, 2, 11 and very many channels, with gaps in frequency between them.
    private static readonly int[] Windows =
        [.. Enumerable.Range(0, Channels).Select(channel => channel switch { 0 => 0, < 3 => 1, < 14 => 2, _ => 3 })];

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, -1)]
    [InlineData(1, -1)]
    [InlineData(5, 1)]
    [InlineData(5, -1)]
    public void RowsAreMultipliedByTheExponentialOfTheTerms(int profileCount, int power)
    {
        var random = new Random(1);
        Complex[] Logs(int term) => [.. Enumerable.Range(0, 6)
            .Select(_ => new Complex(0.2 * random.NextDouble(), 6 * random.NextDouble()))];
        double[][] profiles =
        [
            [.. Windows.Select((window, channel) => ((double)channel / Channels) + (0.3 * window))],
            .. Enumerable.Range(0, 4).Select(window => Array.ConvertAll(Windows, own => own == window ? 1.0 : 0)),
        ];
        var used = new GainTable(["A", "B", "C"], [Logs(0)], [], []);
        used.Apply(default, [], 1);
        GainTable table = used with
        {
            Logs = [.. Enumerable.Range(0, profileCount + 1).Select(Logs)],
            Profiles = profiles[..profileCount],
        };
        Complex Gain(int at, int channel) => Complex.Exp(Enumerable.Range(0, profileCount)
            .Aggregate(table.Logs[0][at], (log, term) => log + (table.Logs[term + 1][at] * profiles[term][channel])));
        foreach ((int first, int count) in new[] { (0, Channels), (2, 7), (20, 1) })
        {
            ComplexFloat[] values = [.. Enumerable.Range(first, count).Select(at => new ComplexFloat(1, at % 3))];
            table.Apply(new ChunkRow(0, 0, 0, 1, 0, first, count, 2, 0), values, power);
            Assert.All(Enumerable.Range(first, count), at =>
            {
                Complex expected =
                    new Complex(1, at % 3) * Complex.Pow(Gain(5, at) * Complex.Conjugate(Gain(3, at)), power);
                var actual = new Complex(values[at - first].Real, values[at - first].Imaginary);
                Assert.InRange((actual / expected - 1).Magnitude, 0, 1e-6);
            });
        }
    }
}
