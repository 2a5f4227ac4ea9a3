using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Numerics;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Results;

/// <summary>The terms, the components and the variable parts. Columns in the user's terms and in degrees are for other readers.</summary>
internal static class ModelTables
{
    public static void Write(FitsWriter writer, CleanRecord record)
    {
        TermSpace terms = record.Terms;
        writer.WriteTable(
            "TERMS",
            [FitsColumn.Of("NAME", terms.Names), FitsColumn.Of("BASIS_TERM", terms.UserTerms), Rows("G", terms.Lower, terms.Count), FitsColumn.Of("MEAN", terms.Means)],
            new FitsHeader().Set("NSTEADY", terms.SteadyCount, "terms that do not change with time"));
        WriteComponents(writer, record);
        foreach ((int index, VariablePart part) in record.Model.Variables.Index())
        {
            int count = part.Curves.Length;
            double[][] byTime = Vectors.Transpose(part.Curves);
            writer.WriteTable(
                "VARIABLE",
                [
                    FitsColumn.Of("MJD", record.Basis!.TimesMjd, "d"),
                    Rows("COEFFICIENTS", byTime.Select(values => terms.ToUser([.. values, .. new double[terms.Count - count]])), terms.Count, "Jy"),
                    Rows("ORTHONORMAL", byTime, count, "Jy"),
                    Rows("VARIANCE", Vectors.Transpose(part.Variances), count, "Jy2"),
                ],
                new FitsHeader().Set("EXTVER", index + 1).Set("L", part.L).Set("M", part.M).Set("SHAPE", part.Shape).Set("RMS", part.RmsJy, "[Jy]").Set("LOGTAIL", part.LogTail).Set("TRIALS", part.Trials));
        }
    }

    public static TermSpace ReadTerms(FitsFile file, BoundBasis? basis)
    {
        FitsTable table = file.Require("TERMS").ReadTable();
        int[] userTerms = table.Integers("BASIS_TERM", 1);
        long steadyCount = table.Header.Integer("NSTEADY") ?? -1;
        return userTerms is [0, ..] && Array.TrueForAll(userTerms, term => term >= 0 && (basis is null || term < basis.Basis.TermCount)) && steadyCount >= 0 && steadyCount <= table.RowCount
            ? new TermSpace(table.Strings("NAME"), userTerms, Rows(table, "G", table.RowCount), table.Doubles("MEAN", 1), (int)steadyCount)
            : throw table.Header.Corrupt("the terms do not fit the basis");
    }

    public static SkyModel ReadModel(FitsFile file, ImageGeometry geometry, TermSpace terms, BoundBasis? basis)
    {
        FitsTable table = file.Require("COMPONENTS").ReadTable();
        int[] pixels = table.Integers("PIXEL", 1);
        int pixelCount = pixels.Count(pixel => pixel >= 0);
        if (!Array.TrueForAll(pixels[..pixelCount], pixel => pixel >= 0 && pixel < geometry.PixelCount))
        {
            throw table.Header.Corrupt("a component lies outside the image");
        }

        double[] l = table.Doubles("L", 1), m = table.Doubles("M", 1);
        double[][] coefficients = Rows(table, "ORTHONORMAL", terms.Count);
        double[][]? covariances = table.Has("COVARIANCE") ? Rows(table, "COVARIANCE", terms.Count * terms.Count) : null;
        SteadyPoint[] points = [.. Enumerable.Range(pixelCount, table.RowCount - pixelCount).Select(row =>
            new SteadyPoint(l[row], m[row], coefficients[row], covariances is null || double.IsNaN(covariances[row][0]) ? null : [.. covariances[row].Chunk(terms.Count)]))];
        return new SkyModel(pixels[..pixelCount], coefficients[..pixelCount], points, [.. file.FindAll("VARIABLE").Select(hdu => ReadVariable(hdu.ReadTable(), terms, basis))]);
    }

    private static void WriteComponents(FitsWriter writer, CleanRecord record)
    {
        (SkyModel model, TermSpace terms) = (record.Model, record.Terms);
        SteadyPoint[] all = [.. model.Components(record.Geometry)];
        SkyDirection[] directions = Array.ConvertAll(all, component => record.Geometry.Centre.Offset(component.L, component.M));
        List<FitsColumn> columns =
        [
            FitsColumn.Of("RA", Array.ConvertAll(directions, direction => direction.RaDegrees), "deg"),
            FitsColumn.Of("DEC", Array.ConvertAll(directions, direction => direction.DecDegrees), "deg"),
            FitsColumn.Of("L", Array.ConvertAll(all, component => component.L)),
            FitsColumn.Of("M", Array.ConvertAll(all, component => component.M)),
            FitsColumn.Of("PIXEL", (int[])[.. model.Pixels, .. model.Points.Select(_ => -1)]),
            FitsColumn.Of("MEAN_FLUX", Array.ConvertAll(all, component => Vectors.Dot(component.Coefficients, terms.Means)), "Jy"),
            Rows("COEFFICIENTS", all.Select(component => terms.ToUser(component.Coefficients)), terms.Count, "Jy"),
            Rows("ORTHONORMAL", all.Select(component => component.Coefficients), terms.Count, "Jy"),
        ];
        if (Array.Exists(model.Points, point => point.Covariance is not null))
        {
            int size = terms.Count * terms.Count;
            columns.Add(Rows("COVARIANCE", all.Select(component => component.Covariance?.SelectMany(row => row) ?? Enumerable.Repeat(double.NaN, size)), size, "Jy2"));
        }

        writer.WriteTable("COMPONENTS", columns);
    }

    private static VariablePart ReadVariable(FitsTable table, TermSpace terms, BoundBasis? basis)
    {
        // A header spells out infinities as text.
        double Number(string keyword) => table.Header.Text(keyword) switch
        {
            "Infinity" => double.PositiveInfinity,
            "-Infinity" => double.NegativeInfinity,
            _ => table.Header.Number(keyword) ?? throw table.Header.Corrupt($"a variable source has no {keyword}"),
        };
        int count = table.Repeat("ORTHONORMAL");
        return table.RowCount == basis?.TimesMjd.Length && count >= 1 && count <= terms.Count
            ? new VariablePart(
                Number("L"), Number("M"), Vectors.Transpose(Rows(table, "ORTHONORMAL", count)), Vectors.Transpose(Rows(table, "VARIANCE", count)),
                table.Header.Text("SHAPE") ?? "", Number("RMS"), Number("LOGTAIL"), Number("TRIALS"))
            : throw table.Header.Corrupt("the curve of a variable source does not fit the times and terms");
    }

    private static FitsColumn Rows(string name, IEnumerable<IEnumerable<double>> rows, int perRow, string? unit = null) => FitsColumn.Of(name, rows.SelectMany(row => row).ToArray(), unit, perRow);

    private static double[][] Rows(FitsTable table, string name, int perRow) => [.. table.Doubles(name, perRow).Chunk(perRow)];
}
