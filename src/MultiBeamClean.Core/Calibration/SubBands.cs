using MultiBeamClean.Instrument;

namespace MultiBeamClean.Calibration;

/// <summary>A function of frequency that a gain's logarithm may hold a multiple of.</summary>
/// <param name="Profile">At each channel.</param>
/// <param name="Means">In each sub-band.</param>
internal sealed record BandTerm(string Name, double[] Profile, double[] Means);

/// <summary>Cuts a set's windows into the few pieces that show a delay, and gives the terms on them.</summary>
internal sealed class SubBands
{
    // Eight pieces hold 98% of what the channels say of a slope, and follow one of a turn across the band.
    private const int PiecesInBand = 8;

    private readonly double[] weights;

    public SubBands(WeightedSamples samples)
    {
        VisibilitySet set = samples.Set;
        double[] hz = set.Survey.FrequenciesHz;
        int[] windows = [.. set.Observation.Layouts.SelectMany(layout => layout.Windows)];
        int[] used = [.. Enumerable.Range(0, hz.Length).Where(set.Survey.UsesChannel)];
        (weights, OfChannels) = (samples.ChannelWeights, new int[hz.Length]);
        int pieces = Math.Max(2, PiecesInBand / set.Windows.Count);
        foreach (IGrouping<int, int> window in used.GroupBy(channel => windows[channel]))
        {
            double[] own = [.. window.Select(channel => hz[channel]).Distinct().Order()];
            int count = Math.Min(pieces, own.Length);
            foreach (int channel in window)
            {
                OfChannels[channel] = Count + (Array.BinarySearch(own, hz[channel]) * count / own.Length);
            }

            Count += count;
        }

        BandTerm DelayAbout(int[] groups)
        {
            (double[] middlesHz, double bandHz) = (MeansOf(hz, groups), set.MaxFrequencyHz - set.MinFrequencyHz);
            return TermOf(GainTable.Delay, [.. hz.Zip(groups, (own, group) => (own - middlesHz[group]) / bandHz)]);
        }

        Constant = TermOf("", Array.ConvertAll(hz, _ => 1.0));
        Windows = set.Windows.Count == 1 ? [] : [.. set.Windows.Select(window =>
            TermOf(GainTable.NameOfWindow(window), Array.ConvertAll(windows, own => own == window ? 1.0 : 0)))];
        Slope = DelayAbout(new int[hz.Length]);
        (Delay, DelayInWindows) = Count > set.Windows.Count ? (Slope, DelayAbout(windows)) : (null, null);
    }

    public int[] OfChannels { get; }

    public int Count { get; }

    public BandTerm Constant { get; }

    /// <summary>None if there is only one.</summary>
    public BandTerm[] Windows { get; }

    /// <summary>Rises by one across the band, and is zero at its middle.</summary>
    public BandTerm Slope { get; }

    /// <summary>The slope, unless each window is one channel.</summary>
    public BandTerm? Delay { get; }

    /// <summary>The same about the middle of each window, where it cannot stand in for the windows' phases.</summary>
    public BandTerm? DelayInWindows { get; }

    public double[] MeansOf(double[] profile) => MeansOf(profile, OfChannels);

    /// <summary>The multiple of a term that best matches a profile.</summary>
    public double MultipleIn(double[] profile, BandTerm term)
    {
        double[] weighted = Vectors.Product(term.Profile, weights);
        return Vectors.Dot(weighted, profile) / Vectors.Dot(weighted, term.Profile);
    }

    private BandTerm TermOf(string name, double[] profile) => new(name, profile, MeansOf(profile));

    private double[] MeansOf(double[] values, int[] groups)
    {
        (var sums, var totals) = (new double[groups.Max() + 1], new double[groups.Max() + 1]);
        foreach ((int channel, int group) in groups.Index())
        {
            sums[group] += weights[channel] * values[channel];
            totals[group] += weights[channel];
        }

        return [.. sums.Zip(totals, (sum, total) => total > 0 ? sum / total : 0)];
    }
}
