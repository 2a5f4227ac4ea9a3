using MultiBeamClean.Gridding;

namespace MultiBeamClean.Tests.Gridding;

public class SampleBatchTests
{
    // Only the places are worked out, so the grid itself, of over 17 GB, is never made.
    [Fact]
    public unsafe void Cells_are_found_on_a_grid_with_more_of_them_than_an_int_counts()
    {
        const double Cell = 1e-8, Accuracy = 1e-6, MostUv = 0.499 / Cell;
        VisibilitySet set = RandomData.Visibilities(1, 600, 1, MostUv, 0);
        var geometry = new ImageGeometry(46000, 46000, Angle.FromRadians(Cell), set.PhaseCentre);
        var layout = new GridLayout(geometry, new UvwExtent(MostUv, MostUv, 0), Accuracy);
        VisibilityBlock block = set.Source.ReadBlock(1);
        var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length);
        chunk.Load(block, set.Observation);
        var order = new CellOrder(chunk, layout, new Job { ThreadCount = 1 });
        var terms = new TermTable([SampledTerm.Constant(set.Survey)]);
        using var batch =
            new SampleBatch(new GridBatch(chunk, order, terms, WPlanes.Plan(layout, 0, Accuracy), 0, 1, null!));
        List<long> places = [];
        foreach (int tile in order.Colours.SelectMany(colour => colour))
        {
            batch.Take(order.Entries.AsSpan(order.TileStarts[tile]..order.TileStarts[tile + 1]), null, null);
            (ChunkRow row, double hz) = (chunk.Rows[batch.Samples[0]], chunk.FrequenciesHz[0]);
            long u = (long)Math.Floor(row.USeconds * hz * layout.CellsPerU) + layout.OriginU;
            places.Add((u * layout.Plane.Pitch) + (long)Math.Floor(row.VSeconds * hz * layout.CellsPerV));
            Assert.Equal(places[^1], batch.Origin + batch.CellOffsets[0]);
        }

        Assert.Contains(places, place => place > int.MaxValue);
    }
}
