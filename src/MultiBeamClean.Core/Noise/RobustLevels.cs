using System.Runtime.CompilerServices;

namespace MultiBeamClean.Noise;

/// <summary>
/// The usual size of weights and of w |r|² / 2, from means of logarithms, which a few wild samples hardly move.
/// Flagged samples count too, so that the levels do not depend on earlier flags.
/// </summary>
internal sealed class RobustLevels
{
    // The mean logarithm of an exponential variable lies Euler's constant below the logarithm of its mean.
    private const double MeanOverGeometricMean = 1.7810724179901979;

    // A baseline's level is followed in stretches this long: several times longer than a burst of interference.
    private const int LeastStretchTimes = 12, MostStretches = 64;

    private readonly NoiseModel layout;
    private readonly int stretchTimes;
    private readonly double[] byStretch;

    public RobustLevels(VisibilitySet set, NoiseModel layout, ResidualPass pass, Job job)
    {
        this.layout = layout;
        stretchTimes = Math.Max(LeastStretchTimes, set.IntegrationCount / MostStretches);
        int stretchCount = Math.Max(1, set.IntegrationCount / stretchTimes);
        int[] sizes =
            [layout.GroupCount, stretchCount * layout.BaselineCount, set.IntegrationCount, layout.Windows.Length];
        byStretch = new double[sizes[1]];
        Tally[][] parts = TimeShares.Parts(job, () => Array.ConvertAll(sizes, size => new Tally(size)));
        pass(chunk => TimeShares.Run(parts, set.IntegrationCount, job, (part, time) => Add(chunk, time, part)));
        double[][] levels = [.. sizes.Select((_, kind) => Array.ConvertAll(
            Tally.Total(parts.Select(part => part[kind]), set.Processes).Means(),
            log => MeanOverGeometricMean * double.Exp2(log)))];
        double[] Relative(double[] values) => Vectors.Scaled(values, 1 / Statistics.Median(values));
        (ByGroup, byStretch, ByTime, ByChannel) = (levels[0], levels[1], Relative(levels[2]), Relative(levels[3]));
        Count = parts[0][0].Count;
    }

    /// <summary>The samples whose residual is not exactly zero.</summary>
    public double Count { get; }

    public double[] ByGroup { get; }

    /// <summary>Over their median.</summary>
    public double[] ByTime { get; }

    public double[] ByChannel { get; }

    /// <summary>Good to 0.03, with no bias.</summary>
    [MethodImpl(Simd.Inline)]
    public static double Log2(double value) => (BitConverter.DoubleToInt64Bits(value) * (1.0 / (1L << 52))) - 1022.9427;

    /// <summary>The level of a row's baseline around its time.</summary>
    public double Around(in ChunkRow row) => byStretch[StretchOf(row)];

    private int StretchOf(in ChunkRow row) =>
        (Math.Min(row.Time / stretchTimes, (byStretch.Length / layout.BaselineCount) - 1) * layout.BaselineCount)
            + row.Baseline;

    [MethodImpl(Simd.Hot)]
    private void Add(SampleChunk chunk, int time, Tally[] tallies)
    {
        foreach (int index in chunk.ByTime.At(time))
        {
            ref readonly ChunkRow row = ref chunk.Rows[index];
            ReadOnlySpan<float> weights = chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount);
            ReadOnlySpan<ComplexFloat> values = chunk.Residuals.AsSpan(row.FirstSample, weights.Length);
            ReadOnlySpan<int> windows = layout.Windows.AsSpan(row.FirstChannel, weights.Length);
            Span<double> sums = tallies[3].Sums.AsSpan(row.FirstChannel), counts =
                tallies[3].Counts.AsSpan(row.FirstChannel);
            double sum = 0, count = 0;
            for (int channel = 0; channel < weights.Length; channel++)
            {
                (double real, double imaginary) = (values[channel].Real, values[channel].Imaginary);
                double power = 0.5 * Math.Abs(weights[channel]) * ((real * real) + (imaginary * imaginary));
                if (power > 0)
                {
                    double log = Log2(power);
                    (sum, count) = (sum + log, count + 1);
                    sums[channel] += log;
                    counts[channel]++;
                }

                if (channel == weights.Length - 1 || windows[channel + 1] != windows[channel])
                {
                    tallies[0].Add((row.Baseline * layout.WindowCount) + windows[channel], sum, count);
                    tallies[1].Add(StretchOf(row), sum, count);
                    tallies[2].Add(time, sum, count);
                    (sum, count) = (0, 0);
                }
            }
        }
    }
}
