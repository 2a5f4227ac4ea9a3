using System.Text.RegularExpressions;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Text;

/// <summary>A light curve in order of time. Errors are null unless every point has one.</summary>
internal sealed record TableCurve(string Name, double[] Mjds, double[] FluxesJy, double[]? ErrorsJy);

/// <summary>Reads light curves from the tables that people and programs save.</summary>
internal static partial class LightCurveTable
{
    private const double EarliestMjd = 15020, LatestMjd = 124593;

    // Spreadsheets count days from 1900, so their dates up to 2036 look like MJDs before 1995.
    private const double LatestSpreadsheetDay = 50000;

    private static readonly string[] TimeNames = ["mjd", "jd", "hjd", "bjd", "datetime", "timestamp", "date", "utc", "time", "t", "epoch"];
    private static readonly string[] ErrorNames = ["err", "error", "errors", "sigma", "unc", "uncertainty", "rms", "e",
        "std", "dflux", "eflux", "fluxerr", "fluxerror", "σ", "sd", "stdev", "stddev", "stderr"];
    private static readonly string[] MissingMarks = ["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"];
    private static readonly string[] ErrorPrefixes =
        ["d", "e", "s", "u", "δ", "∆", "σ", "delta", "sig", "sigma", "err"];
    private static readonly string[] ErrorSuffixes = ["e", "err", "error", "sig", "sd", "unc"];

    public static IReadOnlyList<TableCurve> Read(string path, Job job)
    {
        var table = new TextTable(path, job);
        Column[] columns = MarkErrors(ReadHeader(table));
        if (table.Rows.FirstOrDefault(row => row.Cells.Skip(columns.Length).Any(cell => cell.Length > 0)) is { } tooLong)
        {
            throw table.Fault($"line {tooLong.Line} has more values than there are columns", "If the commas are decimal marks, separate the columns with semicolons.");
        }

        Column time = columns.Where(column => column.TimeRank >= 0).MinBy(column => column.TimeRank)!;
        Column? clock = columns.FirstOrDefault(column => column.TimeRank >= 0 && TimeOfDay().IsMatch(table.Rows[0][column.Index]));
        var dates = new TableDates(table.Rows.Select(row => row[time.Index]));
        var rows = table.Rows.Select(row => (Row: row, Mjd: ReadTime(table, row, time, clock, dates)))
            .OrderBy(entry => entry.Mjd).ToList();
        Column[] candidates = [.. columns.Where(column => column.TimeRank < 0 && !column.IsError && column.Words.Length > 0 && table.Rows.Any(row => TextTable.Number(row[column.Index]) is not null))];
        Column[] fluxes = candidates.Any(column => column.IsFlux) ? [.. candidates.Where(column => column.IsFlux)] : candidates;
        if (fluxes.Length == 0 || fluxes.Any(column => column.Words.Any(word => word is "mag" or "magnitude")))
        {
            throw table.Fault("no column holds flux densities as plain numbers", "Add one named Flux, with any unit in the header. Convert magnitudes first.");
        }

        if (columns.FirstOrDefault(column => GarbledUnit().IsMatch($"{column.Title} {column.UnitText}")) is { } garbled)
        {
            throw table.Fault($"the unit of '{garbled.Title}' is garbled", "Write uJy, or save the file as UTF-8.");
        }

        return [.. fluxes.Select(flux =>
        {
            Column? error = columns.FirstOrDefault(column => column.ErrorOf == flux.Index)
                ?? columns.Skip(flux.Index + 1).TakeWhile(column => !fluxes.Contains(column))
                    .FirstOrDefault(column => column.IsUnclaimedError)
                ?? (fluxes.Length == 1 ? columns.FirstOrDefault(column => column.IsUnclaimedError) : null);
            TableCurve curve = ReadCurve(table, rows, flux, error, fluxes.Length == 1 ? Path.GetFileNameWithoutExtension(path) : flux.Title);
            if (curve.Mjds.Length < rows.Count)
            {
                job.Warn($"{path}: {rows.Count - curve.Mjds.Length} row(s) with no value for '{flux.Title}' were left out.");
            }

            return curve;
        })];
    }

