using System.Numerics;
using System.Runtime.CompilerServices;
using MultiBeamClean.Instrument;

namespace MultiBeamClean.Noise;

/// <param name="Gain">
/// The χ² of the samples that are newly flagged, beyond their price, and of those given back.
/// </param>
internal sealed record FlagChange(FlagTable Flags, double Gain);

/// <summary>
/// Flags residuals that cannot be sky. It judges the baselines of one integration and channel together: a burst from
/// the sky raises them all alike and keeps their closure phases at zero, and interference does neither.
/// </summary>
internal sealed class Flagger
{
    // An integration or a channel up to this much noisier than the rest is given less weight. Beyond, it is flagged.
    private const double MostLevel = 4;

    // The power that the baselines together must add before they are all flagged.
    private const double LeastSliceLevel = 1.5;

    // A flag is given back only this far below the limit, or one near it would come and go for ever.
    private const double Hysteresis = 0.7;

    // Where interference hits a minority of the baselines, those within this many sigma of the model stay.
    private const double SparedSigmas = 2.5;

    private readonly NoiseModel layout;
    private readonly RobustLevels levels;
    private readonly GainTable? gains;
    private readonly bool isFinal, hasModel;
    private readonly double sampleLimit, sliceLogProbability, leastVariance;

    private Flagger(VisibilitySet set, NoiseModel layout, RobustLevels levels, GainTable? gains, bool isFinal,
        double leastVariance)
    {
        (this.layout, this.levels, this.gains, this.isFinal, this.leastVariance) =
            (layout, levels, gains, isFinal, leastVariance);

        hasModel = leastVariance > 0;

        // w |r|² / 2 of Gaussian noise is exponential.
        sampleLimit = Math.Log(set.SampleCount / Objective.FalseAlarmRate);
        sliceLogProbability = Math.Log(Objective.FalseAlarmRate / set.IntegrationCount / set.ChannelCount);
    }

    /// <param name="isFinal">
    /// True judges every sample afresh. False only adds flags, and spares what a wrong gain could explain.
    /// </param>
    /// <param name="leastVariance">Residuals below this, at unit weight, are rounding.</param>
    public static FlagChange Find(
        VisibilitySet set, NoiseModel model, ResidualPass pass, RobustLevels levels, GainTable? gains, bool isFinal,
        double leastVariance, Job job)
    {
        if (levels.Count == 0)
        {
            return new FlagChange(model.Flags, 0);
        }

        var flagger = new Flagger(set, model, levels, gains, isFinal, leastVariance);
        Part[] parts = TimeShares.Parts(job, () => new Part(model.Windows.Length));
        pass(chunk => TimeShares.Run(
            parts, set.IntegrationCount, job, (part, time) => flagger.Judge(chunk, time, part)));
        var flags = FlagTable.Of(parts.SelectMany(part => part.Runs), set.Processes);
        return new FlagChange(flags, set.Processes.Gather([parts.Sum(part => part.Gain)]).Sum());
    }

    [MethodImpl(Simd.Hot)]
    private void Judge(SampleChunk chunk, int time, Part part)
    {
        ReadOnlySpan<int> rows = chunk.ByTime.At(time);
        Array.Clear(part.Slices);
        foreach (int index in rows)
        {
            ref readonly ChunkRow row = ref chunk.Rows[index];
            ReadOnlySpan<float> weights = chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount);
            ReadOnlySpan<ComplexFloat> values = chunk.Residuals.AsSpan(row.FirstSample, weights.Length);
            ReadOnlySpan<ComplexFloat> data = chunk.Data.AsSpan(row.FirstSample, weights.Length);
            ReadOnlySpan<int> windows = layout.Windows.AsSpan(row.FirstChannel, weights.Length);
            Span<Slice> slices = part.Slices.AsSpan(row.FirstChannel, weights.Length);
            double scale = 0;
            for (int channel = 0; channel < weights.Length; channel++)
            {
                scale = channel == 0 || windows[channel] != windows[channel - 1] ? 0.5 / LevelOf(row, channel) : scale;
                if (weights[channel] != 0)
                {
                    (double real, double imaginary) = (values[channel].Real, values[channel].Imaginary);
                    double power = scale * weights[channel] * ((real * real) + (imaginary * imaginary));
                    ref Slice slice = ref slices[channel];
                    (slice.Power, slice.Count) = (slice.Power + power, slice.Count + 1);
                    slice.IsSuspect |= power > sampleLimit || weights[channel] < 0
                        || (data[channel].Real == 0 && data[channel].Imaginary == 0);
                }
            }
        }

        part.Keys.Clear();
        for (int channel = 0; channel < part.Slices.Length; channel++)
        {
            Slice slice = part.Slices[channel];
            if (slice.IsSuspect || IsRaised(slice.Power / Allowance(time, channel), slice.Count))
            {
                JudgeSlice(SamplesOf(chunk, rows, channel), Spared(time), part);
            }
        }

