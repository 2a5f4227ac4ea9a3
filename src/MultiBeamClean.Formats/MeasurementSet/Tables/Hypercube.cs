using System.Buffers;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>Cells stacked as planes and cut into tiles. Tiles at the edges are padded to full size, and the first axis varies fastest.</summary>
internal sealed class Hypercube
{
    private const int MostBufferBytes = 1 << 20;

    private readonly TableFile file;
    private readonly long start;
    private readonly CellShape tile;
    private readonly long planesPerTile;
    private readonly long tileBytes;
    private readonly int tilesAcross;
    private readonly int tilesDown;

    /// <param name="types">The columns that share each tile.</param>
    public Hypercube(TableFile file, long start, long[] axes, long[] tileAxes, IEnumerable<CellType> types)
    {
        if (tileAxes.Length != axes.Length || tileAxes.Any(length => length is < 1 or > int.MaxValue) || axes.Any(length => length < 1))
        {
            throw TableErrors.Corrupt(file.Path, $"the shape of its tiles does not suit its hypercube");
        }

        (this.file, this.start) = (file, start);
        (Cell, PlaneCount) = (CellShape.Of(axes.AsSpan(..^1), file.Path), axes[^1]);
        (tile, planesPerTile) = (CellShape.Of(tileAxes.AsSpan(..^1), file.Path), tileAxes[^1]);
        (tilesAcross, tilesDown) = (((Cell.Width - 1) / tile.Width) + 1, ((Cell.Height - 1) / tile.Height) + 1);
        double sizeBytes = types.Sum(type => (double)type.StoredBytes(tile.Count * planesPerTile));
        file.RequireLength(start + (sizeBytes * tilesAcross * tilesDown * Math.Ceiling((double)PlaneCount / planesPerTile)));
        tileBytes = (long)sizeBytes;
    }

    public CellShape Cell { get; }

    public long PlaneCount { get; }

    public void Read(OpenFiles files, CellType type, CellType[] typesBefore, long plane, int planeCount, Span<byte> target)
    {
        FileCursor cursor = files[file];
        long columnStart = start;
        foreach (CellType before in typesBefore)
        {
            columnStart += before.StoredBytes(tile.Count * planesPerTile);
        }

        int cellBytes = Cell.Count * type.SizeBytes();
        long mostPlanes = tile == Cell ? planeCount : Math.Max(1, MostBufferBytes / (tile.Count * type.SizeBytes()));
        for (int done = 0; done < planeCount;)
        {
            (long layer, long planeInTile) = Math.DivRem(plane + done, planesPerTile);
            int count = (int)Math.Min(Math.Min(planeCount - done, planesPerTile - planeInTile), mostPlanes);
            long layerStart = columnStart + (layer * tilesAcross * tilesDown * tileBytes);
            Span<byte> cells = target.Slice(done * cellBytes, count * cellBytes);
            if (tile == Cell)
            {
                cursor.ReadValues(layerStart, planeInTile * tile.Count, type, cells);
            }
            else
            {
                Assemble(cursor, layerStart, planeInTile * tile.Count, count, type, cells);
            }

            done += count;
        }
    }

    /// <summary>Puts cells together from the tiles that each hold a part of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assemble(FileCursor cursor, long layerStart, long firstValue, int planeCount, CellType type, Span<byte> cells)
    {
        int size = type.SizeBytes();
        byte[] rented = ArrayPool<byte>.Shared.Rent(planeCount * tile.Count * size);
        Span<byte> parts = rented.AsSpan(0, planeCount * tile.Count * size);
        for (int index = 0; index < tilesAcross * tilesDown; index++)
        {
            cursor.ReadValues(layerStart + (index * tileBytes), firstValue, type, parts);
            (int left, int top) = (index % tilesAcross * tile.Width, index / tilesAcross * tile.Height);
            (int width, int height) = (Math.Min(tile.Width, Cell.Width - left), Math.Min(tile.Height, Cell.Height - top));

            // Lines of full width follow each other on both sides, so they move as one.
            (int lineCount, int lineBytes) = tile.Width == Cell.Width ? (1, width * height * size) : (height, width * size);
            for (int plane = 0; plane < planeCount; plane++)
            {
                for (int line = 0; line < lineCount; line++)
                {
                    parts.Slice(((plane * tile.Count) + (line * tile.Width)) * size, lineBytes)
                        .CopyTo(cells[(((plane * Cell.Count) + ((top + line) * Cell.Width) + left) * size)..]);
                }
            }
        }

        ArrayPool<byte>.Shared.Return(rented);
    }
}
