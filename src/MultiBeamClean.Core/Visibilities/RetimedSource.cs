namespace MultiBeamClean.Visibilities;

/// <summary>A source whose rows have other times. Each row still knows the stamp that its file gave it.</summary>
internal sealed class RetimedSource(IVisibilitySource source, Func<VisibilityRow, double> timeMjdOf) : IVisibilitySource
{
    public Observation Observation => source.Observation;

    public int BlockCount => source.BlockCount;

    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = source.ReadBlock(index);
        return block with { Rows = Array.ConvertAll(block.Rows, Retime) };
    }

    public IVisibilitySource? Product(Correlation product) =>
        source.Product(product) is { } whole ? new RetimedSource(whole, timeMjdOf) : null;

    private VisibilityRow Retime(VisibilityRow row)
    {
        double timeMjd = timeMjdOf(row);
        return row with { TimeMjd = timeMjd, StampOffsetDays = row.StampMjd - timeMjd };
    }
}
