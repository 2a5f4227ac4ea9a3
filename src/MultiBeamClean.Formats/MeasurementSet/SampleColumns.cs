using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>The columns that the samples, their flags and their weights are taken from.</summary>
/// <param name="WeightSpectrum">Null if it is absent or empty.</param>
internal sealed record SampleColumns(Column Data, Column? Flag, Column Weight, Column? WeightSpectrum)
{
    /// <param name="plans">The blocks that will be read.</param>
    public static SampleColumns Choose(Table table, string? wanted, IReadOnlyList<BlockPlan> plans, Job job)
    {
        using var files = new OpenFiles();
        Column data = table.Column(DataName(table, wanted));
        if (wanted is null && data.Name != "DATA" && table.Has("DATA") && !Rows(plans, job).Any(range => IsWritten(data, files, range)))
        {
            job.Warn($"{table.Folder}: {data.Name} is declared but empty, so DATA is read instead.");
            data = table.Column("DATA");
        }

        Column? spectrum = table.OptionalColumn("WEIGHT_SPECTRUM");
        if (spectrum is not null && !Rows(plans, job).Any(range => IsWritten(spectrum, files, range)))
        {
            spectrum = null;
        }

        // A column of fixed shape that was never filled reads as zeros.
        if (spectrum is not null && !Rows(plans, job).Any(range => HasWeight(spectrum, files, range)))
        {
            job.Warn($"{table.Folder}: WEIGHT_SPECTRUM holds only zeros, so WEIGHT is used instead.");
            spectrum = null;
        }

        job.Verbose($"{table.Folder}: reading column {data.Name}, with weights from {spectrum?.Name ?? "WEIGHT"}.");
        return new SampleColumns(data, table.OptionalColumn("FLAG"), table.Column("WEIGHT"), spectrum);
    }

    private static string DataName(Table table, string? wanted)
    {
        string[] held = [.. table.Columns.Where(column => column.Value is { IsArray: true, Type: CellType.Complex or CellType.DComplex }).Select(column => column.Key)];

        // CASA's users say "corrected" and "model".
        string[] names = wanted is null ? ["CORRECTED_DATA", "DATA"] : [wanted, wanted + "_DATA"];
        return held.FirstOrDefault(name => name == wanted)
            ?? names.SelectMany(name => held.Where(column => column.Equals(name, StringComparison.OrdinalIgnoreCase))).FirstOrDefault()
            ?? throw new MultiBeamCleanException("DataColumnNotFound", $"{table.Folder}: there is no column of visibilities named {wanted ?? "DATA"}. " + (held.Length > 0
                ? $"Give -DataColumn one of: {string.Join(", ", held)}."
                : "It has no complex data at all, and single-dish data cannot be imaged."));
    }

    private static IEnumerable<RowRange> Rows(IReadOnlyList<BlockPlan> plans, Job job)
    {
        // Ranges of mixed rows overlap, and each row need be seen only once.
        long seenEnd = 0;
        foreach (RowRange range in plans.SelectMany(plan => plan.Ranges).OrderBy(range => range.First))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            if (range.End > seenEnd)
            {
                long first = Math.Max(seenEnd, range.First);
                yield return range with { First = first, Count = (int)(range.End - first) };
                seenEnd = range.End;
            }
        }
    }

    private static bool IsWritten(Column column, OpenFiles files, RowRange range)
    {
        for (long row = range.First; row < range.End;)
        {
            (CellShape shape, int count) = column.ShapeAt(files, row, (int)(range.End - row));
            if (shape.Count > 0)
            {
                return true;
            }

            row += count;
        }

        return false;
    }

    private static bool HasWeight(Column column, OpenFiles files, RowRange range)
    {
        for (long row = range.First; row < range.End; row++)
        {
            if (column.Cell<float>(files, row).Any(weight => weight != 0))
            {
                return true;
            }
        }

        return false;
    }
}
