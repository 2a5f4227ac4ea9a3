namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>The size of a cell, whose first axis varies fastest. A scalar is 1 × 1, and the default is a cell that was never written.</summary>
internal readonly record struct CellShape(int Width, int Height)
{
    private const long MostValues = 1 << 26;

    public static CellShape Scalar => new(1, 1);

    public int Count => Width * Height;

    /// <summary>No column that imaging needs has more than two axes.</summary>
    public static CellShape Of(ReadOnlySpan<long> axes, string path)
    {
        long width = axes.Length > 0 ? axes[0] : 1, height = axes.Length > 1 ? axes[1] : 1;
        if (axes.Length > 2 || width is < 0 or > MostValues || height is < 0 or > MostValues || width * height > MostValues)
        {
            throw TableErrors.Corrupt(path, $"a cell claims the shape [{string.Join(", ", axes.ToArray().Take(8))}]");
        }

        return width * height == 0 ? default : new CellShape((int)width, (int)height);
    }

    public override string ToString() => Count == 0 ? "no values" : FormattableString.Invariant($"{Width} × {Height} values");
}
