using System.Numerics;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>
/// ASKAP calibrates so that I = XX + YY, in the frame of its feeds. FixMS doubles the products and turns them to the
/// sky, from DATA into CORRECTED_DATA, and leaves traces by which that can be told.
/// </summary>
internal static class AskapConvention
{
    /// <summary>The column of FEED in which FixMS keeps the angles that it replaced.</summary>
    public const string SavedAngles = "INSTRUMENT_RECEPTOR_ANGLE";

    // Enough blocks to find unflagged samples, and a margin well above the rounding of single precision.
    private const int BlocksToCompare = 64;
    private const double Tolerance = 1e-4;

    public static bool IsAsObserved(Table main, string column, IReadOnlyList<BlockPlan> plans)
    {
        if (column == "INSTRUMENT_DATA")
        {
            return true;
        }

        if (CorrectedIsDoubled(main, plans))
        {
            return column == "DATA";
        }

        List<string> history = History(main);
        bool Mentions(string word) => history.Exists(line => line.Contains(word, StringComparison.OrdinalIgnoreCase));
        bool hasBackup = Directory.Exists(Path.Combine(main.Folder, "FIELD_OLD"));
        bool hasRun = Mentions("fixms") || Mentions("fix_ms");

        // Its other half, which mends only the direction, makes the backup and no new column.
        return !(main.Subtable("FEED")?.Has(SavedAngles) == true || Mentions("fix_ms_corrs")
            || Mentions(FitsConventions.Origin)
            || ((hasBackup || hasRun) && column != "DATA") || (hasRun && !hasBackup && !Mentions("fix_ms_dir")));
    }

    /// <summary>
    /// Turns XX, XY, YX and YY from feeds at this position angle to north and east. A flag on one flags all.
    /// </summary>
    public static void TurnToSky(Span<ComplexFloat> values, Span<float> weights, double feedRadians)
    {
        (float sin, float cos) = ((float)Math.Sin(2 * feedRadians), (float)Math.Cos(2 * feedRadians));
        Span<Vector2> products = System.Runtime.InteropServices.MemoryMarshal.Cast<ComplexFloat, Vector2>(values);
        for (int at = 0; at < products.Length; at += 4)
        {
            Vector2 xx = products[at], xy = products[at + 1], yx = products[at + 2], yy = products[at + 3];
            Vector2 q = (cos * (xx - yy)) - (sin * (xy + yx)), u = (sin * (xx - yy)) + (cos * (xy + yx));
            (products[at], products[at + 3]) = ((xx + yy + q) / 2, (xx + yy - q) / 2);
            (products[at + 1], products[at + 2]) = ((u + xy - yx) / 2, (u - xy + yx) / 2);
            if (weights[at] <= 0 || weights[at + 1] <= 0 || weights[at + 2] <= 0 || weights[at + 3] <= 0)
            {
                weights.Slice(at, 4).Clear();
            }
        }
    }

    private static List<string> History(Table main)
    {
        using var files = new OpenFiles();
        return main.Subtable("HISTORY") is not { } table ? [] : [..
            from column in ((string[])["APPLICATION", "ORIGIN", "MESSAGE"]).Select(table.OptionalColumn)
                .OfType<Column>()
            from row in Enumerable.Range(0, (int)table.RowCount)
            select column.Text(files, row)];
    }

    /// <summary>Whether XX + YY, which no turning changes, is twice in CORRECTED_DATA what it is in DATA.</summary>
    private static bool CorrectedIsDoubled(Table main, IReadOnlyList<BlockPlan> plans)
    {
        if (main.OptionalColumn("DATA") is not { } data || main.OptionalColumn("CORRECTED_DATA") is not { } corrected)
        {
            return false;
        }

        using var files = new OpenFiles();
        (double power, double misfit) = (0, 0);
        foreach (BlockPlan plan in plans.Where((_, index) => index % ((plans.Count / BlocksToCompare) + 1) == 0))
        {
            foreach (long row in (long[])[plan.Ranges[0].First, plan.Ranges[^1].End - 1])
            {
                int width = data.ShapeAt(files, row).Shape.Width;
                (ComplexFloat[] before, ComplexFloat[] after) =
                    (data.Cell<ComplexFloat>(files, row), corrected.Cell<ComplexFloat>(files, row));
                for (int at = 0; at < Math.Min(before.Length, after.Length); at += width)
                {
                    double doubled = 2.0 * (before[at].Real + before[at + width - 1].Real);
                    double error = after[at].Real + after[at + width - 1].Real - doubled;
                    (power, misfit) = double.IsFinite(error)
                        ? (power + (doubled * doubled), misfit + (error * error))
                        : (power, misfit);
                }
            }
        }

        return misfit < Tolerance * Tolerance * power;
    }
}
