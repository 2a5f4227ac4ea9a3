using System.Runtime.CompilerServices;
using MultiBeamClean.Instrument;

namespace MultiBeamClean.Noise;

/// <summary>
/// Flags, and the factors that make the file's weights inverse variances up to one scale. A group is one baseline in
/// one spectral window, and runs [baseline × windows + window].
/// </summary>
/// <param name="Windows">The window of each of the set's channels, counted without gaps.</param>
internal sealed record NoiseModel(int AntennaCount, int[] Windows) : IReweighting
{
    /// <summary>No telescope's weights on one baseline rise this far above their usual level.</summary>
    public const float AbsurdRatio = 30;

    public int WindowCount { get; } = Windows.Max() + 1;

    public int BaselineCount => Baselines.CountOf(AntennaCount);

    public int GroupCount => BaselineCount * WindowCount;

    public FlagTable Flags { get; init; } = FlagTable.Empty;

    /// <summary>
    /// What replaces an absurd weight in each group. Like each list of factors, it is empty if unused.
    /// </summary>
    public double[] UsualWeights { get; init; } = [];

    public double[] ByGroup { get; init; } = [];

    public double[] ByTime { get; init; } = [];

    public double[] ByChannel { get; init; } = [];

    /// <summary>[time × antennas + antenna].</summary>
    public double[] ByAntennaTime { get; init; } = [];

    /// <summary>Like the weights, these must be applied as rows are loaded, before the hands are combined.</summary>
    public HandGains? Hands { get; init; }

    public bool IsNeutral =>
        Flags.Starts.Length + UsualWeights.Length + ByGroup.Length + ByTime.Length + ByChannel.Length
            + ByAntennaTime.Length == 0;

    /// <summary>One that takes the file at its word.</summary>
    public static NoiseModel For(VisibilitySet set)
    {
        int[] windows = [.. set.Observation.Layouts.SelectMany(layout => layout.Windows)], known = [.. set.Windows];
        return new(set.Antennas.Count,
            Array.ConvertAll(windows, window => Math.Max(0, Array.BinarySearch(known, window))));
    }

    public IVisibilitySource SourceOf(VisibilitySet set) => Hands is null ? set.Source : new BalancedHands(set, Hands);

    public long KeyOf(in ChunkRow row) =>
        ((((long)row.Time * BaselineCount) + row.Baseline) * Windows.Length) + row.FirstChannel;

    /// <summary>This model with the factors of another on top.</summary>
    public NoiseModel Times(NoiseModel other)
    {
        static double[] Product(double[] a, double[] b) =>
            a.Length == 0 ? b : b.Length == 0 ? a : Vectors.Product(a, b);
        return this with
        {
            ByGroup = Product(ByGroup, other.ByGroup),
            ByTime = Product(ByTime, other.ByTime),
            ByChannel = Product(ByChannel, other.ByChannel),
            ByAntennaTime = Product(ByAntennaTime, other.ByAntennaTime),
        };
    }

    [MethodImpl(Simd.Hot)]
    public void Apply(in ChunkRow row, Span<float> weights)
    {
        (int antennas, int firstGroup) = (row.Time * AntennaCount, row.Baseline * WindowCount);
        double factor = (ByTime.Length > 0 ? ByTime[row.Time] : 1)
            * (ByAntennaTime.Length > 0
                ? ByAntennaTime[antennas + row.Antenna1] * ByAntennaTime[antennas + row.Antenna2] : 1);
        for (int at = 0, channel = row.FirstChannel; at < weights.Length; at++, channel++)
        {
            int group = firstGroup + Windows[channel];
            double weight = UsualWeights.Length > 0 && weights[at] > AbsurdRatio * UsualWeights[group]
                ? UsualWeights[group] : weights[at];
            weight *= factor * (ByGroup.Length > 0 ? ByGroup[group] : 1) * (ByChannel.Length > 0 ? ByChannel[channel]
                : 1);
            weights[at] = (float)double.MinNative(weight, float.MaxValue);
        }

        if (Flags.Starts.Length > 0)
        {
            Flags.Mark(KeyOf(row), weights);
        }
    }
}
