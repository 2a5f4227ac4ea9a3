using MultiBeamClean.Bases;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Model;
using MultiBeamClean.Numerics;
using MultiBeamClean.Results;
using MultiBeamClean.Sky;
using MultiBeamClean.Variability;
using static MultiBeamClean.Formats.Results.TermTable;

namespace MultiBeamClean.Formats.Results;

/// <summary>
/// The components, and a table for each one that varies or was vetted. Columns in the user's terms and in degrees are
/// for other readers. In format 1 a variable part stood apart from the steady components, and it still does once read.
/// </summary>
internal static class ComponentTables
{
    private const string Components = "COMPONENTS", Rejected = "REJECTED";

    public static void Write(FitsWriter writer, CleanRecord record)
    {
        Component[] model = [.. record.Model.Components()];
        WriteList(writer, Components, model, record);
        if (record.Rejected.Length > 0)
        {
            WriteList(writer, Rejected, record.Rejected, record);
        }

        // Both lists are counted as one, from 1.
        foreach ((int index, Component component) in model.Concat(record.Rejected).Index())
        {
            FitsHeader Header() => new FitsHeader().Set("EXTVER", index + 1).Set("COMPONEN", index + 1, "its row")
                .Set("L", component.L).Set("M", component.M);
            if (component.Variation is { } variation)
            {
                WriteVariation(writer, variation, record, Header());
            }

            if (component.Finding is { } finding)
            {
                FitsColumn?[] columns =
                [
                    RecordTable.Number("LOG_PROBABILITY", finding.LogProbability),
                    RecordTable.Number("TRIALS", finding.Trials),
                    RecordTable.Text("VERDICT", finding.Verdict), RecordTable.Text("REASON", finding.Reason),
                    finding.Rivals.Length == 0
                        ? null
                        : RecordTable.Text("RIVALS", string.Join(' ', finding.Rivals.Select(one => one.Rival))),
                    RecordTable.Numbers("SHARES", Array.ConvertAll(finding.Rivals, one => one.Share)),
                    RecordTable.Numbers("SIGNIFICANCES", Array.ConvertAll(finding.Rivals, one => one.Significance)),
                ];
                writer.WriteTable("FINDING", [.. columns.OfType<FitsColumn>()], Header());
            }
        }
    }

    public static (SkyModel Model, Component[] Rejected) Read(FitsFile file, ImageGeometry geometry, TermSpace terms,
        BoundBasis? basis)
    {
        Component[] model = ReadList(file.Require(Components).ReadTable(), geometry, terms);
        List<Component> all = [.. model, .. file.Find(Rejected) is { } rejected
            ? ReadList(rejected.ReadTable(), geometry, terms) : []], apart = [];
        int IndexOf(FitsHdu hdu) => hdu.Header.Integer("COMPONEN") is long row && row >= 1 && row <= all.Count
            ? (int)row - 1 : throw hdu.Header.Corrupt($"{hdu.Name} belongs to no component");
        foreach (FitsHdu hdu in file.FindAll("VARIABLE"))
        {
            Variation variation = ReadVariation(hdu.ReadTable(), terms, basis);
            if (hdu.Header.Number("TRIALS") is null)
            {
                all[IndexOf(hdu)] = all[IndexOf(hdu)] with { Variation = variation };
                continue;
            }

            apart.Add(new Component(NumberOf(hdu.Header, "L"), NumberOf(hdu.Header, "M"), new double[terms.Count])
            {
                Variation = variation,
                Finding = new Finding(NumberOf(hdu.Header, "LOGTAIL"), NumberOf(hdu.Header, "TRIALS")),
            });
        }

        foreach (FitsHdu hdu in file.FindAll("FINDING"))
        {
            all[IndexOf(hdu)] = all[IndexOf(hdu)] with { Finding = ReadFinding(new RecordRow(hdu.ReadTable())) };
        }

        return (
            new SkyModel([.. all[..model.Length].Where(one => one.Pixel >= 0)],
                [.. all[..model.Length].Where(one => one.Pixel < 0), .. apart]),
            [.. all[model.Length..]]);
    }

    private static void WriteList(FitsWriter writer, string name, Component[] all, CleanRecord record)
    {
        TermSpace terms = record.Terms;
        SkyDirection[] directions =
            Array.ConvertAll(all, component => record.Geometry.Centre.Offset(component.L, component.M));
        List<FitsColumn> columns =
        [
            FitsColumn.Of("RA", Array.ConvertAll(directions, direction => direction.RaDegrees), "deg"),
            FitsColumn.Of("DEC", Array.ConvertAll(directions, direction => direction.DecDegrees), "deg"),
            FitsColumn.Of("L", Array.ConvertAll(all, component => component.L)),
            FitsColumn.Of("M", Array.ConvertAll(all, component => component.M)),
            FitsColumn.Of("PIXEL", Array.ConvertAll(all, component => component.Pixel)),
            FitsColumn.Of("MEAN_FLUX",
                Array.ConvertAll(all, component => Vectors.Dot(component.Coefficients, terms.Means)), "Jy"),
            Rows("COEFFICIENTS", all.Select(component => terms.ToUser(component.Coefficients)), terms.Count, "Jy"),
            Rows("ORTHONORMAL", all.Select(component => component.Coefficients), terms.Count, "Jy"),
            FitsColumn.Of("SHAPE", Array.ConvertAll(all, component => component.Shape.Name)),
            Rows("SHAPE_PARAMETERS", all.Select(component => component.Shape.Parameters()), Shape.ParameterCount),
            Rows("MOTION",
                all.Select(one => (double[])[one.Motion.LPerHour, one.Motion.MPerHour, one.Motion.GrowthPerHour]), 3),
            Rows("ERRORS", all.Select(one => one.Errors)
                .Select(one => (double[])[one.L, one.M, one.LPerHour, one.MPerHour, one.Size, one.GrowthPerHour]), 6),
        ];
        if (Array.Exists(all, component => component.Covariance is not null))
        {
            int size = terms.Count * terms.Count;
            columns.Add(Rows("COVARIANCE", all.Select(component => component.Covariance?.SelectMany(row => row)
                ?? Enumerable.Repeat(double.NaN, size)), size, "Jy2"));
        }

        writer.WriteTable(name, columns);
    }

