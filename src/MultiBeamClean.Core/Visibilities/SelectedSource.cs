namespace MultiBeamClean.Visibilities;

/// <summary>Some rows and channels of a source. Samples outside the uv range are flagged, since that cuts across both.</summary>
internal sealed class SelectedSource : IVisibilitySource
{
    private readonly IVisibilitySource source;
    private readonly Func<VisibilityRow, bool> keepsRow;
    private readonly Func<double, int, bool> keepsChannel;
    private readonly double minUvWavelengths, maxUvWavelengths;
    private readonly List<(int LayoutIndex, int[] Channels)> kept = [];

    /// <param name="keepsChannel">Takes a frequency in Hz and a window.</param>
    public SelectedSource(IVisibilitySource source, Func<VisibilityRow, bool> keepsRow, Func<double, int, bool> keepsChannel, double minUvWavelengths, double maxUvWavelengths)
    {
        (this.source, this.keepsRow, this.minUvWavelengths, this.maxUvWavelengths) = (source, keepsRow, minUvWavelengths, maxUvWavelengths);
        this.keepsChannel = keepsChannel;
        List<ChannelLayout> layouts = [];
        foreach (ChannelLayout layout in source.Observation.Layouts)
        {
            int[] channels = [.. Enumerable.Range(0, layout.Count).Where(channel => keepsChannel(layout.FrequenciesHz[channel], layout.Windows[channel]))];
            T[] Pick<T>(T[] all) => Array.ConvertAll(channels, channel => all[channel]);
            kept.Add((layouts.Count, channels));
            if (channels.Length > 0)
            {
                layouts.Add(new ChannelLayout(Pick(layout.FrequenciesHz), Pick(layout.WidthsHz), Pick(layout.Windows)));
            }
        }

        Observation = source.Observation with { Layouts = layouts };
    }

    public Observation Observation { get; }

    public int BlockCount => source.BlockCount;

    public IVisibilitySource? Product(Correlation product) => source.Product(product) is { } whole
        ? new SelectedSource(whole, keepsRow, keepsChannel, minUvWavelengths, maxUvWavelengths)
        : null;

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = source.ReadBlock(index);
        if (block.Rows.Length == 0 || kept[block.LayoutIndex] is not (int layoutIndex, { Length: > 0 } channels))
        {
            return new VisibilityBlock(0, [], [], []);
        }

        double[] frequenciesHz = source.Observation.Layouts[block.LayoutIndex].FrequenciesHz;
        int[] rows = [.. Enumerable.Range(0, block.Rows.Length).Where(row => keepsRow(block.Rows[row]))];
        var values = new ComplexFloat[rows.Length * channels.Length];
        var weights = new float[values.Length];
        int to = 0;
        foreach (int row in rows)
        {
            (double u, double v) = (block.Rows[row].UMetres, block.Rows[row].VMetres);
            double uvSeconds = Math.Sqrt((u * u) + (v * v)) / VisibilityBlock.SpeedOfLightMetresPerSecond;
            foreach (int channel in channels)
            {
                double uvWavelengths = uvSeconds * frequenciesHz[channel];
                if (uvWavelengths >= minUvWavelengths && uvWavelengths <= maxUvWavelengths)
                {
                    int from = (row * frequenciesHz.Length) + channel;
                    (values[to], weights[to]) = (block.Values[from], block.Weights[from]);
                }

                to++;
            }
        }

        return new VisibilityBlock(layoutIndex, Array.ConvertAll(rows, row => block.Rows[row]), values, weights);
    }
}