    /// <summary>A column named after another, as dS or Serr is after S, holds that one's errors.</summary>
    private static Column[] MarkErrors(Column[] columns)
    {
        ILookup<string, Column> byStem = columns.Where(column => column.Stem.Length > 0)
            .ToLookup(column => column.Stem);
        Column? Owner(string stem) => ErrorPrefixes.Where(prefix => stem.StartsWith(prefix, StringComparison.Ordinal))
            .Select(prefix => stem[prefix.Length..])
            .Concat(ErrorSuffixes.Where(suffix => stem.EndsWith(suffix, StringComparison.Ordinal))
            .Select(suffix => stem[..^suffix.Length]))
            .SelectMany(rest => byStem[rest]).FirstOrDefault();

        // "date" is not the error of a column "dat", nor a jet's "SE" that of its "S".
        return [.. columns.Select(column => column.Title is "SE" or "NE" || column.TimeRank >= 0
            ? column
            : column with { ErrorOf = Owner(column.Stem)?.Index })];
    }

    private static Column[] ReadHeader(TextTable table)
    {
        int width = Array.FindLastIndex(table.Rows[0].Cells, cell => cell.Length > 0) + 1;
        foreach ((int index, TableRow row) in table.RowsAbove.Index().Reverse())
        {
            // A row of units may follow the names.
            TableRow? units = table.RowsAbove.ElementAtOrDefault(index + 1) is { } next && next.Line == row.Line + 1 ? next : null;
            Column[] columns = [.. row.Cells.Select((title, column) => new Column(column, title, units?[column] ?? ""))];
            bool isUnitRow = index > 0 && row.Cells.Any(cell => cell.Trim('(', ')', '[', ']').Length <= 3 && cell.Contains("jy", StringComparison.OrdinalIgnoreCase));
            if (!isUnitRow && columns.Length >= 2 && columns.Any(column => column.TimeRank >= 0)
                && (columns.Count(column => column.Title.Length > 0) <= table.Rows.Max(data => data.Cells.Length)))
            {
                return columns;
            }
        }

        if (table.RowsAbove.Count > 0 && table.RowsAbove[^1].Cells.Count(cell => cell.Length > 0) == width && table.RowsAbove[^1].Cells.Any(cell => new Column(0, cell, "").IsFlux))
        {
            throw table.Fault($"the header on line {table.RowsAbove[^1].Line} names no column of times", "Name one MJD, JD or Time.");
        }

        return width <= 3
            ? [new(0, "Time", ""), new(1, "Flux", ""), new(2, "Error", "")]
            : throw table.Fault($"there are {width} columns and no header that names the times", "Add one, such as MJD, Flux, Error.");
    }

    private static double ReadTime(TextTable table, TableRow row, Column column, Column? clock, TableDates dates)
    {
        string cell = row[column.Index];
        if (TextTable.Number(cell) is { } number)
        {
            double mjd = number > Mjd.JulianDateOfZero ? number - Mjd.JulianDateOfZero : number;
            bool isDoubtful = mjd == number && !column.Words.Contains("mjd")
                && (column.Words.Any(word => word is "jd" or "hjd" or "bjd") || number < LatestSpreadsheetDay);
            return mjd is >= EarliestMjd and <= LatestMjd && !isDoubtful
                ? mjd
                : throw table.Fault($"'{cell}' on line {row.Line}, under '{column.Title}', is not clearly an MJD or a full JD", "It may be a spreadsheet's day count or have an offset taken off. Give whole dates in a column named MJD or JD.");
        }

        cell = clock is null || clock == column ? cell : $"{cell} {row[clock.Index]}";
        return dates.ToMjd(cell)
            ?? throw table.Fault($"'{cell}' on line {row.Line} is not a time that can be read in only one way",
                "Use MJD, JD, or year-month-day as in 2024-03-01T12:00:00.");
    }

