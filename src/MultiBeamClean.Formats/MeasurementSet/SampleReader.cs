using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>Reads the samples of one data description, and forms the wanted polarisation from them.</summary>
/// <param name="cell">Products by channels.</param>
internal sealed class SampleReader(SampleColumns columns, CellShape cell, StokesConverter converter)
{
    // Few enough rows to stay in the processor's cache, but not so few that narrow tiles are read in scraps.
    private readonly int rowsAtOnce = Math.Max(64, (1 << 15) / cell.Count);

    public VisibilityBlock Read(OpenFiles files, BlockRows rows, int layoutIndex)
    {
        int channelCount = cell.Height;
        ComplexFloat[] values = GC.AllocateUninitializedArray<ComplexFloat>(rows.Count * channelCount);
        float[] weights = GC.AllocateUninitializedArray<float>(values.Length);
        int nonFiniteCount = rows.NonFiniteCount * channelCount, filled = 0;
        foreach ((long tableRow, int blockRow, int count) in rows.Runs.Append((0, rows.Count, 0)))
        {
            // The rows between runs are flagged.
            values.AsSpan(filled..(blockRow * channelCount)).Clear();
            weights.AsSpan(filled..(blockRow * channelCount)).Clear();
            filled = blockRow * channelCount;
            for (int done = 0; done < count; done += rowsAtOnce)
            {
                int rowCount = Math.Min(rowsAtOnce, count - done), sampleCount = rowCount * channelCount;
                nonFiniteCount += ReadRun(files, tableRow + done, rowCount, values.AsSpan(filled, sampleCount), weights.AsSpan(filled, sampleCount));
                filled += sampleCount;
            }
        }

        return new VisibilityBlock(layoutIndex, rows.ToArray(), values, weights) { NonFiniteCount = nonFiniteCount, AutocorrelationCount = rows.AutocorrelationCount };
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

    private int ReadRun(OpenFiles files, long row, int rowCount, Span<ComplexFloat> results, Span<float> resultWeights)
    {
        using var values = new Rented<ComplexFloat>(rowCount * cell.Count);
        using var weights = new Rented<float>(rowCount * cell.Count);
        columns.Data.Read(files, row, cell, values.Span);
        ReadWeights(files, row, rowCount, weights.Span);
        if (columns.Flag is { } column)
        {
            using var flags = new Rented<bool>(rowCount * cell.Count);
            for (int done = 0; done < rowCount;)
            {
                // A cell that was never written flags nothing.
                int count = column.ReadWhileWritten(files, row + done, cell, flags.Span[(done * cell.Count)..]);
                ApplyFlags(flags.Span.Slice(done * cell.Count, count * cell.Count), weights.Span[(done * cell.Count)..]);
                done += count + 1;
            }
        }

        return converter.Convert(values.Span, weights.Span, cell.Width, 1, results, resultWeights);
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
