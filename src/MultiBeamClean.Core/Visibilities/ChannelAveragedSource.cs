using System.Runtime.CompilerServices;

namespace MultiBeamClean.Visibilities;

/// <summary>Weighted means of neighbouring channels, never across windows or gaps in the band.</summary>
internal sealed class ChannelAveragedSource : IVisibilitySource
{
    // Widths are seldom round numbers, and a request for 2 MHz means two channels of 1.0004.
    private const double WidthTolerance = 1.01;

    // Neighbours lie one width apart, and two if a channel is missing between them.
    private const double GapWidths = 1.5;

    private readonly IVisibilitySource source;
    private readonly double widthHz;
    private readonly int[][] targets;

    public ChannelAveragedSource(IVisibilitySource source, double widthHz)
    {
        (this.source, this.widthHz) = (source, widthHz);
        targets = [.. source.Observation.Layouts.Select(Targets)];
        Observation = source.Observation with { Layouts = [.. source.Observation.Layouts.Zip(targets, Averaged)] };
    }

    public Observation Observation { get; }

    public int BlockCount => source.BlockCount;

    public bool JoinsAny => targets.Any(layout => layout[^1] + 1 < layout.Length);

    public IVisibilitySource? Product(Correlation product) =>
        source.Product(product) is { } whole ? new ChannelAveragedSource(whole, widthHz) : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = source.ReadBlock(index);
        if (block.Rows.Length == 0)
        {
            return block;
        }

        int count = Observation.Layouts[block.LayoutIndex].Count;
        var sums = new WeightedSums(block.Rows.Length * count);
        for (int row = 0, from = 0; row < block.Rows.Length; row++)
        {
            foreach (int target in targets[block.LayoutIndex])
            {
                sums.Add((row * count) + target, block.Values[from], block.Weights[from]);
                from++;
            }
        }

        return sums.ToBlock(block.LayoutIndex, block.Rows);
    }

    private static ChannelLayout Averaged(ChannelLayout layout, int[] targets)
    {
        var groups = Enumerable.Range(0, layout.Count).GroupBy(channel => targets[channel]).ToList();
        return new ChannelLayout(
            [.. groups.Select(group => group.Average(channel => layout.FrequenciesHz[channel]))],
            [.. groups.Select(group => group.Sum(channel => Math.Abs(layout.WidthsHz[channel])))],
            [.. groups.Select(group => layout.Windows[group.First()])]);
    }

    /// <summary>The new channel that each goes into.</summary>
    private int[] Targets(ChannelLayout layout)
    {
        var found = new int[layout.Count];
        double filledHz = Math.Abs(layout.WidthsHz[0]);
        for (int channel = 1; channel < found.Length; channel++)
        {
            double ownHz = Math.Abs(layout.WidthsHz[channel]);
            double stepHz = Math.Abs(layout.FrequenciesHz[channel] - layout.FrequenciesHz[channel - 1]);
            bool joins = layout.Windows[channel] == layout.Windows[channel - 1]
                && stepHz < GapWidths * (ownHz + Math.Abs(layout.WidthsHz[channel - 1])) / 2
                && filledHz + ownHz <= WidthTolerance * widthHz;
            (found[channel], filledHz) = joins
                ? (found[channel - 1], filledHz + ownHz)
                : (found[channel - 1] + 1, ownHz);
        }

        return found;
    }
}
