using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>Reads the samples of one data description, and forms the wanted polarisations from them.</summary>
/// <param name="cell">Products by channels.</param>
/// <param name="feedRadians">
/// The position angle of linear feeds whose four products are to be turned to the sky.
/// </param>
internal sealed class SampleReader(SampleColumns columns, CellShape cell, Correlation[] products, double? feedRadians)
{
    // Few enough rows to stay in the processor's cache, but not so few that narrow tiles are read in scraps.
    private readonly int rowsAtOnce = Math.Max(64, (1 << 15) / cell.Count);

    public VisibilityBlock[] Read(OpenFiles files, BlockRows rows, int layoutIndex, IReadOnlyList<Recipe> recipes)
    {
        int channelCount = cell.Height, length = rows.Count * channelCount;
        VisibilityRow[] read = rows.ToArray();
        StokesConverter?[] converters = [.. recipes.Select(recipe => recipe(products))];
        VisibilityBlock[] blocks = [.. recipes.Select(
            _ => new VisibilityBlock(layoutIndex, read, new ComplexFloat[length], new float[length]))];
        var nonFiniteCounts = new int[blocks.Length];
        using var values = new Rented<ComplexFloat>(Math.Min(rowsAtOnce, rows.Count) * cell.Count);
        using var weights = new Rented<float>(values.Span.Length);

        // The rows between runs stay flagged.
        foreach ((long tableRow, int blockRow, int count) in rows.Runs)
        {
            for (int done = 0; done < count; done += rowsAtOnce)
            {
                int rowCount = Math.Min(rowsAtOnce, count - done);
                Range run = ..(rowCount * cell.Count),
                    to = ((blockRow + done) * channelCount)..((blockRow + done + rowCount) * channelCount);
                ReadRun(files, tableRow + done, rowCount, values.Span[run], weights.Span[run]);
                for (int at = 0; at < blocks.Length; at++)
                {
                    nonFiniteCounts[at] += converters[at]?.Convert(
                        values.Span, weights.Span, cell.Width, 1, blocks[at].Values.AsSpan(to),
                            blocks[at].Weights.AsSpan(to)) ?? 0;
                }
            }
        }

        return [.. blocks.Select((block, at) => block with
        {
            NonFiniteCount = nonFiniteCounts[at] + (rows.NonFiniteCount * channelCount),
            AutocorrelationCount = rows.AutocorrelationCount,
        })];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ApplyFlags(ReadOnlySpan<bool> flags, Span<float> weights)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(flags);
        Span<int> bits = MemoryMarshal.Cast<float, int>(weights);
        for (int index = bytes.IndexOf((byte)1); (uint)index < bytes.Length; index++)
        {
            // Without a branch, as flags are hard to predict.
            bits[index] &= bytes[index] - 1;
        }
    }

    private void ReadRun(OpenFiles files, long row, int rowCount, Span<ComplexFloat> values, Span<float> weights)
    {
        columns.Data.Read(files, row, cell, values);
        ReadWeights(files, row, rowCount, weights);
        for (int at = 0; columns.HoldsSigmas && at < weights.Length; at++)
        {
            weights[at] = weights[at] <= 0 ? 0 : 1 / (weights[at] * weights[at]);
        }

        if (columns.Flag is { } column)
        {
            using var flags = new Rented<bool>(rowCount * cell.Count);
            for (int done = 0; done < rowCount;)
            {
                // A cell that was never written flags nothing.
                int count = column.ReadWhileWritten(files, row + done, cell, flags.Span[(done * cell.Count)..]);
                ApplyFlags(flags.Span.Slice(done * cell.Count, count * cell.Count), weights[(done * cell.Count)..]);
                done += count + 1;
            }
        }

        if (feedRadians is { } radians)
        {
            AskapConvention.TurnToSky(values, weights, radians);
        }
    }

    /// <summary>Takes WEIGHT_SPECTRUM in the rows that have it, and gives each channel the row's WEIGHT in the rest.</summary>
    private void ReadWeights(OpenFiles files, long row, int rowCount, Span<float> weights)
    {
        for (int done = 0; done < rowCount;)
        {
            int withoutSpectrum = rowCount;
            if (columns.WeightSpectrum is { } spectrum)
            {
                done += spectrum.ReadWhileWritten(files, row + done, cell, weights[(done * cell.Count)..]);
                withoutSpectrum = done == rowCount ? 0 : spectrum.ShapeAt(files, row + done, rowCount - done).RowCount;
            }

            SpreadRowWeights(files, row + done, withoutSpectrum, weights[(done * cell.Count)..]);
            done += withoutSpectrum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadRowWeights(OpenFiles files, long firstRow, int rowCount, Span<float> weights)
    {
        using var rowWeights = new Rented<float>(rowCount * cell.Width);
        columns.Weight.Read(files, firstRow, new CellShape(cell.Width, 1), rowWeights.Span);
        for (int row = 0; row < rowCount; row++)
        {
            Span<float> target = weights.Slice(row * cell.Count, cell.Count);
            rowWeights.Span.Slice(row * cell.Width, cell.Width).CopyTo(target);
            for (int filled = cell.Width; filled < target.Length; filled *= 2)
            {
                target[..Math.Min(filled, target.Length - filled)].CopyTo(target[filled..]);
            }
        }
    }
}
