using System.Runtime.CompilerServices;

namespace MultiBeamClean.Noise;

/// <summary>
/// The variance of residuals at unit weight, in one real part. Differences between integrations give the white noise,
/// whatever steady structure the model has missed or overfitted; the power itself shows when and where it rises.
/// </summary>
internal sealed class NoiseSums
{
    // A smoothed spectrum is correlated over two channels. Any correlation at the third lag is the sky's.
    private static readonly int[] ChannelLags = [1, 2, 4];

    // Enough pairs for the noise to a fifth of a per cent.
    private const int EnoughSamples = 500_000;

    private readonly VisibilitySet set;
    private readonly NoiseModel layout;
    private readonly int stride;
    private readonly Part[] parts;

    /// <param name="change">Factors to try on top of the chunks' weights.</param>
    /// <param name="isComplete">False takes only as many integrations as the overall noise needs.</param>
    public NoiseSums(VisibilitySet set, NoiseModel change, bool isComplete, Job job)
    {
        (this.set, layout) = (set, change);
        stride = isComplete
            ? 1
            : (int)Math.Clamp(set.SampleCount / EnoughSamples, 1, Math.Max(1, set.IntegrationCount / 32));
        parts = TimeShares.Parts(job, () => new Part(set, change));
    }

    /// <summary>From differences in time.</summary>
    public Tally ByGroup => parts[0].ByGroup;

    public Tally ByTime => parts[0].ByTime;

    public Tally ByChannel => parts[0].ByChannel;

    public Tally ByAntennaTime => parts[0].ByAntennaTime;

    /// <summary>Where no baseline has two integrations, differences in frequency serve, or else the power.</summary>
    public double WhiteVariance => ByGroup.Count > 0 ? ByGroup.Mean
        : parts[0].InFrequency.Count > 0 ? parts[0].InFrequency.Mean
        : ByTime.Count > 0 ? ByTime.Mean : 0;

    /// <summary>
    /// The factor by which correlation between neighbouring channels raises the variance of a band's mean.
    /// </summary>
    public double ChannelCorrelation
    {
        get
        {
            double[] lags = parts[0].ByLag.Means();
            double excess = 2 * (lags[0] + lags[1] - (2 * lags[2])) / WhiteVariance;
            return excess > Math.Max(0.2, 15 / Math.Sqrt(parts[0].ByLag.Counts[2])) ? 1 + excess : 1;
        }
    }

    /// <summary>In sigma, how far the residuals are from being independent from one integration to the next.</summary>
    public double Persistence => parts[0].Products.Count > 0 && WhiteVariance > 0
        ? Math.Abs(parts[0].Products.Mean) / WhiteVariance * Math.Sqrt(2 * parts[0].Products.Count)
        : double.PositiveInfinity;

    public static NoiseSums Measure(VisibilitySet set, NoiseModel change, ResidualPass pass, Job job)
    {
        var sums = new NoiseSums(set, change, isComplete: true, job);
        pass(chunk => sums.Add(chunk, job));
        return sums.Complete();
    }

    public bool Uses(int time) => time % stride < 2;

    public void Add(SampleChunk chunk, Job job)
    {
        Array.ForEach(parts, part => Array.Fill(part.LastRows, -1));
        TimeShares.Run(parts, set.IntegrationCount, job, (part, time) =>
        {
            foreach (int row in Uses(time) ? chunk.ByTime.At(time) : [])
            {
                AddRow(chunk, row, part);
            }
        });
    }

    public NoiseSums Complete()
    {
        for (int tally = 0; tally < parts[0].All.Length; tally++)
        {
            Tally.Total(parts.Select(part => part.All[tally]), set.Processes);
        }

        return this;
    }

    [MethodImpl(Simd.Hot)]
    private void AddRow(SampleChunk chunk, int index, Part part)
    {
        ref readonly ChunkRow row = ref chunk.Rows[index];
        ReadOnlySpan<ComplexFloat> values = chunk.Residuals.AsSpan(row.FirstSample, row.ChannelCount);
        ReadOnlySpan<float> weights = WeightsOf(chunk, row, part.Weights);
        Span<double> sums = part.ByChannel.Sums.AsSpan(row.FirstChannel), counts =
            part.ByChannel.Counts.AsSpan(row.FirstChannel);
        double power = 0, count = 0;
        for (int channel = 0; channel < values.Length; channel++)
        {
            if (weights[channel] > 0)
            {
                double own = 0.5 * weights[channel] * Dot(values[channel], values[channel]);
                sums[channel] += own;
                counts[channel]++;
                (power, count) = (power + own, count + 1);
            }
        }

        part.ByTime.Add(row.Time, power, count);
        part.ByAntennaTime.Add((row.Time * layout.AntennaCount) + row.Antenna1, power, count);
        part.ByAntennaTime.Add((row.Time * layout.AntennaCount) + row.Antenna2, power, count);
        int[] offsets = set.Survey.ChannelOffsets;
        ref int last =
            ref part.LastRows[(row.Baseline * offsets.Length) + Array.BinarySearch(offsets, row.FirstChannel)];
        if (count == 0)
        {
            return;
        }

        if (last >= 0 && chunk.Rows[last].Time < row.Time && (stride < 3 || chunk.Rows[last].Time == row.Time - 1))
        {
            AddDifferences(chunk, row, chunk.Rows[last], weights, part, withLags: index % 4 == 0);
        }
        else
        {
            for (int channel = 1; channel < values.Length; channel++)
            {
                if (weights[channel] > 0 && weights[channel - 1] > 0)
                {
                    ComplexFloat step =
                        Difference(values[channel], weights[channel], values[channel - 1], weights[channel - 1]);
                    part.InFrequency.Add(0, Dot(step, step) / 2);
                }
            }
        }

        last = index;
    }

