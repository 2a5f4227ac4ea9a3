using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Analysis;

/// <summary>
/// Visibilities turned to one source and averaged, with natural weights, in cells of time and frequency. The source's
/// own spectrum is added, so that the average of residuals gives its whole flux.
/// </summary>
internal sealed unsafe class PositionAverage
{
    private const int MostParts = 4;

    private readonly double[] weights, sums, frequencySums;

    /// <param name="source">The set's own blocks, or a view of them.</param>
    /// <param name="timeBins">The bin of each of the set's times.</param>
    /// <param name="channelBins">The bin of each channel of each layout.</param>
    public PositionAverage(VisibilitySet set, IVisibilitySource source, Emitter emitter, int[] timeBins,
        int[] channelBins, Job job, InstrumentModel? instrument = null)
    {
        if (!((emitter.L * emitter.L) + (emitter.M * emitter.M) < 1))
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", $"{Angle.FromRadians(emitter.L)} east, {Angle.FromRadians(emitter.M)} north is "
                + "beyond the horizon of the phase centre. Check the units.");
        }

        TimeBinCount = timeBins.Max() + 1;
        long cellCount = TimeBinCount * (channelBins.Max() + 1L);
        int partCount = Math.Min(job.ThreadCount, MostParts);
        MemoryBudget.Require(set.WithLimit(job), Math.Max(cellCount * 16.0 * (partCount + 1), cellCount > Array.MaxLength ? 1e18 : 0), "The dynamic spectrum", "Average it with -Interval or -ChannelWidth.");
        Part[] parts = [.. Enumerable.Range(0, partCount).Select(_ =>
            new Part(new double[cellCount], new double[cellCount], new double[TimeBinCount], [0, 0],
                new int[timeBins.Length]))];
        (var garbage, var equation) =
            (new GarbageMeter(set.WithLimit(job)), MeasurementEquation.Of(set, instrument ?? InstrumentModel.Perfect));
        job.For(partCount, part =>
        {
            for (int index = part; index < source.BlockCount; index += partCount)
            {
                job.Progress("Averaging at the position", (double)index / source.BlockCount);
                VisibilityBlock block = source.ReadBlock(index);
                var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length);
                chunk.Load(block, set.Observation);
                using DirectSum sum = equation.NewSum(chunk);
                sum.Slice.ForEach(..timeBins.Length, () => Add(sum, emitter, block, timeBins, channelBins, parts[part]),
                    job.Cancellation);
                garbage.Discarded((source is MemorySource ? 1 : 4) * block.SizeBytes);
            }
        });

        double[] Total(Func<Part, double[]> values)
        {
            double[] total = parts.Select(values).Aggregate((sum, next) => Vectors.Sum(sum, 1, next));
            set.Processes.Sum(total);
            return total;
        }

        (weights, sums, frequencySums) =
            (Total(part => part.Weights), Total(part => part.Sums), Total(part => part.FrequencySums));

        // A source at the position is purely real, so the imaginary parts tell the noise whatever scale the weights have.
        double[] imaginary = Total(part => part.Imaginary);
        NoiseScale = imaginary[0] / imaginary[1];
        double[] scans = set.Processes.Gather([.. timeBins.Select((_, time) => (double)parts.Max(part => part.Scans[time]))]);
        Scans = [.. timeBins.Select((_, time) => (int)Enumerable.Range(0, set.Processes.Size).Max(rank => scans[(rank * timeBins.Length) + time]))];
    }

    public int TimeBinCount { get; }

    /// <summary>The file's scan number at each of the set's times, or 0.</summary>
    public int[] Scans { get; }

    /// <summary>The variance of one sample of unit weight.</summary>
    public double NoiseScale { get; }

    /// <summary>Cells run [channel bin × TimeBinCount + time bin].</summary>
    public double WeightOf(int cell) => weights[cell];

    public double FluxJy(int cell) => sums[cell] / weights[cell];

    /// <summary>Σ weight × frequency over all the channels.</summary>
    public double FrequencySumOf(int timeBin) => frequencySums[timeBin];

    /// <param name="leastScale">The variance at unit weight that errors of this duration are known to have.</param>
    public double ErrorJy(double weight, double leastScale = 0) =>
        weight > 0 ? Math.Sqrt(double.MaxNumber(NoiseScale, leastScale) / weight) : double.NaN;

    [MethodImpl(Simd.Hot)]
    private void Add(DirectSum sum, Emitter emitter, VisibilityBlock block, int[] timeBins, int[] channelBins,
        Part part)
    {
        TimeSlice slice = sum.Slice;
        slice.Load(slice.Chunk.Data, slice.Real, slice.Imaginary);
        slice.LoadWeights(slice.Chunk.NaturalWeights);
        sum.Select(emitter);
        Floats squares = default, counts = default;
        for (int group = 0, at = 0; group < slice.GroupCount; group++)
        {
            sum.TurnTo(group);
            for (int channel = 0; channel < slice.ChannelCount; channel++, at++)
            {
                (Floats cos, Floats sin, Floats weight) = (sum.Cos[channel], sum.Sin[channel], slice.Weights[at]);
                (Floats across, Floats response) =
                    ((slice.Imaginary[at] * cos) - (slice.Real[at] * sin), (cos * cos) + (sin * sin));
                (double own, double beam) = (Vector256.Sum(weight * response), sum.Beam[channel]);
                double along = Vector256.Sum(weight * ((slice.Real[at] * cos) + (slice.Imaginary[at] * sin)));
                int cell = (channelBins[slice.FirstChannel + channel] * TimeBinCount) + timeBins[slice.Time];
                part.Weights[cell] += own * beam * beam;
                part.Sums[cell] += beam * (along + (own * sum.Fluxes[channel]));
                part.FrequencySums[timeBins[slice.Time]] +=
                    own * beam * beam * slice.Chunk.FrequenciesHz[slice.FirstChannel + channel];
                squares += weight * across * across;
                counts += Vector256.GreaterThan(weight, Floats.Zero) & response;
            }
        }

        (part.Imaginary[0], part.Imaginary[1]) =
            (part.Imaginary[0] + Vector256.Sum(squares), part.Imaginary[1] + Vector256.Sum(counts));
        if (counts != Floats.Zero)
        {
            part.Scans[slice.Time] = slice.Chunk.ByTime.At(slice.Time).ToArray()
                .Where(row => block.Weights.AsSpan(row * slice.ChannelCount, slice.ChannelCount).ContainsAnyExcept(0))
                    .Select(row => block.Rows[row].Scan).First();
        }
    }

    private sealed record Part(double[] Weights, double[] Sums, double[] FrequencySums, double[] Imaginary,
        int[] Scans);
}
