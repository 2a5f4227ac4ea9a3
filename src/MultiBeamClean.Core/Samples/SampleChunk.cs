using System.Runtime.CompilerServices;

namespace MultiBeamClean.Samples;

/// <summary>A row ready for imaging. Its baseline is in light seconds, so that a frequency turns it into wavelengths.</summary>
/// <param name="Time">An index into the set's distinct times.</param>
/// <param name="FirstChannel">An index into the channels of all layouts.</param>
internal readonly record struct ChunkRow(double USeconds, double VSeconds, double WSeconds, int Time, int FirstSample, int FirstChannel, int ChannelCount);

/// <summary>
/// As many blocks as are worked on at once, in flat arrays. A real sky has V(−u) = V*(u), so rows are turned round
/// to have v ≥ 0. The arrays are reused when a set is streamed, and have room for a vector to overrun the last row.
/// </summary>
internal sealed class SampleChunk(VisibilitySurvey survey, int rowCapacity, int sampleCapacity)
{
    /// <summary>Data, residual, two weights, and the sort order with its scratch.</summary>
    public const int BytesPerSample = 30;

    public const int BytesPerRow = 40;

    public ChunkRow[] Rows { get; } = HugePages.Uninitialised<ChunkRow>(rowCapacity);

    public ComplexFloat[] Data { get; } = HugePages.Uninitialised<ComplexFloat>(sampleCapacity + Simd.Lanes);

    /// <summary>Scratch for the data less a model.</summary>
    public ComplexFloat[] Residuals => field ??= HugePages.Uninitialised<ComplexFloat>(Data.Length);

    /// <summary>The weights that the file gives.</summary>
    public float[] NaturalWeights { get; } = HugePages.Uninitialised<float>(sampleCapacity + Simd.Lanes);

    /// <summary>Zero for samples that are flagged or beyond the image's resolution.</summary>
    public float[] ImagingWeights => field ??= HugePages.Uninitialised<float>(Data.Length);

    /// <summary>The channels of all layouts, with the same room at the end.</summary>
    public double[] FrequenciesHz { get; } = [.. survey.FrequenciesHz, .. new double[Simd.Lanes]];

    public int RowCount { get; private set; }

    public int SampleCount { get; private set; }

    public bool IsWeighted { get; set; }

    /// <summary>A sort order that a gridder keeps here, so that its memory serves the next rows too.</summary>
    public object? Order { get; set; }

    /// <summary>Whether <see cref="Order"/> is that of these rows.</summary>
    public bool IsOrdered { get; set; }

    /// <summary>The bits that a channel's number takes in an entry of a sort order; the row has the rest.</summary>
    public static int ChannelBits(int channelCount) => channelCount <= 1 ? 0 : int.Log2(channelCount - 1) + 1;

    public void Load(IVisibilitySource source, int firstBlock, int blockCount, Job job)
    {
        var starts = new (int Row, int Sample)[blockCount + 1];
        for (int block = 0; block < blockCount; block++)
        {
            (int rows, int samples) = survey.BlockShapes[firstBlock + block];
            starts[block + 1] = (starts[block].Row + rows, starts[block].Sample + samples);
        }

        (RowCount, SampleCount) = starts[^1];
        (IsWeighted, IsOrdered) = (false, false);
        var garbage = new GarbageMeter(job);
        job.For(blockCount, index =>
        {
            VisibilityBlock block = source.ReadBlock(firstBlock + index);
            if ((block.Rows.Length, block.Values.Length) != survey.BlockShapes[firstBlock + index])
            {
                throw Changed(source.Observation);
            }

            Copy(block, source.Observation, starts[index].Row, starts[index].Sample);
            garbage.Discarded(source is MemorySource ? 0 : block.SizeBytes);
        });
    }

    public void Load(VisibilityBlock block, Observation observation)
    {
        (RowCount, SampleCount) = (block.Rows.Length, block.Values.Length);
        Copy(block, observation, 0, 0);
    }

    /// <summary>Splits the rows into equal parts, always the same for the same count.</summary>
    public ReadOnlySpan<ChunkRow> Part(int part, int partCount) => Rows.AsSpan(PartStart(part, partCount)..PartStart(part + 1, partCount));

    public int PartStart(int part, int partCount) => (int)((long)RowCount * part / partCount);

    private static MultiBeamCleanException Changed(Observation observation) =>
        new("FileChanged", $"{string.Join(", ", observation.Origins)}: the data changed after they were imported. Import them again.");

    [MethodImpl(Simd.Hot)]
    private void Copy(VisibilityBlock block, Observation observation, int firstRow, int sample)
    {
        block.Values.CopyTo(Data, sample);
        block.Weights.CopyTo(NaturalWeights, sample);
        int channelCount = block.Rows.Length == 0 ? 0 : observation.Layouts[block.LayoutIndex].Count, time = 0;
        double[] timesMjd = survey.TimesMjd;
        for (int row = 0; row < block.Rows.Length; row++, sample += channelCount)
        {
            ref readonly VisibilityRow source = ref block.Rows[row];

            // A wholly flagged row may have any time and coordinates.
            bool usable = NaturalWeights.AsSpan(sample, channelCount).ContainsAnyExcept(0);
            if (usable && timesMjd[time] != source.TimeMjd && (time = Array.BinarySearch(timesMjd, source.TimeMjd)) < 0)
            {
                throw Changed(observation);
            }

            double scale = (source.VMetres < 0 ? -1 : 1) / VisibilityBlock.SpeedOfLightMetresPerSecond;
            (double u, double v, double w) = usable ? (source.UMetres * scale, source.VMetres * scale, source.WMetres * scale) : default;
            Rows[firstRow + row] = new ChunkRow(u, v, w, time, sample, survey.ChannelOffsets[block.LayoutIndex], channelCount);
            foreach (ref ComplexFloat value in Data.AsSpan(sample, scale < 0 ? channelCount : 0))
            {
                value.Imaginary = -value.Imaginary;
            }
        }
    }
}