    [MethodImpl(Simd.Hot)]
    private void AddDifferences(
        SampleChunk chunk, in ChunkRow row, in ChunkRow earlier, ReadOnlySpan<float> weights, Part part, bool withLags)
    {
        ReadOnlySpan<ComplexFloat> values = chunk.Residuals.AsSpan(row.FirstSample, weights.Length);
        ReadOnlySpan<ComplexFloat> before = chunk.Residuals.AsSpan(earlier.FirstSample, weights.Length);
        ReadOnlySpan<float> weightsBefore = WeightsOf(chunk, earlier, part.WeightsBefore);
        ReadOnlySpan<int> windows = layout.Windows.AsSpan(row.FirstChannel, weights.Length);
        Span<ComplexFloat> steps = part.Steps.AsSpan(0, weights.Length);
        float sense = row.Antenna1 == earlier.Antenna1 ? 1 : -1;
        double products = 0, pairs = 0, squares = 0, count = 0;
        for (int channel = 0; channel < weights.Length; channel++)
        {
            steps[channel] = default;
            if (weights[channel] > 0 && weightsBefore[channel] > 0)
            {
                var old = new ComplexFloat(before[channel].Real, sense * before[channel].Imaginary);
                steps[channel] = Difference(values[channel], weights[channel], old, weightsBefore[channel]);
                (squares, count) = (squares + Dot(steps[channel], steps[channel]), count + 1);
                products += MathF.Sqrt(weights[channel] * weightsBefore[channel]) * Dot(values[channel], old);
            }

            if (channel == weights.Length - 1 || windows[channel + 1] != windows[channel])
            {
                part.ByGroup.Add((row.Baseline * layout.WindowCount) + windows[channel], squares / 2, count);
                (pairs, squares, count) = (pairs + count, 0, 0);
            }
        }

        part.Products.Add(0, products / 2, pairs);
        for (int lag = 0; withLags && lag < ChannelLags.Length; lag++)
        {
            for (int channel = ChannelLags[lag]; channel < steps.Length; channel++)
            {
                double product = Dot(steps[channel], steps[channel - ChannelLags[lag]]);
                (squares, count) = (squares + product, count + (product != 0 ? 1 : 0));
            }

            part.ByLag.Add(lag, squares / 2, count);
            (squares, count) = (0, 0);
        }
    }

    [MethodImpl(Simd.Inline)]
    private ReadOnlySpan<float> WeightsOf(SampleChunk chunk, in ChunkRow row, float[] scratch)
    {
        ReadOnlySpan<float> own = chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount);
        if (layout.IsNeutral)
        {
            return own;
        }

        own.CopyTo(scratch);
        layout.Apply(row, scratch.AsSpan(0, own.Length));
        return scratch.AsSpan(0, own.Length);
    }

    [MethodImpl(Simd.Inline)]
    private static double Dot(ComplexFloat a, ComplexFloat b) =>
        ((double)a.Real * b.Real) + ((double)a.Imaginary * b.Imaginary);

    // Scaled to have the variance of a sample of unit weight.
    [MethodImpl(Simd.Inline)]
    private static ComplexFloat Difference(ComplexFloat a, float weightA, ComplexFloat b, float weightB)
    {
        float scale = MathF.Sqrt(weightA * weightB / (weightA + weightB));
        return new ComplexFloat(scale * (a.Real - b.Real), scale * (a.Imaginary - b.Imaginary));
    }

    private sealed class Part(VisibilitySet set, NoiseModel layout)
    {
        public Tally ByGroup { get; } = new(layout.GroupCount);

        public Tally ByTime { get; } = new(set.IntegrationCount);

        public Tally ByChannel { get; } = new(layout.Windows.Length);

        public Tally ByAntennaTime { get; } = new(set.IntegrationCount * layout.AntennaCount);

        public Tally ByLag { get; } = new(ChannelLags.Length);

        public Tally InFrequency { get; } = new(1);

        public Tally Products { get; } = new(1);

        public Tally[] All => [ByGroup, ByTime, ByChannel, ByAntennaTime, ByLag, InFrequency, Products];

        public int[] LastRows { get; } = new int[layout.BaselineCount * set.Survey.ChannelOffsets.Length];

        public float[] Weights { get; } = new float[layout.Windows.Length];

        public float[] WeightsBefore { get; } = new float[layout.Windows.Length];

        public ComplexFloat[] Steps { get; } = new ComplexFloat[layout.Windows.Length];
    }
}
