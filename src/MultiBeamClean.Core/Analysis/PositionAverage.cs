using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Analysis;

/// <summary>A source to be averaged at, with the apparent spectrum that was subtracted there.</summary>
/// <param name="Powers">The primary beam's mean in each of the set's channels, if fluxes are to be corrected.</param>
internal sealed record AverageTarget(Emitter Emitter, double[]? Powers = null);

/// <summary>The cells of an average.</summary>
/// <param name="TimeBins">The bin of each of the set's times.</param>
/// <param name="ChannelBins">The bin of each channel of each layout.</param>
internal sealed record AverageCells(int[] TimeBins, int[] ChannelBins, Dedispersion? Dedispersion)
{
    public int TimeCount { get; } = TimeBins.Max() + 1;

    public long Count { get; } = (TimeBins.Max() + 1) * (ChannelBins.Max() + 1L);
}

/// <summary>
/// Visibilities turned to one source and averaged, with natural weights, in cells of time and frequency. The source's
/// own spectrum is added, so that the average of residuals gives its whole flux.
/// </summary>
internal sealed unsafe class PositionAverage
{
    private const int MostParts = 4;

    // The sums of one pass take no more than this, so a long list of positions may take several.
    private const double MostPassBytes = 256e6;

    private readonly double[] weights, sums, powerSums, frequencySums, imaginary = [0, 0];
    private readonly AverageTarget target;
    private readonly AverageCells cells;

    private PositionAverage(AverageTarget target, AverageCells cells)
    {
        (this.target, this.cells) = (target, cells);
        (weights, sums, powerSums) = (new double[cells.Count], new double[cells.Count], new double[cells.Count]);
        frequencySums = new double[cells.TimeCount];
    }

    /// <summary>The file's scan number at each of the set's times, or 0.</summary>
    public int[] Scans { get; private set; } = [];

    /// <summary>
    /// The variance of one sample of unit weight. A source at the position is purely real, so the imaginary parts tell
    /// the noise whatever scale the weights have.
    /// </summary>
    public double NoiseScale => imaginary[0] / imaginary[1];

    private double[][] AllSums => [weights, sums, powerSums, frequencySums, imaginary];

    /// <summary>One for each target. As many as fit in memory share a pass.</summary>
    /// <param name="source">The set's own blocks, or a view of them.</param>
    public static IEnumerable<PositionAverage> Measure(
        VisibilitySet set, IVisibilitySource source, AverageTarget[] targets, AverageCells cells,
        InstrumentModel? instrument, Job job)
    {
        Array.ForEach(targets, target => RequireOnSky(target.Emitter.L, target.Emitter.M));
        job = set.WithLimit(job);
        int partCount = Math.Min(job.ThreadCount, MostParts);
        double bytes = cells.Count > Array.MaxLength ? 1e18 : 24.0 * cells.Count * partCount;
        MemoryBudget.Require(job, bytes, "The dynamic spectrum", "Average it with -Interval or -ChannelWidth.");
        double room = Math.Min(MostPassBytes, job.MemoryLimitBytes / 4.0 ?? MostPassBytes);
        var equation = MeasurementEquation.Of(set, instrument ?? InstrumentModel.Perfect);
        return targets.Chunk((int)set.Processes.Min(Math.Max(1, room / bytes)))
            .SelectMany(batch => Pass(set, source, batch, cells, equation, partCount, job));
    }

