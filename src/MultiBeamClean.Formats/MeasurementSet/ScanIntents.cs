using System.IO.Enumeration;
using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>Tells the scans that observe a field from those that only carry its number, by the STATE table.</summary>
internal static class ScanIntents
{
    private static readonly string[] AwayMarks = ["OFF_SOURCE", "#HOT", "#AMBIENT", "#REFERENCE"];

    // The dishes are offset, out of focus or being set up during these.
    private static readonly string[] SetUpMarks =
    [
        "CALIBRATE_ATMOSPHERE", "CALIBRATE_POINTING", "CALIBRATE_FOCUS", "CALIBRATE_SIDEBAND_RATIO",
        "SYSTEM_CONFIGURATION",
        "MAP_ANTENNA_SURFACE", "MAP_PRIMARY_BEAM",
    ];

    private enum Purpose
    {
        Away,
        SetUp,
        Calibrator,
        Target,
        Unstated,
    }

    /// <summary>
    /// The states to leave out: all but the best kind that the field has, or those that no pattern names.
    /// </summary>
    public static HashSet<int> LeftOut(Table main, IEnumerable<int> used, IReadOnlyList<string>? patterns, Job job)
    {
        using var files = new OpenFiles();
        int[] states = [.. used.Distinct().Order()];
        Table? table = states.Any(state => state >= 0) ? main.Subtable("STATE") : null;
        Column? column = table?.OptionalColumn("OBS_MODE");
        Dictionary<int, string> modes = states.ToDictionary(
            state => state, state =>
                column is not null && state >= 0 && state < table!.RowCount ? column.Text(files, state).Trim() : "");
        string Listed(IEnumerable<int> some) =>
            string.Join(
                "; ", some.Select(state => modes[state].Length > 0 ? modes[state] : "none").Distinct().Take(20));
        if (patterns is not null)
        {
            HashSet<int> unnamed = [.. states.Where(state => !patterns.Any(pattern => Matches(pattern, modes[state])))];
            return unnamed.Count < states.Length ? unnamed : throw new MultiBeamCleanException("EmptySelection",
                $"{main.Folder}: no scan of this field has such an intent. Give -Intent one of: {Listed(states)}.");
        }

        // A scan of no stated purpose is always kept, and is no reason to drop a calibrator's.
        Purpose best = modes.Values.Select(PurposeOf)
            .Max(purpose => purpose == Purpose.Unstated ? Purpose.Calibrator : purpose);
        HashSet<int> leftOut = [.. states.Where(state => PurposeOf(modes[state]) < best)];
        if (leftOut.Count > 0)
        {
            job.Warn($"{main.Folder}: scans with these intents are left out: {Listed(leftOut)}. -Intent * keeps them.");
        }

        if (best < Purpose.Calibrator)
        {
            job.Warn($"{main.Folder}: this field has no scans but {Listed(states.Except(leftOut))}, which may not "
                + "point at it.");
        }

        return leftOut;
    }

    private static bool Matches(string pattern, string mode) =>
        mode.Length == 0 ? pattern == "*" : FileSystemName.MatchesSimpleExpression($"*{pattern}*", mode);

    private static Purpose PurposeOf(string mode)
    {
        // Older writers join intent and sub-intent with a point.
        string text = mode.ToUpperInvariant().Replace('.', '#');
        bool Has(params string[] marks) => marks.Any(mark => text.Contains(mark, StringComparison.Ordinal));
        return Has(AwayMarks) ? Purpose.Away
            : Has("TARGET") ? Purpose.Target
            : Has(SetUpMarks) ? Purpose.SetUp
            : Has("CALIBRATE") ? Purpose.Calibrator
            : Purpose.Unstated;
    }
}