    private static Component[] ReadList(FitsTable table, ImageGeometry geometry, TermSpace terms)
    {
        (int[] pixels, double[] l, double[] m) =
            (table.Integers("PIXEL", 1), table.Doubles("L", 1), table.Doubles("M", 1));
        double[][]? Optional(string name, int perRow) => table.Has(name) ? Rows(table, name, perRow) : null;
        (double[][] coefficients, double[][]? covariances) =
            (Rows(table, "ORTHONORMAL", terms.Count), Optional("COVARIANCE", terms.Count * terms.Count));
        (double[][]? motions, double[][]? errors) = (Optional("MOTION", 3), Optional("ERRORS", 6));
        Shape[]? shapes = !table.Has("SHAPE") ? null : [.. table.Strings("SHAPE").Zip(
            Rows(table, "SHAPE_PARAMETERS", Shape.ParameterCount),
            (name, parameters) => Shape.Create(name, parameters)
                ?? throw table.Header.Corrupt($"there is no shape '{name}'"))];
        return [.. pixels.Select((pixel, row) => new Component(l[row], m[row], coefficients[row])
        {
            Pixel = pixel < geometry.PixelCount
                ? Math.Max(-1, pixel)
                : throw table.Header.Corrupt("a component lies outside the image"),
            Shape = shapes?[row] ?? Shape.Point,
            Motion = motions?[row] is [var east, var north, var growth] ? new Motion(east, north, growth) : default,
            Errors = errors?[row] is { } own
                ? new GeometryErrors(own[0], own[1], own[2], own[3], own[4], own[5])
                : default,
            Covariance = covariances is null || double.IsNaN(covariances[row][0])
                ? null
                : [.. covariances[row].Chunk(terms.Count)],
        })];
    }

    private static void WriteVariation(FitsWriter writer, Variation variation, CleanRecord record, FitsHeader header)
    {
        (int count, TermSpace terms, double[][] byTime) =
            (variation.Curves.Length, record.Terms, Vectors.Transpose(variation.Curves));
        writer.WriteTable(
            "VARIABLE",
            [
                FitsColumn.Of("MJD", record.Basis!.TimesMjd, "d"),
                Rows("COEFFICIENTS", byTime.Select(
                    values => terms.ToUser([.. values, .. new double[terms.Count - count]])), terms.Count, "Jy"),
                Rows("ORTHONORMAL", byTime, count, "Jy"),
                Rows("VARIANCE", Vectors.Transpose(variation.Variances), count, "Jy2"),
            ],
            header.Set("SHAPE", variation.Description).Set("RMS", variation.RmsJy, "[Jy]"));
    }

    private static Variation ReadVariation(FitsTable table, TermSpace terms, BoundBasis? basis)
    {
        int count = table.Repeat("ORTHONORMAL");
        return table.RowCount == basis?.TimesMjd.Length && count >= 1 && count <= terms.Count
            ? new Variation(
                Vectors.Transpose(Rows(table, "ORTHONORMAL", count)), Vectors.Transpose(Rows(table, "VARIANCE", count)),
                table.Header.Text("SHAPE") ?? "", NumberOf(table.Header, "RMS"))
            : throw table.Header.Corrupt("the curve of a variable source does not fit the times and terms");
    }

    private static Finding ReadFinding(RecordRow row)
    {
        string[] names = row.TextOrNull("RIVALS")?.Split(' ') ?? [];
        row.Require(Array.TrueForAll(names, name => Enum.IsDefined(typeof(Verdict), name)),
            "a candidate has a rival of no known kind");
        return new Finding(row.Number("LOG_PROBABILITY"), row.Number("TRIALS"))
        {
            Verdict = row.Choice<Verdict>("VERDICT"),
            Reason = row.Text("REASON"),
            Rivals = [.. names.Zip(row.Numbers("SHARES", names.Length), row.Numbers("SIGNIFICANCES", names.Length))
                .Select(one => new RivalScore(Enum.Parse<Verdict>(one.First), one.Second, one.Third))],
        };
    }

    // A header spells out infinities as text.
    private static double NumberOf(FitsHeader header, string keyword) => header.Text(keyword) switch
    {
        "Infinity" => double.PositiveInfinity,
        "-Infinity" => double.NegativeInfinity,
        _ => header.Number(keyword) ?? throw header.Corrupt($"a variable source has no {keyword}"),
    };
}