    public static void RequireOnSky(double l, double m)
    {
        if (!((l * l) + (m * m) < 1))
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", $"{Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north is "
                + "beyond the horizon of the phase centre. Check the units.");
        }
    }

    /// <summary>Cells run [channel bin × time bins + time bin].</summary>
    public double WeightOf(int cell) => weights[cell];

    public double FluxJy(int cell) => sums[cell] / weights[cell];

    /// <summary>The beam by which a cell's flux has been divided.</summary>
    public double PowerOf(int cell) => powerSums[cell] / weights[cell];

    /// <summary>Σ weight × frequency over all the channels.</summary>
    public double FrequencySumOf(int timeBin) => frequencySums[timeBin];

    /// <param name="leastScale">The variance at unit weight that errors of this duration are known to have.</param>
    public double ErrorJy(double weight, double leastScale = 0) =>
        weight > 0 ? Math.Sqrt(double.MaxNumber(NoiseScale, leastScale) / weight) : double.NaN;

    private static PositionAverage[] Pass(
        VisibilitySet set, IVisibilitySource source, AverageTarget[] targets, AverageCells cells,
        MeasurementEquation equation, int partCount, Job job)
    {
        PositionAverage[][] parts = [.. Enumerable.Range(0, partCount)
            .Select(_ => Array.ConvertAll(targets, target => new PositionAverage(target, cells)))];
        var garbage = new GarbageMeter(job);
        double[][] scans = Vectors.Zeros<double>(partCount, set.IntegrationCount);
        job.For(partCount, part =>
        {
            for (int index = part; index < source.BlockCount; index += partCount)
            {
                job.Progress("Averaging at the position", (double)index / source.BlockCount);
                VisibilityBlock block = source.ReadBlock(index);
                var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length);
                chunk.Load(block, set.Observation);
                using DirectSum sum = equation.NewSum(chunk);
                sum.Slice.ForEach(
                    ..set.IntegrationCount, () => Add(sum, block, parts[part], scans[part]), job.Cancellation);
                garbage.Discarded((source is MemorySource ? 1 : 4) * block.SizeBytes);
            }
        });
        double[][] byRank = [.. set.Processes.Gather([.. scans[0].Select((_, time) => scans.Max(part => part[time]))])
            .Chunk(set.IntegrationCount)];
        int[] numbers = [.. scans[0].Select((_, time) => (int)byRank.Max(rank => rank[time]))];
        foreach ((int at, PositionAverage average) in parts[0].Index())
        {
            average.Scans = numbers;
            foreach ((int kind, double[] total) in average.AllSums.Index())
            {
                Array.ForEach(parts[1..], part => Vectors.AddScaled(total, 1.0, part[at].AllSums[kind]));
                set.Processes.Sum(total);
            }
        }

        return parts[0];
    }

    private static void Add(DirectSum sum, VisibilityBlock block, PositionAverage[] averages, double[] scans)
    {
        TimeSlice slice = sum.Slice;
        slice.Load(slice.Chunk.Data, slice.Real, slice.Imaginary);
        slice.LoadWeights(slice.Chunk.NaturalWeights);
        AverageCells cells = averages[0].cells;
        var timeBins = new int[slice.ChannelCount];
        for (int channel = 0; channel < timeBins.Length; channel++)
        {
            int time = cells.Dedispersion?.TimeOf(slice.Time, slice.FirstChannel + channel) ?? slice.Time;
            timeBins[channel] = time < 0 ? -1 : cells.TimeBins[time];
        }

        Array.ForEach(averages, average => average.Add(sum, timeBins));
        foreach (int row in slice.Chunk.ByTime.At(slice.Time))
        {
            if (block.Weights.AsSpan(row * slice.ChannelCount, slice.ChannelCount).ContainsAnyExcept(0))
            {
                scans[slice.Time] = block.Rows[row].Scan;
                break;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Add(DirectSum sum, int[] timeBins)
    {
        TimeSlice slice = sum.Slice;
        sum.Select(target.Emitter);
        Floats squares = default, counts = default;
        for (int group = 0, at = 0; group < slice.GroupCount; group++)
        {
            sum.TurnTo(group);
            for (int channel = 0; channel < slice.ChannelCount; channel++, at++)
            {
                (Floats cos, Floats sin, Floats weight) = (sum.Cos[channel], sum.Sin[channel], slice.Weights[at]);
                Floats across = (slice.Imaginary[at] * cos) - (slice.Real[at] * sin);
                Floats response = (cos * cos) + (sin * sin);
                squares += weight * across * across;
                counts += Vector256.GreaterThan(weight, Floats.Zero) & response;
                if (timeBins[channel] < 0)
                {
                    continue;
                }

                int inSet = slice.FirstChannel + channel;
                int cell = (cells.ChannelBins[inSet] * cells.TimeCount) + timeBins[channel];
                double own = Vector256.Sum(weight * response), beam = sum.Beam[channel] * (target.Powers?[inSet] ?? 1);
                double along = Vector256.Sum(weight * ((slice.Real[at] * cos) + (slice.Imaginary[at] * sin)));
                double seen = own * beam * beam;
                weights[cell] += seen;
                sums[cell] += beam * (along + (own * sum.Fluxes[channel]));
                powerSums[cell] += seen * beam;
                frequencySums[timeBins[channel]] += seen * slice.Chunk.FrequenciesHz[inSet];
            }
        }

        (imaginary[0], imaginary[1]) = (imaginary[0] + Vector256.Sum(squares), imaginary[1] + Vector256.Sum(counts));
    }
}
