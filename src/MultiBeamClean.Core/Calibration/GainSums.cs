using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Calibration;

/// <summary>
/// All that a gain solution needs, from one pass: for each interval and baseline, the products of the uncorrected data
/// V with the model M and with the sources whose flux is left free. The solution then needs no further pass.
/// </summary>
internal sealed class GainSums
{
    /// <param name="intervals">The interval of each of the set's times.</param>
    /// <param name="free">Sources of 1 Jy.</param>
    /// <param name="profiles">The functions of frequency that gains may have besides the constant.</param>
    public GainSums(MeasurementOperator data, Explanation model, int[] intervals, Emitter[] free, double[][] profiles,
        Job job)
    {
        (Intervals, AntennaCount) = (intervals, data.Set.Antennas.Count);
        (IntervalCount, BaselineCount) = (intervals[^1] + 1, Baselines.CountOf(AntennaCount));
        Model = new ModelSums[IntervalCount * BaselineCount];
        Sources = Array.ConvertAll(free, _ => new SignalSums[Model.Length]);
        Spectral = Array.ConvertAll(profiles, _ => new ModelSums[IntervalCount * AntennaCount]);
        int partCount = Math.Min(64, IntervalCount);
        int StartOf(int part) => part == partCount
            ? intervals.Length
            : Array.IndexOf(intervals, (int)((long)IntervalCount * part / partCount));
        Range[] parts = [.. Enumerable.Range(0, partCount).Select(part => StartOf(part)..StartOf(part + 1))];
        data.ForEachSlice(model, natural: true, parts,
            sum => new Consumer(this, sum, model.Instrument.Gains, free, profiles), job);
        IProcessGroup processes = data.Set.Processes;
        Array.ForEach([Model, .. Spectral],
            cells => processes.Sum(MemoryMarshal.Cast<ModelSums, double>(cells.AsSpan())));
        Array.ForEach(Sources, cells => processes.Sum(MemoryMarshal.Cast<SignalSums, double>(cells.AsSpan())));
    }

    public int[] Intervals { get; }

    public int IntervalCount { get; }

    public int AntennaCount { get; }

    public int BaselineCount { get; }

    /// <summary>[interval × baselines + baseline], with V in the place of the residual.</summary>
    public ModelSums[] Model { get; }

    public SignalSums[][] Sources { get; }

    /// <summary>[profile][interval × antennas + antenna], of the residual under the present gains.</summary>
    public ModelSums[][] Spectral { get; }

    public static long BytesPerInterval(int antennaCount, int sourceCount) =>
        Baselines.CountOf(antennaCount)
            * ((2L * Unsafe.SizeOf<ModelSums>()) + (sourceCount * Unsafe.SizeOf<SignalSums>()));

    private sealed class Consumer(GainSums sums, DirectSum sum, GainTable? gains, Emitter[] free, double[][] profiles)
        : ISliceConsumer
    {
        private readonly RowSums rows = new(sum, gains);
        private readonly ModelSums[] model = new ModelSums[TimeSlice.MostRows];
        private readonly SignalSums[] signal = new SignalSums[TimeSlice.MostRows];
        private readonly Complex[] applied = new Complex[TimeSlice.MostRows], antennas = new Complex[sums.AntennaCount];

        [MethodImpl(Simd.Hot)]
        public void Add(int part)
        {
            TimeSlice slice = sum.Slice;
            int interval = sums.Intervals[slice.Time], first = interval * sums.BaselineCount;
            for (int antenna = 0; antenna < antennas.Length; antenna++)
            {
                antennas[antenna] = gains is null
                    ? 1
                    : Complex.Exp(gains.Logs[0][(slice.Time * antennas.Length) + antenna]);
            }

            rows.LoadModel();
            rows.SumModel(model);
            for (int row = 0; row < slice.RowCount; row++)
            {
                (int p, int q) = (slice.Row(row).Antenna1, slice.Row(row).Antenna2);
                applied[row] = antennas[Math.Min(p, q)] * Complex.Conjugate(antennas[Math.Max(p, q)]);
                ref ModelSums cell = ref sums.Model[first + slice.Row(row).Baseline];
                cell.ModelPower += model[row].ModelPower;
                cell.ModelResidual += applied[row] * (model[row].ModelResidual + model[row].ModelPower);
            }

            for (int source = 0; source < free.Length; source++)
            {
                rows.LoadSignal(free.AsSpan(source, 1));
                rows.SumSignal(signal);
                for (int row = 0; row < slice.RowCount; row++)
                {
                    ref SignalSums cell = ref sums.Sources[source][first + slice.Row(row).Baseline];
                    cell.SignalPower += signal[row].SignalPower;
                    cell.ModelSignal += signal[row].ModelSignal;
                    cell.SignalResidual +=
                        applied[row] * (signal[row].SignalResidual + Complex.Conjugate(signal[row].ModelSignal));
                }
            }

            for (int profile = 0; profile < profiles.Length; profile++)
            {
                if (profiles[profile].AsSpan(slice.FirstChannel, slice.ChannelCount).ContainsAnyExcept(0))
                {
                    rows.SumModel(model, profiles[profile]);
                    AddToAntennas(sums.Spectral[profile].AsSpan(interval * antennas.Length, antennas.Length));
                }
            }
        }

        public void Dispose() => rows.Dispose();

        [MethodImpl(Simd.Hot)]
        private void AddToAntennas(Span<ModelSums> cells)
        {
            for (int row = 0; row < sum.Slice.RowCount; row++)
            {
                (int p, int q) = (sum.Slice.Row(row).Antenna1, sum.Slice.Row(row).Antenna2);
                (p, q) = (Math.Min(p, q), Math.Max(p, q));
                cells[p].ModelPower += model[row].ModelPower;
                cells[q].ModelPower += model[row].ModelPower;
                cells[p].ModelResidual += model[row].ModelResidual;
                cells[q].ModelResidual += Complex.Conjugate(model[row].ModelResidual);
            }
        }
    }
}
