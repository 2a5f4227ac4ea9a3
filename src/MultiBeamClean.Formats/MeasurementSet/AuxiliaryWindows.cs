using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>
/// ALMA stores, beside each window, its mean over channels and the readings of its detectors and radiometers.
/// </summary>
internal static class AuxiliaryWindows
{
    private static readonly string[] Marks = ["CH_AVG", "#SQLD", "WVR#"];

    /// <summary>
    /// The descriptions whose windows repeat others or are no sky data. None, if nothing else would be left.
    /// </summary>
    public static HashSet<int> Among(IReadOnlyList<int> descriptions, Subtables subtables, string telescope)
    {
        bool IsAuxiliary(int description)
        {
            string name = subtables.WindowName(description).ToUpperInvariant();
            return Marks.Any(mark => name.Contains(mark, StringComparison.Ordinal))
                || (telescope.Equals("ALMA", StringComparison.OrdinalIgnoreCase)
                    && !name.Contains("FULL_RES", StringComparison.Ordinal)
                    && subtables.Layout(description) is { Count: 1 } lone
                        && descriptions.Any(other => Repeats(lone, subtables.Layout(other))));
        }

        HashSet<int> found = [.. descriptions.Where(IsAuxiliary)];
        return found.Count < descriptions.Count ? found : [];
    }

    // Older data have no names. There the mean is one channel that covers most of a window of many.
    private static bool Repeats(ChannelLayout lone, ChannelLayout other) =>
        other.Count > 1 && lone.WidthsHz[0] >= other.WidthsHz.Sum() / 2
        && lone.FrequenciesHz[0] > other.FrequenciesHz.Min() && lone.FrequenciesHz[0] < other.FrequenciesHz.Max();
}
