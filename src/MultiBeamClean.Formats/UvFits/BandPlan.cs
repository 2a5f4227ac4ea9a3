using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>One IF: evenly spaced channels.</summary>
internal readonly record struct Band(double FirstHz, double StepHz, double WidthHz);

/// <summary>Fits any channel layouts into what UVFITS allows: IFs that are evenly spaced inside and equally long.</summary>
internal sealed class BandPlan
{
    private const double RelativeTolerance = 1e-12;

    public BandPlan(IReadOnlyList<ChannelLayout> layouts, VisibilitySurvey survey)
    {
        List<Stretch> stretches = [.. layouts.SelectMany(EvenStretches)
            .Where(stretch => Enumerable.Range(survey.ChannelOffsets[stretch.Layout] + stretch.Start, stretch.Count).Any(survey.UsesChannel))];

        // Short stretches are padded with flagged channels. If that wastes too much, the long ones are cut up.
        long usedCount = stretches.Sum(stretch => (long)stretch.Count);
        ChannelCount = stretches.Select(stretch => stretch.Count).Append(1).Distinct().OrderDescending().First(length =>
            stretches.Sum(stretch => Padded(stretch.Count, length)) <= 2 * usedCount
            && stretches.All(stretch => stretch.Band.FirstHz + ((Padded(stretch.Count, length) - 1) * stretch.Band.StepHz) > 0));
        Slots = [.. layouts.Select(layout => Enumerable.Repeat(-1, layout.Count).ToArray())];
        foreach ((int layout, int start, int count, Band band) in stretches)
        {
            for (int channel = 0; channel < count; channel++)
            {
                if (channel % ChannelCount == 0)
                {
                    Bands.Add(band with { FirstHz = layouts[layout].FrequenciesHz[start + channel] });
                }

                Slots[layout][start + channel] = ((Bands.Count - 1) * ChannelCount) + (channel % ChannelCount);
            }
        }
    }

    public List<Band> Bands { get; } = [];

    /// <summary>In each IF.</summary>
    public int ChannelCount { get; }

    /// <summary>For each channel of each layout, its place in a row of the file, or −1 if it has no data.</summary>
    public int[][] Slots { get; }

    private static long Padded(int count, int length) => ((long)count + length - 1) / length * length;

    private static IEnumerable<Stretch> EvenStretches(ChannelLayout layout, int index)
    {
        double[] hz = layout.FrequenciesHz;
        for (int start = 0, end; start < hz.Length; start = end)
        {
            end = start + 1;
            while (end < hz.Length && layout.Windows[end] == layout.Windows[start] && hz[end] != hz[start]
                && Math.Abs(layout.WidthsHz[end] - layout.WidthsHz[start]) <= 1e-6 * Math.Abs(layout.WidthsHz[start])
                && Math.Abs(hz[end] - hz[end - 1] - (hz[start + 1] - hz[start])) <= RelativeTolerance * hz[end])
            {
                end++;
            }

            double widthHz = Math.Abs(layout.WidthsHz[start]);
            double stepHz = end - start > 1 ? (hz[end - 1] - hz[start]) / (end - start - 1) : widthHz > 0 ? widthHz : 1;
            yield return new Stretch(index, start, end - start, new Band(hz[start], stepHz, widthHz));
        }
    }

    private sealed record Stretch(int Layout, int Start, int Count, Band Band);
}
