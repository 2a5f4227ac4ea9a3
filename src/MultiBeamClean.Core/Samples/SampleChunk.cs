using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MultiBeamClean.Samples;

/// <summary>A row ready for imaging. Its baseline is in light seconds, so that a frequency turns it into wavelengths.</summary>
/// <param name="Time">An index into the set's distinct times.</param>
/// <param name="FirstChannel">An index into the channels of all layouts.</param>
/// <param name="Antenna1">
/// An index into the set's antennas that have data. The row holds g_1 g_2* times the sky.
/// </param>
internal readonly record struct ChunkRow(
    double USeconds, double VSeconds, double WSeconds,
    int Time, int FirstSample, int FirstChannel, int ChannelCount, int Antenna1, int Antenna2)
{
    public int Baseline => Baselines.IndexOf(Antenna1, Antenna2);
}

/// <summary>
/// As many blocks as are worked on at once, in flat arrays. A real sky has V(−u) = V*(u), so rows are turned round
/// to have v ≥ 0. The arrays are reused when a set is streamed, and have room for a vector to overrun the last row.
/// </summary>
internal sealed class SampleChunk(VisibilitySurvey survey, int rowCapacity, int sampleCapacity)
{
    /// <summary>Data, residual, two weights, and the sort order with its scratch.</summary>
    public const int BytesPerSample = 30;

    public const int BytesPerRow = 52;

    // A wild value is cut to this, so that its square is finite and a weight of zero removes it.
    private const float MostJy = 1e15f;

    private TimeOrder? byTime;

    public ChunkRow[] Rows { get; } = HugePages.Uninitialised<ChunkRow>(rowCapacity);

    public ComplexFloat[] Data { get; } = HugePages.Uninitialised<ComplexFloat>(sampleCapacity + Simd.Lanes);

    /// <summary>Scratch for the data less a model.</summary>
    public ComplexFloat[] Residuals => field ??= HugePages.Uninitialised<ComplexFloat>(Data.Length);

    /// <summary>Those of the file, or of a noise model, which makes the weights of flagged samples negative.</summary>
    public float[] NaturalWeights { get; } = HugePages.Uninitialised<float>(sampleCapacity + Simd.Lanes);

    /// <summary>Zero for samples that are flagged or beyond the image's resolution.</summary>
    public float[] ImagingWeights => field ??= HugePages.Uninitialised<float>(Data.Length);

    /// <summary>The channels of all layouts, with the same room at the end.</summary>
    public double[] FrequenciesHz { get; } = [.. survey.FrequenciesHz, .. new double[Simd.Lanes]];

    public int RowCount { get; private set; }

    public int SampleCount { get; private set; }

    public int WidestRow { get; } = survey.ChannelOffsets.Append(survey.FrequenciesHz.Length).Skip(1)
        .Zip(survey.ChannelOffsets, (end, start) => end - start).Max();

    public TimeOrder ByTime => LazyInitializer.EnsureInitialized(
        ref byTime, () => new TimeOrder(Part(0, 1), survey.TimesMjd.Length));

    /// <summary>The model that has been taken from <see cref="Residuals"/>, as its operator knows it.</summary>
    public object? ResidualsOf { get; set; }

    /// <summary>Applied to all rows that are loaded.</summary>
    public IReweighting? Reweighting { get; init; }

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
        (IsWeighted, IsOrdered, ResidualsOf, byTime) = (false, false, null, null);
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
        (ResidualsOf, byTime) = (null, null);
        Copy(block, observation, 0, 0);
    }

    /// <summary>
    /// A block that was loaded alone, with the residuals as its values, each row in its own sense again.
    /// </summary>
    public VisibilityBlock Unload(VisibilityBlock block)
    {
        (ComplexFloat[] values, float[] weights) = (Residuals[..SampleCount], NaturalWeights[..SampleCount]);
        for (int row = 0; row < RowCount; row++)
        {
            float sense = block.Rows[row].VMetres < 0 ? -1 : 1;
            for (int at = Rows[row].FirstSample, end = at + Rows[row].ChannelCount; at < end; at++)
            {
                values[at] = weights[at] > 0
                    ? new ComplexFloat(values[at].Real, sense * values[at].Imaginary)
                    : default;
                weights[at] = Math.Max(0, weights[at]);
            }
        }

        return block with { Values = values, Weights = weights };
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
        int[] antennas = Baselines.PlacesOf(survey, observation);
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
            (int p, int q) = (antennas[source.Antenna1], antennas[source.Antenna2]);
            (p, q) = scale < 0 ? (q, p) : (p, q);
            Rows[firstRow + row] =
                new ChunkRow(u, v, w, time, sample, survey.ChannelOffsets[block.LayoutIndex], channelCount, p, q);
            foreach (ref ComplexFloat value in Data.AsSpan(sample, scale < 0 ? channelCount : 0))
            {
                value.Imaginary = -value.Imaginary;
            }

            Reweighting?.Apply(Rows[firstRow + row], NaturalWeights.AsSpan(sample, channelCount));
        }

        Span<float> parts =
            MemoryMarshal.Cast<ComplexFloat, float>(Data.AsSpan(sample - block.Values.Length, block.Values.Length));
        for (int at = 0; Reweighting is not null && at < parts.Length; at++)
        {
            parts[at] = float.ClampNative(parts[at], -MostJy, MostJy);
        }
    }
}
