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
    /// <param name="free">Sources of 1 Jy.</param>
    public GainSums(MeasurementOperator data, Explanation model, SolutionIntervals intervals, Emitter[] free, Job job)
    {
        (Intervals, AntennaCount) = (intervals.OfTimes, data.Set.Antennas.Count);
        (IntervalCount, BaselineCount) = (Intervals[^1] + 1, Baselines.CountOf(AntennaCount));
        Model = new ModelSums[IntervalCount * BaselineCount];
        Sources = Array.ConvertAll(free, _ => new SignalSums[Model.Length]);
        data.ForEachSlice(
            model, natural: true, intervals.Parts(), sum => new Consumer(this, sum, model.Instrument.Gains, free), job);
        IProcessGroup processes = data.Set.Processes;
        processes.Sum(MemoryMarshal.Cast<ModelSums, double>(Model.AsSpan()));
        Array.ForEach(Sources, cells => processes.Sum(MemoryMarshal.Cast<SignalSums, double>(cells.AsSpan())));
    }

    public int[] Intervals { get; }

    public int IntervalCount { get; }

    public int AntennaCount { get; }

    public int BaselineCount { get; }

    /// <summary>[interval × baselines + baseline], with V in the place of the residual.</summary>
    public ModelSums[] Model { get; }

    public SignalSums[][] Sources { get; }

    public static long BytesPerInterval(int antennaCount, int sourceCount) =>
        Baselines.CountOf(antennaCount)
            * ((2L * Unsafe.SizeOf<ModelSums>()) + (sourceCount * Unsafe.SizeOf<SignalSums>()));

    private sealed class Consumer(GainSums sums, DirectSum sum, GainTable? gains, Emitter[] free) : ISliceConsumer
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
        }

        public void Dispose() => rows.Dispose();
    }
}
