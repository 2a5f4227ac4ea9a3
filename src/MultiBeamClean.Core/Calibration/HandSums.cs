using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Measures the ratio of the parallel hands in each cell, as Σ w M* RR over Σ w M* LL. The model M of Stokes I only
/// brings the samples into phase: its errors, and those of the gains that the hands share, cancel in the ratio.
/// </summary>
/// <param name="hands">The two products, balanced as far as is known.</param>
internal sealed class HandSums(MeasurementOperator data, Explanation model, IVisibilitySource[] hands, Job job)
{
    // The model is summed directly. Its brightest parts are enough, and a small set can afford them all.
    private const double MostTerms = 2e8;
    private const int LeastComponents = 16;

    // Below five sigma in either hand a quotient is wild, and the first term of its series is taken.
    private const double ClearPrecision = 25;

    private static readonly Job OneThread = new() { ThreadCount = 1 };

    private readonly VisibilitySet set = data.Set;
    private readonly MeasurementEquation equation = data.EquationOf(model);
    private readonly Emitter[] emitters = [.. model.Sky.Components().OrderByDescending(one => one.StrengthJy)
        .Take((int)Math.Max(LeastComponents, MostTerms / data.Set.SampleCount)).Select(data.Functions.EmitterOf)];

    /// <summary>Fills the cells as if the ratio were data, and their model 1. False if the files are gone.</summary>
    /// <param name="blocks">Those of this process that are read.</param>
    public bool TryFill(BandSums sums, int[] blocks, double whiteVariance)
    {
        var cells = new Cell[sums.Cells.Length];
        bool isRead = true;
        try
        {
            var garbage = new GarbageMeter(job);
            foreach (int[] batch in blocks.Chunk(2 * job.ThreadCount))
            {
                // Blocks are added in their order, so that no sum depends on the number of threads.
                var parts = new Dictionary<int, Cell>[batch.Length];
                job.For(batch.Length, at => parts[at] = Measure(batch[at], sums, garbage));
                foreach ((int at, Cell cell) in parts.SelectMany(part => part))
                {
                    cells[at] += cell;
                }
            }
        }
        catch (MultiBeamCleanException fault) when (fault.ErrorId is "FileChanged" or "TruncatedFile" or "FileNotFound")
        {
            // A small set is held in memory, and may have outlived its files.
            isRead = false;
        }

        if (set.Processes.Min(isRead ? 1 : 0) == 0)
        {
            return false;
        }

        set.Processes.Sum(MemoryMarshal.Cast<Cell, double>(cells.AsSpan()));
        for (int first = 0, count = cells.Length / sums.IntervalCount; first < cells.Length; first += count)
        {
            Divide(cells.AsSpan(first, count), sums.Cells.AsSpan(first, count), whiteVariance);
        }

        return true;
    }

    // Each hand is first scaled to the model on all baselines of an interval together. That takes out the sky's own
    // polarisation, however strong, and gives no weight to a ratio with a hand that holds nothing.
    private static void Divide(ReadOnlySpan<Cell> cells, Span<ModelSums> ratios, double whiteVariance)
    {
        Cell all = default;
        foreach (Cell cell in cells)
        {
            all += cell;
        }

        (double a, double b) = (all.First.Real / all.Power, all.Second.Real / all.Power);
        for (int at = 0; a > 0 && b > 0 && at < cells.Length; at++)
        {
            // One hand has twice the variance of Stokes I.
            (double power, Complex first, Complex second) = cells[at];
            double share = 1 / ((2 / (a * a)) + (2 / (b * b))), least = Math.Min(first.Magnitude, second.Magnitude);
            ratios[at] = new ModelSums(share * power, least * least > ClearPrecision * 2 * whiteVariance * power
                ? share * power * ((first * b / (second * a)) - 1)
                : share * ((first / a) - (second / b)));
        }
    }

    [MethodImpl(Simd.Hot)]
    private Dictionary<int, Cell> Measure(int index, BandSums sums, GarbageMeter garbage)
    {
        VisibilityBlock block = set.Source.ReadBlock(index);
        VisibilityBlock[] both = Siblings.ReadTogether(hands, index);
        var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length)
        {
            Reweighting = data.Samples.Reweighting,
        };
        chunk.Load(block, set.Observation);
        Array.Clear(chunk.Residuals);
        equation.SubtractMore(chunk, emitters, OneThread);
        Dictionary<int, Cell> cells = [];
        for (int number = 0; number < chunk.RowCount; number++)
        {
            ref readonly ChunkRow row = ref chunk.Rows[number];
            model.Instrument.Gains?.Apply(row, chunk.Residuals.AsSpan(row.FirstSample, row.ChannelCount), 1);

            // The chunk has turned some rows round, and a cell is seen from its lower antenna.
            (int turn, bool isReversed) = (block.Rows[number].VMetres < 0 ? -1 : 1, row.Antenna1 > row.Antenna2);
            int firstCell = sums.FirstCell(sums.Intervals.OfTimes[row.Time], row.Baseline);
            ReadOnlySpan<int> bands = sums.Bands.OfChannels.AsSpan(row.FirstChannel, row.ChannelCount);
            for (int channel = 0, at = row.FirstSample; channel < bands.Length;)
            {
                (int band, double power, Complex first, Complex second) = (bands[channel], 0, 0, 0);
                for (; channel < bands.Length && bands[channel] == band; channel++, at++)
                {
                    if (chunk.NaturalWeights[at] > 0 && both[0].Weights[at] > 0 && both[1].Weights[at] > 0)
                    {
                        (ComplexFloat less, ComplexFloat a, ComplexFloat b) =
                            (chunk.Residuals[at], both[0].Values[at], both[1].Values[at]);
                        Complex weighted = chunk.NaturalWeights[at] * new Complex(-less.Real, less.Imaginary);
                        power += (weighted.Imaginary * less.Imaginary) - (weighted.Real * less.Real);
                        first += weighted * new Complex(a.Real, turn * a.Imaginary);
                        second += weighted * new Complex(b.Real, turn * b.Imaginary);
                    }
                }

                if (power > 0)
                {
                    double scale = data.Samples.NaturalScale;
                    (first, second) =
                        isReversed ? (Complex.Conjugate(first), Complex.Conjugate(second)) : (first, second);
                    CollectionsMarshal.GetValueRefOrAddDefault(cells, firstCell + band, out _) +=
                        new Cell(scale * power, scale * first, scale * second);
                }
            }
        }

        garbage.Discarded(5 * block.SizeBytes);
        return cells;
    }

    private readonly record struct Cell(double Power, Complex First, Complex Second)
    {
        public static Cell operator +(Cell a, Cell b) => new(a.Power + b.Power, a.First + b.First, a.Second + b.Second);
    }
}
