namespace MultiBeamClean.Measurement;

/// <summary>
/// What the residual r says about one source: the gradient and the Gauss-Newton matrix of Σ W |r|² in its parameters.
/// Below, e is the source's visibility at 1 Jy. Weights are not normalised.
/// </summary>
internal sealed class SourceSums(int timeCount, int termCount)
{
    /// <summary>l, m and their rates; or the three second moments and the growth.</summary>
    public const int GeometryCount = 4;

    // Each block of geometry is a matrix followed by its gradient.
    private const int BlockSize = GeometryCount * (GeometryCount + 1);

    /// <summary>Sums for each time, end to end.</summary>
    public double[] ByTime { get; } = new double[timeCount * (termCount + 2)];

    /// <summary>Sums over all times, end to end.</summary>
    public double[] Totals { get; } = new double[TotalCount(termCount)];

    public int TimeCount => timeCount;

    public static int TotalCount(int termCount) => (4 * BlockSize) + GeometryCount + 1 + (termCount * termCount);

    public static long Bytes(int timeCount, int termCount, int partCount) =>
        sizeof(double) * (((long)timeCount * (termCount + 2)) + ((partCount + 1L) * TotalCount(termCount)));

    /// <summary>The places of the blocks in totals.</summary>
    public static Span<double> Place(Span<double> totals) => totals[..BlockSize];

    /// <param name="steadyCount">How many of the two factors of flux in the matrix are a steady 1 Jy instead.</param>
    public static Span<double> Size(Span<double> totals, int steadyCount = 0) =>
        totals.Slice((1 + steadyCount) * BlockSize, BlockSize);

    /// <summary>The overlap of each parameter of size with the flux, and then that of the flux with itself.</summary>
    public static Span<double> Coupling(Span<double> totals) => totals.Slice(4 * BlockSize, GeometryCount + 1);

    public static Span<double> Overlaps(Span<double> totals) => totals[((4 * BlockSize) + GeometryCount + 1)..];

    /// <summary>Σ W F_p Re(e* r) for each term p, then Σ W Im(e* r), then Σ W |e|².</summary>
    public Span<double> At(int time) => ByTime.AsSpan(time * (termCount + 2), termCount + 2);

    /// <summary>Σ W F_p Re(e* r) at each time.</summary>
    public double[] Real(int term) => Column(term);

    /// <summary>Σ W Im(e* r) at each time, which no source at the position can cause.</summary>
    public double[] Imaginary() => Column(termCount);

    public double[] Weights() => Column(termCount + 1);

    /// <summary>Σ W |e|² F_p F_q.</summary>
    public double[][] FluxMatrix() => [.. Overlaps(Totals).ToArray().Chunk(termCount)];

    public double[] FluxGradient() => [.. Enumerable.Range(0, termCount).Select(term => Real(term).Sum())];

    /// <summary>The least-squares change of the steady coefficients.</summary>
    public double[] FluxStep() => new GramFactor(FluxMatrix(), 1e-9).Solve(FluxGradient());

    /// <summary>In the position alone, or with <paramref name="withRates"/> in the velocity too.</summary>
    public GeometryStep PlaceStep(bool withRates) => GeometryStep.Solve(Place(Totals), withRates ? 4 : 2);

    /// <summary>
    /// In the second moments, or with <paramref name="withGrowth"/> in the growth too. The flux is left free.
    /// </summary>
    public GeometryStep SizeStep(bool withGrowth) => GeometryStep.Solve(Size(Totals), withGrowth ? 4 : 3);

    /// <summary>How much a change of the moments and the growth changes Σ W |M|², with the flux left free.</summary>
    public double WorthOf(double[] sizeChange) =>
        Vectors.Dot(sizeChange, [.. Size(Totals).ToArray().Chunk(GeometryCount).Take(GeometryCount)
            .Select(row => Vectors.Dot(row, sizeChange))]);

    /// <summary>What a size gains over a point.</summary>
    public double WorthOfSize(Ellipse size) => WorthOf([size.LL, size.LM, size.MM, 0]);

    /// <summary>What the best multiple of a size gains, if steady emission at that place is free to have any.</summary>
    public double WorthToChange(Ellipse size)
    {
        double[] moments = [size.LL, size.LM, size.MM];
        double[][] RowsOf(int steadyCount) =>
            [.. Size(Totals, steadyCount).ToArray().Chunk(GeometryCount).Select(row => row[..moments.Length])];
        double[][] own = RowsOf(0), mixed = RowsOf(1), steady = RowsOf(2);
        double[] overlaps = Vectors.Multiply(mixed[..moments.Length], moments);
        double[] mimic = new GramFactor(steady[..moments.Length], 1e-6).Solve(overlaps);
        double pull = Vectors.Dot(own[^1], moments) - Vectors.Dot(mixed[^1], mimic);
        double stiffness = WorthOfSize(size) - Vectors.Dot(overlaps, mimic);
        return pull > 0 && stiffness > 0 ? pull * pull / stiffness : 0;
    }

    /// <summary>The factor on the flux that goes with a change of size, less 1.</summary>
    public double FluxChangeWith(double[] sizeChange)
    {
        Span<double> coupling = Coupling(Totals);
        return coupling[^1] > 0 ? -Vectors.Dot(sizeChange, coupling[..^1]) / coupling[^1] : 0;
    }

    private double[] Column(int column)
    {
        var values = new double[timeCount];
        for (int time = 0; time < timeCount; time++)
        {
            values[time] = At(time)[column];
        }

        return values;
    }
}

/// <param name="Change">Of each parameter; zero for those that were held.</param>
/// <param name="Variances">For a residual of unit variance at unit weight.</param>
/// <param name="Gain">The fall of Σ W |r|² that the change should bring.</param>
internal sealed record GeometryStep(double[] Change, double[] Variances, double Gain)
{
    public static GeometryStep Solve(ReadOnlySpan<double> block, int freeCount)
    {
        const int Count = SourceSums.GeometryCount;
        double[][] rows = [.. block.ToArray().Chunk(Count).Select(row => row[..freeCount])];
        var factor = new GramFactor(rows[..freeCount], 1e-6);
        double[] change = factor.Solve(rows[Count]), held = new double[Count - freeCount];
        double[] variances = [.. Vectors.Identity(freeCount).Select((unit, at) => factor.Solve(unit)[at])];
        return new GeometryStep([.. change, .. held], [.. variances, .. held], Vectors.Dot(change, rows[Count]));
    }
}
