using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <param name="Terms">The model's gains with other terms across the band. Null unless they pay.</param>
/// <param name="Shift">How far the sky lies from the model, if the band shows that it does.</param>
internal readonly record struct BandFinding(BandSolution? Terms, (double L, double M)? Shift);

/// <summary>Solves a delay across the band and gains for each window against a model, from one pass.</summary>
internal sealed class BandGains(MeasurementOperator data, CalibrationOptions options, double whiteVariance, Job job)
{
    /// <summary>False looks for the shift alone, which takes a small part of the time.</summary>
    public bool SeeksTerms { get; init; } = true;

    public BandFinding Solve(Explanation model)
    {
        var sums = new BandSums(data.Samples, options.IntervalSeconds);
        if (sums.Bands.Count == 1
            || new SelfCalibrator(data, options, whiteVariance, job).ObstacleTo(model) is not null)
        {
            return default;
        }

        GainTable? old = model.Instrument.Gains;
        Complex[] uvSeconds = Fill(sums, model);
        GainTable? present = old?.Profiles.Length > 0
            ? old with { Logs = [new Complex[old.Logs[0].Length], .. old.Logs[1..]] }
            : null;
        var choice = new BandChoice(sums, whiteVariance, options.Mode != SelfCalibration.Phase, job)
        {
            Spectra = data.Functions.Spectra(),
        };
        BandSolution? solution = SeeksTerms ? choice.Solve(present) : null;
        double bandHz = data.Set.MaxFrequencyHz - data.Set.MinFrequencyHz;
        return new BandFinding(
            solution?.Gain > solution?.Price ? solution! with { Gains = Joined(old, solution.Gains) } : null,
            old is null ? null : BandShift.Of(sums, uvSeconds, old, bandHz, whiteVariance));
    }

    // The gain of all channels had taken up the mean of the other terms, and the constant gives that back.
    private static GainTable? Joined(GainTable? old, GainTable? terms)
    {
        if (terms is null)
        {
            return old?.Parameters > 0 ? old with { Logs = [old.Logs[0]], Profiles = [], Names = [] } : null;
        }

        bool hasAmplitudes = Array.Exists(terms.Logs[1..], logs => Array.Exists(logs, log => log.Real != 0));
        Complex[] constant = [.. terms.Logs[0].Select((log, at) =>
            (old?.Logs[0][at] ?? 0) + (hasAmplitudes ? log : new Complex(0, log.Imaginary)))];
        return (old ?? terms) with
        {
            Logs = [constant, .. terms.Logs[1..]],
            Profiles = terms.Profiles,
            Names = terms.Names,
        };
    }

    // Returns Σ w |M|² (u + iv), in seconds, for each interval and baseline.
    private Complex[] Fill(BandSums sums, Explanation model)
    {
        var uvSeconds = new Complex[sums.IntervalCount * sums.Pairs.Length];
        data.ForEachSlice(model, natural: true, sums.Intervals.Parts(),
            sum => new Consumer(sums, uvSeconds, sum, model.Instrument.Gains), job);
        data.Set.Processes.Sum(MemoryMarshal.Cast<ModelSums, double>(sums.Cells.AsSpan()));
        data.Set.Processes.Sum(MemoryMarshal.Cast<Complex, double>(uvSeconds.AsSpan()));
        return uvSeconds;
    }

    private sealed unsafe class Consumer(BandSums sums, Complex[] uvSeconds, DirectSum sum, GainTable? gains)
        : ISliceConsumer
    {
        private readonly RowSums rows = new(sum, gains);

        [MethodImpl(Simd.Hot)]
        public void Add(int part)
        {
            (TimeSlice slice, int[] bands) = (sum.Slice, sums.Bands.OfChannels);
            rows.LoadModel();
            for (int first = 0, at = 0; first < slice.RowCount; first += Simd.Lanes)
            {
                for (int channel = slice.FirstChannel, end = channel + slice.ChannelCount; channel < end;)
                {
                    (int band, Floats power, Floats real, Floats imaginary) =
                        (bands[channel], default, default, default);
                    for (; channel < end && bands[channel] == band; channel++, at++)
                    {
                        Floats x = slice.Weights[at] * rows.ModelReal[at];
                        Floats y = slice.Weights[at] * rows.ModelImaginary[at];
                        power += Simd.Fma(x, rows.ModelReal[at], y * rows.ModelImaginary[at]);
                        real += Simd.Fma(x, slice.Real[at], y * slice.Imaginary[at]);
                        imaginary += Simd.Fma(x, slice.Imaginary[at], -(y * slice.Real[at]));
                    }

                    for (int lane = 0; lane < Simd.Lanes && first + lane < slice.RowCount; lane++)
                    {
                        ref readonly ChunkRow row = ref slice.Row(first + lane);
                        int place = (sums.Intervals.OfTimes[row.Time] * sums.Pairs.Length) + row.Baseline;
                        int sense = row.Antenna1 < row.Antenna2 ? 1 : -1;
                        ref ModelSums cell = ref sums.Cells[(place * sums.Bands.Count) + band];
                        cell.ModelPower += power[lane];
                        cell.ModelResidual += new Complex(real[lane], sense * imaginary[lane]);
                        uvSeconds[place] += (double)(sense * power[lane]) * new Complex(row.USeconds, row.VSeconds);
                    }
                }
            }
        }

        public void Dispose() => rows.Dispose();
    }
}
