using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// The products of a signal s, the residual r and the model M, where neither r nor M has had s taken out or put in.
/// </summary>
internal record struct ChangeCell(SignalSums Signal, ModelSums Model)
{
    public readonly double Power => Signal.SignalPower;

    public static ChangeCell operator +(ChangeCell a, ChangeCell b) => new(
        new SignalSums(a.Power + b.Power, a.Signal.SignalResidual + b.Signal.SignalResidual,
            a.Signal.ModelSignal + b.Signal.ModelSignal),
        new ModelSums(a.Model.ModelPower + b.Model.ModelPower, a.Model.ModelResidual + b.Model.ModelResidual));

    public static ChangeCell operator *(double scale, ChangeCell a) => new(
        new SignalSums(scale * a.Power, scale * a.Signal.SignalResidual, scale * a.Signal.ModelSignal),
        new ModelSums(scale * a.Model.ModelPower, scale * a.Model.ModelResidual));

    /// <summary>With the signal moved from the model to the residual.</summary>
    public readonly ChangeCell PutBack()
    {
        (Complex overlap, Complex withModel) = (Signal.SignalResidual, Signal.ModelSignal);
        return new(
            new SignalSums(Power, overlap + Power, withModel - Power),
            new ModelSums(Math.Max(0, Model.ModelPower - (2 * withModel.Real) + Power),
                Model.ModelResidual + withModel - overlap - Power));
    }
}

/// <summary>
/// What the rivals of one hypothesis are tested on: its sums by stretch of time and baseline, and by time alone.
/// </summary>
internal sealed class ChangeSums
{
    private ChangeSums(Hypothesis hypothesis, VisibilitySet set)
    {
        (Hypothesis, AntennaCount) = (hypothesis, set.Antennas.Count);
        Cells = Vectors.Zeros<ChangeCell>(hypothesis.Bins[^1] + 1, Baselines.CountOf(AntennaCount));
        ByTime = new ChangeCell[set.IntegrationCount];
    }

    private ChangeSums(ChangeSums finer) => (Hypothesis, AntennaCount, ByTime, Cells) = (
        finer.Hypothesis with { Bins = Array.ConvertAll(finer.Hypothesis.Bins, bin => bin / 2) },
        finer.AntennaCount,
        finer.ByTime,
        [.. finer.Cells.Chunk(2).Select(two => two.Length == 1 ? two[0] : [.. two[0].Zip(two[1], (a, b) => a + b)])]);

    public Hypothesis Hypothesis { get; }

    public int AntennaCount { get; }

    /// <summary>[bin][baseline].</summary>
    public ChangeCell[][] Cells { get; }

    /// <summary>Here the model is that of the steady sky and the candidate alone.</summary>
    public ChangeCell[] ByTime { get; }

    /// <summary>These sums, and then those in bins of twice the length, and so on down to two bins.</summary>
    public IEnumerable<ChangeSums> Timescales()
    {
        for (ChangeSums sums = this; ; sums = new ChangeSums(sums))
        {
            yield return sums;
            if (sums.Cells.Length <= 2)
            {
                yield break;
            }
        }
    }

    /// <summary>As many hypotheses as fit in memory share a pass.</summary>
    public static IEnumerable<ChangeSums> Measure(MeasurementOperator data, Explanation model, Hypothesis[] hypotheses,
        Job job)
    {
        double bytes = Baselines.CountOf(data.Set.Antennas.Count) * Unsafe.SizeOf<ChangeCell>()
            * hypotheses.Select(one => one.Bins[^1] + 1.0).DefaultIfEmpty(1).Max();
        foreach (Hypothesis[] batch in hypotheses.Chunk(
            (int)data.Set.Processes.Min(Math.Clamp(data.Memory.SumBytes / bytes, 1, 1000))))
        {
            ChangeSums[] all = Array.ConvertAll(batch, hypothesis => new ChangeSums(hypothesis, data.Set));
            Range[] parts =
                [.. Enumerable.Repeat(Range.EndAt(data.Set.IntegrationCount), Math.Min(job.ThreadCount, all.Length))];
            Component[] changing = Changing(data, model.Sky, model.Sky.Sources.Where(one => one.Changes));
            Emitter[] others = Array.ConvertAll(changing, data.Functions.EmitterOf);
            Emitter[][] own = Array.ConvertAll(batch, one => Array.ConvertAll(
                Changing(data, model.Sky, one.Candidate.Changes ? [one.Candidate] : []), data.Functions.EmitterOf));
            data.ForEachSlice(model, natural: true, parts,
                sum => new Consumer(sum, model, others, own, all, parts.Length), job);
            foreach (ChangeSums sums in all)
            {
                foreach (ChangeCell[] cells in sums.Cells.Append(sums.ByTime))
                {
                    data.Set.Processes.Sum(MemoryMarshal.Cast<ChangeCell, double>(cells.AsSpan()));
                    for (int at = 0; sums.Hypothesis.IsInModel && at < cells.Length; at++)
                    {
                        cells[at] = cells[at].PutBack();
                    }
                }

                yield return sums;
            }
        }
    }

    // A curve takes up a common gain for any steady components at its place as well.
    private static Component[] Changing(MeasurementOperator data, SkyModel sky, IEnumerable<Component> sources)
    {
        double reach = 0.5 / data.Samples.Extent.MaxUOrV;
        return [.. sources.SelectMany(source => sky.Components()
            .Where(other => !other.Changes && other.Shape.Extent.Major < reach
                && double.Hypot(other.L - source.L, other.M - source.M) < reach)
            .Prepend(source)).Distinct()];
    }

    // Each thread sees all the times, for its own share of the hypotheses.
    private sealed unsafe class Consumer(
        DirectSum sum, Explanation model, Emitter[] changing, Emitter[][] candidates, ChangeSums[] all, int partCount)
        : ISliceConsumer
    {
        private readonly RowSums rows = new(sum, model.Instrument.Gains);
        private readonly ModelSums[] ofModel = new ModelSums[TimeSlice.MostRows];
        private readonly SignalSums[] ofSignal = new SignalSums[TimeSlice.MostRows];

        [MethodImpl(Simd.Hot)]
        public void Add(int part)
        {
            TimeSlice slice = sum.Slice;
            rows.LoadModel();
            rows.SumModel(ofModel);
            for (int at = part; at < all.Length; at += partCount)
            {
                rows.LoadSignal(all[at].Hypothesis.Signal);
                rows.SumSignal(ofSignal);
                ChangeCell[] cells = all[at].Cells[all[at].Hypothesis.Bins[slice.Time]];
                for (int row = 0; row < slice.RowCount; row++)
                {
                    cells[slice.Row(row).Baseline] += new ChangeCell(ofSignal[row], ofModel[row]);
                }
            }

            // Another source with a curve of its own would have taken up a common gain, and cannot bear witness.
            sum.Add(changing, -1, rows.ModelReal, rows.ModelImaginary);
            for (int at = part; at < all.Length; at += partCount)
            {
                sum.Add(candidates[at], 1, rows.ModelReal, rows.ModelImaginary);
                rows.LoadSignal(all[at].Hypothesis.Signal);
                rows.SumModel(ofModel);
                rows.SumSignal(ofSignal);
                sum.Add(candidates[at], -1, rows.ModelReal, rows.ModelImaginary);
                for (int row = 0; row < slice.RowCount; row++)
                {
                    all[at].ByTime[slice.Time] += new ChangeCell(ofSignal[row], ofModel[row]);
                }
            }
        }

        public void Dispose() => rows.Dispose();
    }
}
