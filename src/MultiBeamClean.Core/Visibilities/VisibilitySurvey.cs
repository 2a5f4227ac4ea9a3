namespace MultiBeamClean.Visibilities;

/// <summary>Totals over the usable samples of a set, from one pass through it.</summary>
internal sealed class VisibilitySurvey
{
    private readonly Observation observation;
    private readonly HashSet<double> times = [];
    private readonly double[] counts = new double[5];
    private readonly double[] rowsByAntenna;
    private readonly double[] samplesByChannel;

    public VisibilitySurvey(Observation observation, int blockCount)
    {
        this.observation = observation;
        ChannelOffsets = new int[observation.Layouts.Count];
        for (int layout = 1; layout < ChannelOffsets.Length; layout++)
        {
            ChannelOffsets[layout] = ChannelOffsets[layout - 1] + observation.Layouts[layout - 1].Count;
        }

        FrequenciesHz = [.. observation.Layouts.SelectMany(layout => layout.FrequenciesHz)];
        samplesByChannel = new double[FrequenciesHz.Length];
        rowsByAntenna = new double[observation.Antennas.Count];
        BlockShapes = new (int, int)[blockCount];
    }

    /// <summary>The channels of all layouts, end to end.</summary>
    public double[] FrequenciesHz { get; }

    /// <summary>Where each layout starts in <see cref="FrequenciesHz"/>.</summary>
    public int[] ChannelOffsets { get; }

    /// <summary>The size of each of this process's blocks, flagged samples included.</summary>
    public (int Rows, int Samples)[] BlockShapes { get; }

    /// <summary>The distinct times that have usable samples, ascending.</summary>
    public double[] TimesMjd { get; private set; } = [];

    public long RowCount => (long)counts[0];

    public long SampleCount => (long)counts[1];

    public long FlaggedCount => (long)counts[2];

    public long NonFiniteCount => (long)counts[3];

    public long AutocorrelationCount => (long)counts[4];

    public double MaxUvWavelengths { get; private set; }

    public double MinUvWavelengths { get; private set; } = double.PositiveInfinity;

    public double MaxWWavelengths { get; private set; }

    public bool UsesChannel(int channel) => samplesByChannel[channel] > 0;

    /// <summary>The distinct frequencies that have usable samples, ascending.</summary>
    public double[] UsedFrequenciesHz() => [.. FrequenciesHz.Where((_, channel) => UsesChannel(channel)).Distinct().Order()];

    public bool UsesAntenna(int antenna) => rowsByAntenna[antenna] > 0;

    /// <summary>Threads may call this at once; the totals do not depend on the order.</summary>
    public void Add(int index, VisibilityBlock block)
    {
        BlockShapes[index] = (block.Rows.Length, block.Values.Length);
        double[] frequenciesHz = block.Rows.Length == 0 ? [] : observation.Layouts[block.LayoutIndex].FrequenciesHz;
        var usable = new int[frequenciesHz.Length];
        var bands = new (double LowHz, double HighHz)[block.Rows.Length];
        for (int row = 0; row < bands.Length; row++)
        {
            bands[row] = UsableBand(block.Weights.AsSpan(row * usable.Length, usable.Length), frequenciesHz, usable);
        }

        lock (times)
        {
            for (int row = 0; row < bands.Length; row++)
            {
                if (bands[row].HighHz > 0)
                {
                    AddRow(block.Rows[row], bands[row].LowHz, bands[row].HighHz);
                }
            }

            for (int channel = 0; channel < usable.Length; channel++)
            {
                samplesByChannel[ChannelOffsets[block.LayoutIndex] + channel] += usable[channel];
            }

            int usableCount = usable.Sum();
            counts[1] += usableCount;
            counts[2] += block.Values.Length - usableCount;
            counts[3] += block.NonFiniteCount;
            counts[4] += block.AutocorrelationCount;
        }
    }

    /// <summary>Ends the pass, and joins the totals of all processes.</summary>
    public void Complete(IProcessGroup processes)
    {
        TimesMjd = [.. processes.Gather([.. times]).Distinct().Order()];
        processes.Sum(counts);
        processes.Sum(rowsByAntenna);
        processes.Sum(samplesByChannel);
        MaxUvWavelengths = processes.Max(MaxUvWavelengths);
        MinUvWavelengths = processes.Min(MinUvWavelengths);
        MaxWWavelengths = processes.Max(MaxWWavelengths);
    }

    public void MoveTimes(Dictionary<double, double> moves) =>
        TimesMjd = [.. TimesMjd.Select(mjd => moves.GetValueOrDefault(mjd, mjd)).Distinct()];

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    private static (double LowHz, double HighHz) UsableBand(ReadOnlySpan<float> weights, double[] frequenciesHz, int[] usable)
    {
        double lowHz = double.PositiveInfinity, highHz = 0;
        for (int channel = 0; channel < weights.Length; channel++)
        {
            if (weights[channel] > 0)
            {
                usable[channel]++;
                lowHz = double.MinNative(lowHz, frequenciesHz[channel]);
                highHz = double.MaxNative(highHz, frequenciesHz[channel]);
            }
        }

        return (lowHz, highHz);
    }

    private void AddRow(in VisibilityRow row, double lowHz, double highHz)
    {
        double uvSeconds = Math.Sqrt((row.UMetres * row.UMetres) + (row.VMetres * row.VMetres)) / VisibilityBlock.SpeedOfLightMetresPerSecond;
        MaxUvWavelengths = Math.Max(MaxUvWavelengths, uvSeconds * highHz);
        MinUvWavelengths = Math.Min(MinUvWavelengths, uvSeconds * lowHz);
        MaxWWavelengths = Math.Max(MaxWWavelengths, Math.Abs(row.WMetres) * highHz / VisibilityBlock.SpeedOfLightMetresPerSecond);
        times.Add(row.TimeMjd);
        rowsByAntenna[row.Antenna1]++;
        rowsByAntenna[row.Antenna2]++;
        counts[0]++;
    }
}
