using System.Runtime.CompilerServices;
using static MultiBeamClean.Gridding.GridLayout;

namespace MultiBeamClean.Gridding;

/// <summary>
/// The samples of a chunk that have weight, sorted by tile and then by cell, so that those in one cell are summed in
/// registers. The sort is stable, so the order, and with it every rounding, is the same for any number of threads.
/// </summary>
internal sealed unsafe class CellOrder
{
    /// <summary>Readers may look this far past the last entry, to prefetch.</summary>
    public const int LookAhead = 24;

    // A busy tile is sorted in parts, whose samples stay in the second-level cache while they are visited by cell.
    private const int SortedAtOnce = 1 << 15;

    private const int CellsPerTile = 1 << (2 * TileBits);
    private const int TileMask = (1 << TileBits) - 1;

    /// <param name="spare">An order that is no longer needed, whose memory is taken over.</param>
    public CellOrder(SampleChunk chunk, GridLayout layout, Job job, CellOrder? spare = null)
    {
        Layout = layout;
        int widest = 1;
        foreach (ref readonly ChunkRow row in chunk.Part(0, 1))
        {
            widest = Math.Max(widest, row.ChannelCount);
        }

        ChannelBits = SampleChunk.ChannelBits(widest);
        Entries = spare?.Entries ?? HugePages.Uninitialised<uint>(chunk.Data.Length + LookAhead);
        int tileCount = layout.TilesU * layout.TilesV, partCount = job.ThreadCount + (chunk.SampleCount >> 23);
        int[][] cursors = Vectors.Zeros<int>(partCount, tileCount);
        float[][] reaches = Vectors.Zeros<float>(partCount, tileCount);
        job.For(partCount, part => Distribute(chunk, part, partCount, cursors[part], reaches[part], null));
        GreatestWs = reaches.Aggregate((all, part) => [.. all.Zip(part, MathF.Max)]);
        TileStarts = new int[tileCount + 1];
        for (int tile = 0, total = 0; tile < tileCount; TileStarts[++tile] = total)
        {
            foreach (int[] cursor in cursors)
            {
                (cursor[tile], total) = (total, total + cursor[tile]);
            }
        }

        using var cells = new NativeBuffer<ushort>(TileStarts[^1]);
        job.For(partCount, part => Distribute(chunk, part, partCount, cursors[part], [], cells.Pointer));
        int[] busiestFirst = [.. Enumerable.Range(0, tileCount).Where(tile => CountIn(tile) > 0).OrderByDescending(CountIn)];
        job.For(busiestFirst.Length, index => SortTile(busiestFirst[index], cells.Pointer));
        Colours = [.. busiestFirst.GroupBy(tile => (tile / layout.TilesV % 2, tile % layout.TilesV % 2)).OrderBy(colour => colour.Key).Select(colour => colour.ToArray())];
    }

    public GridLayout Layout { get; }

    public int ChannelBits { get; }

    /// <summary>(row &lt;&lt; ChannelBits) | channel.</summary>
    public uint[] Entries { get; }

    public int[] TileStarts { get; }

    /// <summary>No sample in a tile has a greater |w|, in wavelengths.</summary>
    public float[] GreatestWs { get; }

    /// <summary>Groups of tiles that are not neighbours, so that threads can write to them at once.</summary>
    public int[][] Colours { get; }

    private int CountIn(int tile) => TileStarts[tile + 1] - TileStarts[tile];

    // Counts the samples in each tile or, given somewhere to note their cells, places them.
    [MethodImpl(Simd.Hot)]
    private void Distribute(SampleChunk chunk, int part, int partCount, int[] cursors, float[] reaches, ushort* cells)
    {
        (int originU, int tilesV, uint[] entries) = (Layout.OriginU, Layout.TilesV, Entries);
        uint firstEntry = (uint)chunk.PartStart(part, partCount) << ChannelBits;
        foreach (ref readonly ChunkRow row in chunk.Part(part, partCount))
        {
            double uPerHz = row.USeconds * Layout.CellsPerU, vPerHz = row.VSeconds * Layout.CellsPerV;
            double wPerHz = (1 + 1e-6) * Math.Abs(row.WSeconds);
            double limitHz = (1 + 1e-12) * Math.Min(
                (Layout.Extent.MaxU + 1e-9) / Math.Abs(row.USeconds),
                    (Layout.Extent.MaxV + 1e-9) / Math.Abs(row.VSeconds));
            ReadOnlySpan<float> weights = chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount);
            ReadOnlySpan<double> frequenciesHz = chunk.FrequenciesHz.AsSpan(row.FirstChannel, weights.Length);
            for (int channel = 0; channel < weights.Length; channel++)
            {
                if (weights[channel] != 0 && frequenciesHz[channel] <= limitHz)
                {
                    int u = Simd.Floor(uPerHz * frequenciesHz[channel]) + originU, v = Simd.Floor(vPerHz * frequenciesHz[channel]);
                    int tile = ((u >> TileBits) * tilesV) + (v >> TileBits), at = cursors[tile]++;
                    if (cells == null)
                    {
                        reaches[tile] = float.MaxNative(reaches[tile], (float)(wPerHz * frequenciesHz[channel]));
                    }
                    else
                    {
                        // With u running fastest, the next cell reloads just what the last one stored, which processors forward.
                        cells[at] = (ushort)(((v & TileMask) << TileBits) | (u & TileMask));
                        entries[at] = firstEntry + (uint)channel;
                    }
                }
            }

            firstEntry += 1u << ChannelBits;
        }
    }

    private void SortTile(int tile, ushort* cells)
    {
        var sorted = new uint[Math.Min(SortedAtOnce, CountIn(tile))];
        for (int first = TileStarts[tile], end = TileStarts[tile + 1]; first < end; first += SortedAtOnce)
        {
            SortByCell(Entries.AsSpan(first, Math.Min(SortedAtOnce, end - first)), cells + first, sorted);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SortByCell(Span<uint> entries, ushort* cells, uint[] sorted)
    {
        int* cursors = stackalloc int[CellsPerTile];
        for (int at = 0; at < entries.Length; at++)
        {
            cursors[cells[at]]++;
        }

        for (int cell = 0, total = 0; cell < CellsPerTile; cell++)
        {
            (cursors[cell], total) = (total, total + cursors[cell]);
        }

        for (int at = 0; at < entries.Length; at++)
        {
            sorted[cursors[cells[at]]++] = entries[at];
        }

        sorted.AsSpan(0, entries.Length).CopyTo(entries);
    }
}
