using System.Runtime.CompilerServices;

namespace MultiBeamClean.Visibilities;

/// <summary>
/// Enough of a set to know it again. It does not depend on the order of rows, files or processes, and forgives the
/// rounding of another processor, as a hash of the bits would not.
/// </summary>
/// <param name="Sums">Sums with pseudo-random signs of the values, the weights and the baselines.</param>
/// <param name="Norms">The root sum of squares of what went into each.</param>
internal sealed record VisibilityFingerprint(
    long SampleCount, int TimeCount, int ChannelCount, double[] SpanMjd, double[] BandHz, SkyDirection PhaseCentre, Stokes Stokes, double[] Sums, double[] Norms)
{
    public const int SumCount = 4;

    private const double Tolerance = 2e-6;

    private static readonly ConditionalWeakTable<VisibilitySet, VisibilityFingerprint> Known = [];

    /// <summary>The first call for a set takes one pass through it.</summary>
    public static VisibilityFingerprint Of(VisibilitySet set, Job job) => Known.GetValue(set, _ => Measure(set, set.WithLimit(job)));

    /// <summary>In words, how other data differ from these. Null if they are the same.</summary>
    public string? DifferenceOf(VisibilityFingerprint other)
    {
        static bool Near(double[] a, double[] b, double margin) => a.Zip(b).All(pair => Math.Abs(pair.First - pair.Second) <= margin);
        bool SameSum(int sum) => Math.Abs(Sums[sum] - other.Sums[sum]) <= Tolerance * Norms[sum] && Math.Abs(Norms[sum] - other.Norms[sum]) <= Tolerance * Norms[sum];
        (double l, double m, double n) = PhaseCentre.CosinesOf(other.PhaseCentre);
        return other.Stokes != Stokes ? $"Stokes {other.Stokes}, not {Stokes}"
            : n < 0 || double.Hypot(l, m) > 1e-13 ? $"the phase centre {other.PhaseCentre}, not {PhaseCentre}"
            : other.TimeCount != TimeCount || !Near(SpanMjd, other.SpanMjd, 0.01 / Mjd.SecondsPerDay) ? $"{other.DescribeTimes()}, not {DescribeTimes()}"
            : other.ChannelCount != ChannelCount || !Near(BandHz, other.BandHz, 1e-9 * BandHz[1]) ? $"{other.DescribeBand()}, not {DescribeBand()}"
            : other.SampleCount != SampleCount ? Invariant($"{other.SampleCount:N0} usable samples, not {SampleCount:N0}")
            : !SameSum(2) ? "other weights or flags"
            : !SameSum(3) ? "other baselines"
            : !SameSum(0) || !SameSum(1) ? "other values (another column or calibration, or a model was subtracted)"
            : null;
    }

    private string DescribeTimes() => Invariant($"{TimeCount} integrations from MJD {SpanMjd[0]:0.000000} to {SpanMjd[1]:0.000000}");

    private string DescribeBand() => Invariant($"{ChannelCount} channels from {BandHz[0] / 1e6:0.######} to {BandHz[1] / 1e6:0.######} MHz");

    private static VisibilityFingerprint Measure(VisibilitySet set, Job job)
    {
        double[] channelsHz = set.Survey.UsedFrequenciesHz(), totals = new double[2 * SumCount];
        ulong[][] channelKeys = [.. set.Observation.Layouts.Select(layout => Array.ConvertAll(layout.FrequenciesHz, hz => Mix((ulong)Array.BinarySearch(channelsHz, hz))))];
        ulong[] antennaKeys = [.. set.Observation.Antennas.Select(antenna => antenna.Name.Aggregate(0UL, (key, letter) => Mix(key + letter)))];
        var byBlock = new double[set.Source.BlockCount][];
        var garbage = new GarbageMeter(job);
        job.For(byBlock.Length, index =>
        {
            VisibilityBlock block = set.Source.ReadBlock(index);
            byBlock[index] = SumsOf(block, set.Survey.TimesMjd, antennaKeys, block.Rows.Length == 0 ? [] : channelKeys[block.LayoutIndex]);
            garbage.Discarded(set.Source is MemorySource ? 0 : block.SizeBytes);
            job.Progress("Taking the fingerprint of the visibilities", (index + 1.0) / byBlock.Length);
        });
        Array.ForEach(byBlock, sums => Vectors.AddScaled(totals, 1, sums));
        set.Processes.Sum(totals);
        return new VisibilityFingerprint(
            set.SampleCount, set.IntegrationCount, set.ChannelCount, [set.StartMjd, set.EndMjd], [set.MinFrequencyHz, set.MaxFrequencyHz], set.PhaseCentre, set.Stokes,
            totals[..SumCount], Array.ConvertAll(totals[SumCount..], Math.Sqrt));
    }

    // Saved files hold these sums, so neither they nor the signs may ever change.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] SumsOf(VisibilityBlock block, double[] timesMjd, ulong[] antennaKeys, ulong[] channelKeys)
    {
        double first = 0, second = 0, weights = 0, baselines = 0, valueSquares = 0, weightSquares = 0, baselineSquares = 0;
        for (int index = 0, at = 0; index < block.Rows.Length; index++)
        {
            VisibilityRow row = block.Rows[index];
            ulong rowKey = Mix(Mix((ulong)Array.BinarySearch(timesMjd, row.TimeMjd)) + antennaKeys[row.Antenna1] + antennaKeys[row.Antenna2]);

            // A baseline may be stored either way round.
            double sense = row.UMetres < 0 ? -1 : 1, metres = sense * (row.UMetres + (2 * row.VMetres) + (3 * row.WMetres));
            for (int channel = 0; channel < channelKeys.Length; channel++, at++)
            {
                double weight = block.Weights[at];
                if (weight > 0)
                {
                    ulong bits = Mix(rowKey ^ channelKeys[channel]);
                    double real = weight * block.Values[at].Real, imaginary = sense * weight * block.Values[at].Imaginary;
                    first += (Sign(bits, 0) * real) + (Sign(bits, 1) * imaginary);
                    second += (Sign(bits, 2) * real) + (Sign(bits, 3) * imaginary);
                    weights += Sign(bits, 4) * weight;
                    baselines += Sign(bits, 5) * metres;
                    valueSquares += (real * real) + (imaginary * imaginary);
                    weightSquares += weight * weight;
                    baselineSquares += metres * metres;
                }
            }
        }

        return [first, second, weights, baselines, valueSquares, valueSquares, weightSquares, baselineSquares];
    }

    private static double Sign(ulong bits, int bit) => (int)((bits >> bit) & 1) - (int)((~bits >> bit) & 1);

    // SplitMix64.
    private static ulong Mix(ulong key)
    {
        key += 0x9E3779B97F4A7C15;
        key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9;
        key = (key ^ (key >> 27)) * 0x94D049BB133111EB;
        return key ^ (key >> 31);
    }
}
