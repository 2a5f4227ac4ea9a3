using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Numerics;
using MultiBeamClean.Results;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Results;

/// <summary>The terms in which a result's components are written.</summary>
internal static class TermTable
{
    public static void Write(FitsWriter writer, CleanRecord record)
    {
        TermSpace terms = record.Terms;
        writer.WriteTable(
            "TERMS",
            [FitsColumn.Of("NAME", terms.Names), FitsColumn.Of("BASIS_TERM", terms.UserTerms),
                Rows("G", terms.Lower, terms.Count), FitsColumn.Of("MEAN", terms.Means)],
            new FitsHeader().Set("NSTEADY", terms.SteadyCount, "terms that do not change with time"));
    }

    public static TermSpace Read(FitsFile file, BoundBasis? basis)
    {
        FitsTable table = file.Require("TERMS").ReadTable();
        int[] userTerms = table.Integers("BASIS_TERM", 1);
        long steadyCount = table.Header.Integer("NSTEADY") ?? -1;
        return userTerms is [0, ..] && Array.TrueForAll(userTerms, term => term >= 0
            && (basis is null || term < basis.Basis.TermCount)) && steadyCount >= 0 && steadyCount <= table.RowCount
            ? new TermSpace(table.Strings("NAME"), userTerms, Rows(table, "G", table.RowCount),
                table.Doubles("MEAN", 1), (int)steadyCount)
            : throw table.Header.Corrupt("the terms do not fit the basis");
    }

    public static FitsColumn Rows(string name, IEnumerable<IEnumerable<double>> rows, int perRow, string? unit =
        null) => FitsColumn.Of(name, rows.SelectMany(row => row).ToArray(), unit, perRow);

    public static double[][] Rows(FitsTable table, string name, int perRow) =>
        [.. table.Doubles(name, perRow).Chunk(perRow)];
}
