namespace MultiBeamClean.Jobs;

/// <summary>
/// The processes that share one set of visibilities. Every process must make the same calls in the same order,
/// and every process gets the same bits back, so that all take the same decisions.
/// </summary>
internal interface IProcessGroup
{
    int Rank { get; }

    int Size { get; }

    void Sum(Span<float> values);

    void Sum(Span<double> values);
}

internal sealed class SingleProcess : IProcessGroup
{
    public static SingleProcess Instance { get; } = new();

    public int Rank => 0;

    public int Size => 1;

    // The sum over one process is what it already holds.
    public void Sum(Span<float> values) { }

    public void Sum(Span<double> values) { }
}

internal static class ProcessGroupExtensions
{
    /// <summary>The values of every process, in rank order.</summary>
    public static double[] Gather(this IProcessGroup group, ReadOnlySpan<double> values)
    {
        var counts = new double[group.Size];
        counts[group.Rank] = values.Length;
        group.Sum(counts);
        var all = new double[(int)counts.Sum()];
        values.CopyTo(all.AsSpan((int)counts.Take(group.Rank).Sum()));
        group.Sum(all);
        return all;
    }

    public static double Max(this IProcessGroup group, double value) => group.Gather([value]).Max();

    public static double Min(this IProcessGroup group, double value) => group.Gather([value]).Min();
}
