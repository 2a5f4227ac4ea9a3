using System.Runtime.CompilerServices;

namespace MultiBeamClean.Analysis;

/// <summary>Visibilities turned to one position and averaged, with natural weights, in cells of time and frequency.</summary>
internal sealed class PositionAverage
{
    private const int MostParts = 4;

    private readonly double[] weights, sums;
    private readonly double noiseScale;

    /// <param name="source">The set's own blocks, or a view of them.</param>
    /// <param name="timeBins">The bin of each of the set's times.</param>
    /// <param name="channelBins">The bin of each channel of each layout.</param>
    public PositionAverage(VisibilitySet set, IVisibilitySource source, double l, double m, int[] timeBins, int[] channelBins, Job job)
    {
        if (!((l * l) + (m * m) < 1))
        {
            throw new MultiBeamCleanException("InvalidArgument", $"{Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north is beyond the horizon of the phase centre. Check the units.");
        }

        TimeBinCount = timeBins.Max() + 1;
        long cellCount = TimeBinCount * (channelBins.Max() + 1L);
        int partCount = Math.Min(job.ThreadCount, MostParts);
        MemoryBudget.Require(set.WithLimit(job), Math.Max(cellCount * 16.0 * (partCount + 1), cellCount > Array.MaxLength ? 1e18 : 0), "The dynamic spectrum", "Average it with -Interval or -ChannelWidth.");
        Part[] parts = [.. Enumerable.Range(0, partCount).Select(_ => new Part(new double[cellCount], new double[cellCount], [0], new int[timeBins.Length]))];
        var garbage = new GarbageMeter(set.WithLimit(job));
        job.For(partCount, part =>
        {
            for (int index = part; index < source.BlockCount; index += partCount)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                job.Progress("Averaging at the position", (double)index / source.BlockCount);
                VisibilityBlock block = source.ReadBlock(index);
                Add(block, set, (l, m, SkyDirection.NMinusOne(l, m)), timeBins, channelBins, parts[part]);
                garbage.Discarded(source is MemorySource ? 0 : 3 * block.SizeBytes);
            }
        });
        double[] Total(Func<Part, double[]> values)
        {
            double[] total = parts.Select(values).Aggregate((sum, next) => Vectors.Sum(sum, 1, next));
            set.Processes.Sum(total);
            return total;
        }

        (weights, sums) = (Total(part => part.Weights), Total(part => part.Sums));

        // A source at the position is purely real, so the imaginary parts tell the noise whatever scale the weights have.
        noiseScale = Total(part => part.ImaginarySquares)[0] / set.SampleCount;
        double[] scans = set.Processes.Gather([.. timeBins.Select((_, time) => (double)parts.Max(part => part.Scans[time]))]);
        Scans = [.. timeBins.Select((_, time) => (int)Enumerable.Range(0, set.Processes.Size).Max(rank => scans[(rank * timeBins.Length) + time]))];
    }

    public int TimeBinCount { get; }

    /// <summary>The file's scan number at each of the set's times, or 0.</summary>
    public int[] Scans { get; }

    /// <summary>Cells run [channel bin × TimeBinCount + time bin].</summary>
    public double WeightOf(int cell) => weights[cell];

    public double FluxJy(int cell) => sums[cell] / weights[cell];

    public double ErrorJy(double weight) => weight > 0 ? Math.Sqrt(noiseScale / weight) : double.NaN;

    [MethodImpl(Simd.Hot)]
    private void Add(VisibilityBlock block, VisibilitySet set, (double L, double M, double NMinusOne) position, int[] timeBins, int[] channelBins, Part part)
    {
        double squares = 0;
        for (int row = 0; row < block.Rows.Length; row++)
        {
            ref readonly VisibilityRow baseline = ref block.Rows[row];
            int time = Array.BinarySearch(set.Survey.TimesMjd, baseline.TimeMjd), firstChannel = set.Survey.ChannelOffsets[block.LayoutIndex];
            double[] frequenciesHz = set.Observation.Layouts[block.LayoutIndex].FrequenciesHz;
            double delaySeconds = ((baseline.UMetres * position.L) + (baseline.VMetres * position.M) + (baseline.WMetres * position.NMinusOne)) / VisibilityBlock.SpeedOfLightMetresPerSecond;
            for (int channel = 0, at = row * frequenciesHz.Length; channel < frequenciesHz.Length && time >= 0; channel++, at++)
            {
                if (block.Weights[at] is > 0 and float weight)
                {
                    (double sin, double cos) = double.SinCosPi(2 * delaySeconds * frequenciesHz[channel]);
                    (float real, float imaginary) = block.Values[at];
                    int cell = (channelBins[firstChannel + channel] * TimeBinCount) + timeBins[time];
                    double across = (imaginary * cos) - (real * sin);
                    part.Weights[cell] += weight;
                    part.Sums[cell] += weight * ((real * cos) + (imaginary * sin));
                    squares += weight * across * across;
                    part.Scans[time] = baseline.Scan;
                }
            }
        }

        part.ImaginarySquares[0] += squares;
    }

    private sealed record Part(double[] Weights, double[] Sums, double[] ImaginarySquares, int[] Scans);
}
