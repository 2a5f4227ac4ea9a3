using System.Runtime.CompilerServices;
using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>Reads the coordinates of a block's cross-correlations, and notes which of them have samples worth reading.</summary>
/// <param name="secondsAheadOfTai">Null if the times are taken as UTC.</param>
internal sealed class RowReader(
    MainColumns columns, int antennaCount, HashSet<int> statesLeftOut, double? secondsAheadOfTai, string origin)
{
    // The years 1585 to 9000: wide enough for any simulation, and within what a DateTime holds.
    private const double EarliestMjd = -100_000, LatestMjd = 2_600_000;

    public BlockRows Read(OpenFiles files, BlockPlan plan)
    {
        var rows = new BlockRows(plan.RowCount);
        foreach (RowRange range in plan.Ranges)
        {
            Read(files, plan, range, rows);
        }

        return rows;
    }

    private static Rented<T> Load<T>(OpenFiles files, Column? column, RowRange range, int width = 1)
        where T : unmanaged
    {
        var values = new Rented<T>(range.Count * width);
        if (column is null)
        {
            values.Span.Clear();
        }
        else
        {
            column.Read(files, range.First, new CellShape(width, 1), values.Span);
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read(OpenFiles files, BlockPlan plan, RowRange range, BlockRows rows)
    {
        using Rented<int> fields = Load<int>(files, range.IsMixed ? columns.Field : null, range);
        using Rented<int> descriptions = Load<int>(files, range.IsMixed ? columns.Description : null, range);
        using Rented<int> firsts = Load<int>(files, columns.Antenna1, range), seconds = Load<int>(files, columns.Antenna2, range);
        bool choosesStates = plan.States.Overlaps(statesLeftOut);
        using Rented<int> states = Load<int>(files, choosesStates ? columns.State : null, range);
        using Rented<int> scans = Load<int>(files, columns.Scan, range);
        using Rented<double> times = Load<double>(files, columns.Time, range), intervals = Load<double>(files, columns.Interval, range);
        using Rented<double> coordinates = Load<double>(files, columns.Uvw, range, width: 3);
        using Rented<bool> flags = Load<bool>(files, columns.FlagRow, range);
        for (int row = 0; row < range.Count; row++)
        {
            if ((range.IsMixed && (fields.Span[row] != plan.Field || descriptions.Span[row] != plan.Description))
                || (choosesStates && statesLeftOut.Contains(states.Span[row])))
            {
                continue;
            }

            if (rows.Count + rows.AutocorrelationCount == plan.RowCount)
            {
                throw TableErrors.Changed(origin);
            }

            (int first, int second) = (firsts.Span[row], seconds.Span[row]);
            if (first == second)
            {
                rows.AutocorrelationCount++;
                continue;
            }

            ReadOnlySpan<double> uvw = coordinates.Span.Slice(3 * row, 3);
            (double timeMjd, float interval) = (times.Span[row] / Mjd.SecondsPerDay, (float)intervals.Span[row]);
            bool isFinite = double.IsFinite(uvw[0] + uvw[1] + uvw[2] + timeMjd);
            bool isValid = (uint)first < antennaCount && (uint)second < antennaCount && timeMjd is > EarliestMjd and < LatestMjd;
            if (isFinite && isValid)
            {
                var read = new VisibilityRow(uvw[0], uvw[1], uvw[2], timeMjd, first, second, scans.Span[row], float.IsFinite(interval) && interval > 0 ? interval : 0);
                if (secondsAheadOfTai is { } lead && TimeScales.ToUtcMjd(timeMjd, lead) is var utcMjd)
                {
                    read = read with { TimeMjd = utcMjd, StampOffsetDays = timeMjd - utcMjd };
                }

                rows.Add(read, flags.Span[row] ? null : range.First + row);
            }
            else if (antennaCount > 0 && (flags.Span[row] || !isFinite))
            {
                rows.NonFiniteCount += flags.Span[row] ? 0 : 1;
                rows.Add(default, null);
            }
            else
            {
                throw Invalid(range.First + row, first, second, timeMjd);
            }
        }
    }

    private MultiBeamCleanException Invalid(long row, int first, int second, double timeMjd) => new("InvalidMeasurementSet", FormattableString.Invariant(
        $"{origin}: row {row} cannot be right: it joins antennas {first} and {second} at MJD {timeMjd:G9}, and ANTENNA has {antennaCount} rows. Flag the row, or check the step that wrote it."));
}
