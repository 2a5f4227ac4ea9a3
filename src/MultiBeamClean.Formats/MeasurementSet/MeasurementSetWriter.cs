using System.Runtime.CompilerServices;
using MultiBeamClean.Formats.MeasurementSet.Writing;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>Writes a set as a new Measurement Set, without holding it in memory.</summary>
internal static class MeasurementSetWriter
{
    /// <summary>Keywords for what the format has no place for. They mean what their namesakes in UVFITS do.</summary>
    public const string HandsAreStokesI = "IHANDS", SeveralPointings = "MIXPOINT", AllMounts = "MOUNTS";

    private const int RowsPerBucket = 512;

    /// <param name="folder">An empty folder.</param>
    public static void Write(string folder, VisibilitySet set, Job job)
    {
        var exported = new ExportedSamples(set, job);
        List<NewWindow> windows = FindWindows(set);
        if (set.Survey.BlockShapes.Sum(block => (long)block.Rows) * windows.CountBy(window => window.LayoutIndex)
            .Max(layout => layout.Value) > int.MaxValue)
        {
            throw new MultiBeamCleanException("InvalidArgument", "A Measurement Set is written with at most "
                + "2,147,483,647 rows. Average these data, or export them in parts.");
        }

        string frame = set.Observation.Frame switch { "FK4" => "B1950", "ICRS" => "ICRS", _ => "J2000" };
        new SubtableWriter(set, exported, windows).Write(folder, frame);

        // Other programs need an interval. Where none was stated, the shortest step is the longest it can have been.
        double[] timesMjd = set.Survey.TimesMjd;
        double stepSeconds = timesMjd.Zip(timesMjd.Skip(1), (a, b) => (b - a) * Mjd.SecondsPerDay).DefaultIfEmpty(1)
            .Min();
        ILookup<int, NewWindow> byLayout = windows.ToLookup(window => window.LayoutIndex);
        using var table = new TableWriter(folder, Schema.Main(frame), RowsPerBucket);
        foreach ((ProductBlock block, int at) in exported.Rows(
            [.. Enumerable.Range(0, set.Observation.Antennas.Count)]))
        {
            VisibilityRow row = block.Rows[at];
            double seconds = row.IntegrationSeconds > 0 ? row.IntegrationSeconds : stepSeconds;
            int channelCount = set.Observation.Layouts[block.LayoutIndex].Count,
                productCount = exported.Products.Length;
            foreach (NewWindow window in byLayout[block.LayoutIndex])
            {
                int first = ((at * channelCount) + window.First) * productCount, count = window.Count * productCount;
                PutSamples(table, block.Values.AsSpan(first, count), block.Weights.AsSpan(first, count), productCount);
                table.Put("UVW", row.UMetres, row.VMetres, row.WMetres).Put("ANTENNA1", row.Antenna1)
                    .Put("ANTENNA2", row.Antenna2)
                    .Put("TIME", row.TimeMjd * Mjd.SecondsPerDay).Put("TIME_CENTROID", row.TimeMjd * Mjd.SecondsPerDay)
                    .Put("INTERVAL", seconds).Put("EXPOSURE", seconds).Put("SCAN_NUMBER", row.Scan)
                    .Put("DATA_DESC_ID", window.Number)
                    .Put("STATE_ID", -1).Put("PROCESSOR_ID", -1).EndRow();
            }
        }

        table.Complete("Measurement Set", [.. Keywords(set.Observation, exported)]);
    }

    private static List<(string, object)> Keywords(Observation observation, ExportedSamples exported)
    {
        List<(string, object)> keywords =
            [("MS_VERSION", 2f), .. Schema.Subtables.Select(name => (name, (object)new SubtableLink(name)))];
        if (exported.HandsAreCopies)
        {
            keywords.Add((HandsAreStokesI, "Both hands hold Stokes I"));
        }

        if (observation.PointingCentre is null)
        {
            keywords.Add((SeveralPointings, "The rows are of several pointings"));
        }

        if (observation.Antennas.Select(antenna => antenna.Mount).Distinct()
            .ToList() is [(Mount.Unknown or Mount.SkyTracking) and var mount])
        {
            keywords.Add((AllMounts, $"{mount}"));
        }

        return keywords;
    }

    /// <summary>Each IF of a layout becomes a window, unless it is wholly flagged.</summary>
    private static List<NewWindow> FindWindows(VisibilitySet set)
    {
        List<NewWindow> windows = [];
        foreach ((int index, ChannelLayout layout) in set.Observation.Layouts.Index())
        {
            for (int first = 0, count; first < layout.Count; first += count)
            {
                count = layout.Windows.AsSpan(first).IndexOfAnyExcept(layout.Windows[first]) is > 0 and int run
                    ? run
                    : layout.Count - first;
                if (Enumerable.Range(set.Survey.ChannelOffsets[index] + first, count).Any(set.Survey.UsesChannel))
                {
                    windows.Add(new NewWindow(windows.Count, index, first, count));
                }
            }
        }

        return windows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PutSamples(
        TableWriter table, ReadOnlySpan<ComplexFloat> values, ReadOnlySpan<float> weights, int productCount)
    {
        int channelCount = values.Length / productCount;
        using var flags = new Rented<byte>((values.Length + 7) / 8);
        flags.Span.Clear();
        Span<float> means = stackalloc float[productCount], sigmas = stackalloc float[productCount];
        for (int product = 0; product < productCount; product++)
        {
            (double sum, int usableCount) = (0, 0);
            for (int at = product; at < weights.Length; at += productCount)
            {
                (sum, usableCount) = (sum + weights[at], usableCount + (weights[at] > 0 ? 1 : 0));
                flags.Span[at / 8] |= (byte)((weights[at] > 0 ? 0 : 1) << (at % 8));
            }

            means[product] = (float)(sum / Math.Max(1, usableCount));
            sigmas[product] = usableCount > 0 ? 1 / MathF.Sqrt(means[product]) : 1;
        }

        table.PutArray("DATA", values, productCount, channelCount)
            .PutArray("WEIGHT_SPECTRUM", weights, productCount, channelCount)
            .PutArray<byte>("FLAG", flags.Span, productCount, channelCount)
            .PutFlag("FLAG_ROW", !means.ContainsAnyExcept(0f))
            .PutArray<float>("WEIGHT", means, productCount).PutArray<float>("SIGMA", sigmas, productCount);
    }
}