    private static TableCurve ReadCurve(TextTable table, List<(TableRow Row, double Mjd)> rows, Column flux, Column? error, string name)
    {
        double? Value(TableRow row, Column column) => TextTable.Number(row[column.Index])
            ?? (column.IsError || MissingMarks.Contains(row[column.Index], StringComparer.OrdinalIgnoreCase)
                ? null
                : throw table.Fault($"'{row[column.Index]}' on line {row.Line} is not a number", "Correct it, or leave the cell empty. Units belong in the header."));

        var points = rows.FindAll(entry => Value(entry.Row, flux) is not null);
        foreach (var (earlier, later) in points.Zip(points.Skip(1)))
        {
            if (earlier.Mjd == later.Mjd)
            {
                throw table.Fault($"lines {earlier.Row.Line} and {later.Row.Line} have the same time", "Give times more digits, or put each curve in its own column or file.");
            }
        }

        double janskys = flux.Janskys ?? 1;
        double?[] errors = [.. points.Select(point => error is null ? null : Value(point.Row, error) * (error.Janskys ?? janskys))];
        return points.Count < 2
            ? throw table.Fault($"'{flux.Title}' has fewer than two points", "A light curve needs at least two.")
            : new TableCurve(name, [.. points.Select(point => point.Mjd)], [.. points.Select(point => Value(point.Row, flux)!.Value * janskys)],
                errors.All(value => value is not null) ? [.. errors.Select(value => value!.Value)] : null);
    }

    [GeneratedRegex(@"^\d\d?:\d\d")]
    private static partial Regex TimeOfDay();

    [GeneratedRegex(@"[(\[].*|[_ ](m|u|µ|μ|n|k)?jy$|[^\p{L}\d∆]")]
    private static partial Regex UnitsAndSigns();

    [GeneratedRegex(@"\p{Lu}?[\p{Ll}]+|\p{Lu}+(?!\p{Ll})|\p{L}+|\d+")]
    private static partial Regex Word();

    [GeneratedRegex(@"(?:(?<!\p{L})|(?<=flux|err|error))(m|milli|u|µ|μ|micro|n|k)?jy(?![a-z])")]
    private static partial Regex FluxUnit();

    // What µJy becomes in the wrong code page.
    [GeneratedRegex(@"([^\0-\x7Fµμ（]|[^\0-\x7F（][µμ]|\?)[Jj][Yy]")]
    private static partial Regex GarbledUnit();

    private sealed record Column(int Index, string Title, string UnitText)
    {
        // Both readings of the title count, so that FluxErr, MJD and mJD are all understood.
        public string[] Words { get; } = [.. new[] { Title, Title.ToLowerInvariant() }.SelectMany(text => Word().Matches(text)).Select(word => word.Value.ToLowerInvariant()).Distinct()];

        public int TimeRank => IsFlux ? -1 : Array.FindIndex(TimeNames, name => name == "t" ? Words is ["t", ..] : Words.Contains(name));

        /// <summary>The title in small letters, without its unit.</summary>
        public string Stem { get; } = UnitsAndSigns().Replace(Title.ToLowerInvariant(), "");

        /// <summary>The index of the column that it is named after.</summary>
        public int? ErrorOf { get; init; }

        public bool IsError => ErrorOf is not null || Words.Any(ErrorNames.Contains)
            || Title.StartsWith('±') || Title.StartsWith("+/-", StringComparison.Ordinal);

        public bool IsUnclaimedError => IsError && ErrorOf is null && TimeRank < 0;

        public bool IsFlux => Words.Any(word => word.StartsWith("flux", StringComparison.Ordinal)) || Janskys is not null;

        public double? Janskys => FluxUnit().Match($"{Title} {UnitText}".ToLowerInvariant()) is { Success: true } unit
            ? unit.Groups[1].Value switch { "" => 1, "m" or "milli" => 1e-3, "n" => 1e-9, "k" => 1e3, _ => 1e-6 }
            : null;
    }
}
