using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>The columns that the samples, their flags and their weights are taken from.</summary>
/// <param name="WeightSpectrum">Null if it is absent or empty.</param>
internal sealed record SampleColumns(Column Data, Column? Flag, Column Weight, Column? WeightSpectrum)
{
    /// <summary>Whether the two columns of weights are SIGMA and SIGMA_SPECTRUM.</summary>
    public bool HoldsSigmas { get; private init; }

    private enum Content
    {
        Nothing,

        /// <summary>What a column of fixed shape holds until it is filled.</summary>
        Zeros,
        Values,
    }

    /// <param name="plans">The blocks that will be read.</param>
    public static SampleColumns Choose(Table table, string? wanted, IReadOnlyList<BlockPlan> plans, Job job)
    {
        using var files = new OpenFiles();
        Column data = table.Column(DataName(table, wanted));
        if (wanted is null && data.Name != "DATA" && table.Has("DATA") && !IsFilled(data))
        {
            job.Warn($"{table.Folder}: {data.Name} is declared but empty, so DATA is read instead.");
            data = table.Column("DATA");
        }

        // The whole table is judged, so that a field whose weights were all set to zero stays flagged.
        Column? spectrum = table.OptionalColumn("WEIGHT_SPECTRUM");
        Content weights = spectrum is null ? Content.Nothing : Inspect<float>(spectrum, files, 0, table.RowCount, job);
        if (weights == Content.Zeros)
        {
            job.Warn($"{table.Folder}: WEIGHT_SPECTRUM holds only zeros, so WEIGHT is used instead.");
        }

        spectrum = weights == Content.Values ? spectrum : null;
        var chosen = new SampleColumns(data, table.OptionalColumn("FLAG"), table.Column("WEIGHT"), spectrum);

        // Calibration rescales WEIGHT to suit CORRECTED_DATA, and leaves SIGMA to describe DATA.
        bool weighsOthers = data.Name == "DATA" && table.Has("CORRECTED_DATA") && IsCalibrated();
        bool isUnfilled = spectrum is null
            && Inspect<float>(chosen.Weight, files, 0, table.RowCount, job) != Content.Values;
        if ((weighsOthers || isUnfilled) && table.OptionalColumn("SIGMA") is { } sigma && HoldsNoise(sigma))
        {
            Column? sigmas = table.OptionalColumn("SIGMA_SPECTRUM") is { } byChannel && HoldsNoise(byChannel)
                ? byChannel
                : null;
            chosen = chosen with { Weight = sigma, WeightSpectrum = sigmas, HoldsSigmas = true };
            if (isUnfilled)
            {
                job.Warn($"{table.Folder}: WEIGHT was never filled, so the weights are taken from SIGMA.");
            }
        }

        job.Verbose($"{table.Folder}: reading column {data.Name}, with weights from "
            + $"{(chosen.WeightSpectrum ?? chosen.Weight).Name}.");
        return chosen;

        bool IsFilled(Column column) =>
            Rows(plans).Any(rows => Inspect<ComplexFloat>(column, files, rows.First, rows.End, job) == Content.Values);

        bool IsCalibrated()
        {
            try
            {
                return IsFilled(table.Column("CORRECTED_DATA"));
            }
            catch (MultiBeamCleanException exception) when (exception.ErrorId == "UnsupportedStorage")
            {
                // Nobody compresses an empty column.
                return true;
            }
        }

        // Writers that keep no SIGMA fill it with ones.
        bool HoldsNoise(Column column) =>
            plans.SelectMany(plan => (long[])[plan.Ranges[0].First, plan.Ranges[^1].End - 1])
            .Any(row => column.Cell<float>(files, row).Any(value => value > 0 && value != 1));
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

    /// <summary>Ranges of mixed rows overlap, and each row need be seen only once.</summary>
    private static IEnumerable<(long First, long End)> Rows(IReadOnlyList<BlockPlan> plans)
    {
        long seenEnd = 0;
        foreach (RowRange range in plans.SelectMany(plan => plan.Ranges).OrderBy(range => range.First))
        {
            yield return (Math.Max(seenEnd, range.First), range.End);
            seenEnd = Math.Max(seenEnd, range.End);
        }
    }

    /// <summary>Reads only as far as the first value that is not zero.</summary>
    private static Content Inspect<T>(Column column, OpenFiles files, long firstRow, long endRow, Job job)
        where T : unmanaged, IEquatable<T>
    {
        Content found = Content.Nothing;
        for (long row = firstRow; row < endRow;)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            (CellShape shape, int count) = column.ShapeAt(files, row, (int)Math.Min(endRow - row, int.MaxValue));
            if (shape.Count > 0)
            {
                count = Math.Clamp(VisibilityBlock.TargetSampleCount / shape.Count, 1, count);
                using var values = new Rented<T>(count * shape.Count);
                column.Read(files, row, shape, values.Span);
                if (values.Span.ContainsAnyExcept(default(T)))
                {
                    return Content.Values;
                }

                found = Content.Zeros;
            }

            row += count;
        }

        return found;
    }
}