        part.Keys.Sort();
        foreach (long key in part.Keys)
        {
            if (part.Runs.Count > 0 && part.Runs[^1].End == key)
            {
                part.Runs[^1] = (part.Runs[^1].Start, key + 1);
            }
            else
            {
                part.Runs.Add((key, key + 1));
            }
        }
    }

    private double LevelOf(in ChunkRow row, int channel) => double.MaxNumber(
        double.MaxNumber(levels.ByGroup[(row.Baseline * layout.WindowCount)
            + layout.Windows[row.FirstChannel + channel]], levels.Around(row)),
        leastVariance + double.Epsilon);

    private double Allowance(int time, int channel) =>
        Math.Min(MostLevel, double.MaxNumber(1, levels.ByTime[time]))
            * Math.Min(MostLevel, double.MaxNumber(1, levels.ByChannel[channel]));

    // Against a model, an integration that is noisier in all channels gets less weight instead, however noisy it is.
    private double Spared(int time) => hasModel ? double.MaxNumber(1, levels.ByTime[time] / MostLevel) : 1;

    private bool IsRaised(double power, int count) =>
        power > LeastSliceLevel * count && Statistics.LogChiSquaredTail(2 * power, 2 * count) < sliceLogProbability;

    private List<Sample> SamplesOf(SampleChunk chunk, ReadOnlySpan<int> rows, int channel)
    {
        List<Sample> samples = new(rows.Length);
        Span<ComplexFloat> corrected = [default];
        foreach (int index in rows)
        {
            ChunkRow row = chunk.Rows[index];
            int place = channel - row.FirstChannel, at = row.FirstSample + place;
            if ((uint)place < row.ChannelCount && chunk.NaturalWeights[at] is not 0 and float weight)
            {
                corrected[0] = chunk.Data[at];
                gains?.Apply(row with { FirstChannel = channel }, corrected, -1);
                var residual = new Complex(chunk.Residuals[at].Real, chunk.Residuals[at].Imaginary);
                samples.Add(new Sample(
                    layout.KeyOf(row) + place, row.Antenna1, row.Antenna2, residual, Complex.Abs(residual),
                    Complex.Abs(new Complex(corrected[0].Real, corrected[0].Imaginary) - residual),
                    Math.Sqrt(LevelOf(row, place) * Allowance(row.Time, channel) / Math.Abs(weight)),
                    weight < 0, chunk.Data[at] == default));
            }
        }

        return samples;
    }

    private void JudgeSlice(List<Sample> samples, double spared, Part part)
    {
        // The median amplitude of noise is 1.177 sigma. What the baselines have beyond that could be a burst.
        List<Sample> live = samples.FindAll(sample => !sample.IsZero);
        double median = Statistics.Median(live.Select(sample => sample.Amplitude));
        double noise = 1.177 * Statistics.Median(live.Select(sample => sample.Sigma));
        double burst = median > noise ? Math.Sqrt((median * median) - (noise * noise)) : 0;

        // A gain can turn the model round, which leaves twice its amplitude.
        double Unexplained(Sample sample) => Math.Max(0, sample.Amplitude - (isFinal ? 0 : 2 * sample.ModelAmplitude));
        bool Exceeds(Sample sample, double limit) => Unexplained(sample)
            > (2 * burst) + (Math.Sqrt(2 * limit) * sample.Sigma * (sample.WasFlagged ? Hysteresis : 1));

        // Once a slice is known to be hit, its other samples are the only trials.
        double limit = live.Exists(sample => Exceeds(sample, sampleLimit))
            ? Math.Min(sampleLimit, Math.Log(live.Count / Objective.FalseAlarmRate))
            : sampleLimit;
        bool IsOutlier(Sample sample) => Exceeds(sample, limit);
        List<Sample> rest = live.FindAll(sample => !IsOutlier(sample));
        double power = rest.Sum(sample => Math.Pow(Unexplained(sample) / sample.Sigma, 2) / 2);
        bool isSpoilt = IsRaised(power / spared, rest.Count) && !MayBeSky(rest);
        bool IsHit(Sample sample) => isSpoilt && (burst > noise || sample.Amplitude > SparedSigmas * sample.Sigma);

        // Two rows of one baseline in one integration share a key, and so a flag.
        HashSet<long> keys = [.. samples
            .Where(sample => IsHit(sample) || sample.IsZero || IsOutlier(sample) || (sample.WasFlagged && !isFinal))
            .Select(sample => sample.Key)];
        part.Keys.AddRange(keys);
        foreach (Sample sample in samples)
        {
            bool isFlagged = keys.Contains(sample.Key);
            if (isFlagged != sample.WasFlagged)
            {
                double misfit = Math.Pow(sample.Amplitude / sample.Sigma, 2);
                part.Gain += isFlagged ? (sample.IsZero ? 2 * sampleLimit : misfit) : 2;
            }
        }
    }

    // Closure phases of a point are zero wherever it lies. Without a triangle there is no telling, and the data stay.
    private bool MayBeSky(List<Sample> samples)
    {
        const int MostTriangles = 20_000;
        int count = layout.AntennaCount;
        var phasors = new Complex[count * count];
        foreach (Sample sample in samples.Where(sample => sample.Amplitude > 0))
        {
            phasors[(sample.P * count) + sample.Q] = sample.Residual / sample.Amplitude;
            phasors[(sample.Q * count) + sample.P] = Complex.Conjugate(sample.Residual) / sample.Amplitude;
        }

        double sum = 0, triangles = 0;
        for (int p = 0; p < count && triangles < MostTriangles; p++)
        {
            for (int q = p + 1; q < count; q++)
            {
                for (int s = q + 1; s < count; s++)
                {
                    Complex closure = phasors[(p * count) + q] * phasors[(q * count) + s] * phasors[(s * count) + p];
                    (sum, triangles) = (sum + closure.Real, triangles + (closure != 0 ? 1 : 0));
                }
            }
        }

        // The cosines of random phases have a variance of a half, and three sigma tells them from a sky.
        return sum >= Math.Min(triangles / 2, 3 * Math.Sqrt(triangles / 2));
    }

    private readonly record struct Sample(
        long Key, int P, int Q, Complex Residual, double Amplitude, double ModelAmplitude, double Sigma,
            bool WasFlagged, bool IsZero);

    private record struct Slice(double Power, int Count, bool IsSuspect);

    private sealed class Part(int channelCount)
    {
        public Slice[] Slices { get; } = new Slice[channelCount];

        public List<long> Keys { get; } = [];

        public List<(long Start, long End)> Runs { get; } = [];

        public double Gain { get; set; }
    }
}
