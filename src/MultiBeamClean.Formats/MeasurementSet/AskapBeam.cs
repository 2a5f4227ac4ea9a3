using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>One beam of ASKAP's phased-array feed, as the FEED table describes it.</summary>
/// <param name="ReceptorRadians">The angle of the first receptor, as the telescope wrote it.</param>
internal sealed record AskapBeam(int Number, double EastRadians, double NorthRadians, double ReceptorRadians)
{
    public bool IsOffset => EastRadians != 0 || NorthRadians != 0;

    /// <summary>
    /// The position angle of X on the sky. The feeds sit at 45 degrees to the axis that FEED describes.
    /// </summary>
    public double FeedRadians => (Math.PI / 4) - ReceptorRadians;

    public static bool IsAskap(string telescope) => telescope.Equals("ASKAP", StringComparison.OrdinalIgnoreCase);

    /// <summary>Null if the FEED table does not list the beam of these rows.</summary>
    public static AskapBeam? Read(Table main, IReadOnlyList<BlockPlan> plans)
    {
        if (main.Subtable("FEED") is not { } feeds || main.OptionalColumn("FEED1") is not { } beams)
        {
            return null;
        }

        using var files = new OpenFiles();
        long firstRow = plans[0].Ranges[0].First;
        int number = beams.Scalar<int>(files, firstRow);
        foreach (RowRange range in plans.SelectMany(plan => plan.Ranges))
        {
            using var numbers = new Rented<int>(range.IsMixed ? 1 : range.Count);
            beams.Read(files, range.First, CellShape.Scalar, numbers.Span);
            if (numbers.Span.ContainsAnyExcept(number))
            {
                throw new MultiBeamCleanException("SeveralBeams", $"{main.Folder}: it holds several ASKAP beams, "
                    + "each with its own phase centre. Split it by beam first, such as with ASKAPsoft's mssplit.");
            }
        }

        // The footprint may move between fields, and FEED then has rows for each stretch of time.
        double seconds = main.Column("TIME").Scalar<double>(files, firstRow);
        (Column ids, Column times, Column spans) =
            (feeds.Column("FEED_ID"), feeds.Column("TIME"), feeds.Column("INTERVAL"));
        double SecondsOutside(int row) =>
            Math.Max(0, Math.Abs(times.Scalar<double>(files, row) - seconds) - (spans.Scalar<double>(files, row) / 2));
        int found = Enumerable.Range(0, (int)feeds.RowCount).Where(row => ids.Scalar<int>(files, row) == number)
            .OrderBy(SecondsOutside).FirstOrDefault(-1);
        return found >= 0 && feeds.Column("BEAM_OFFSET").Cell<double>(files, found) is [var west, var north, ..]
            && (feeds.OptionalColumn(AskapConvention.SavedAngles) ?? feeds.Column("RECEPTOR_ANGLE"))
                .Cell<double>(files, found) is [var angle, ..]
            && double.IsFinite(west + north + angle)
            ? new AskapBeam(number, -west, north, angle)
            : null;
    }

    /// <summary>North along the meridian of the footprint's centre, then east along a great circle.</summary>
    public SkyDirection From(SkyDirection footprint) => IsOffset
        ? footprint.Offset(Math.Sin(EastRadians), Math.Cos(EastRadians) * Math.Sin(NorthRadians))
        : footprint;
}
