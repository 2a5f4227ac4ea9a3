using System.Collections;
using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>
/// Makes a table from objects of one kind. Their properties are its columns, so a new kind needs no code.
/// </summary>
internal static class TableRows
{
    /// <param name="rowType">Gives the columns if there are no rows.</param>
    public static SourceTable ToTable(IReadOnlyList<object> rows, Type rowType)
    {
        Type[] types = [.. rows.Select(TypeOf).Distinct().DefaultIfEmpty(rowType)];
        if (types.Length > 1)
        {
            throw Invalid(
                $"One table cannot hold a {types[0].Name} and a {types[1].Name}. Write a file for each kind.");
        }

        Subject?[] subjects = [.. rows.Select(Subject.Of)];
        List<Property> properties = [.. PropertiesOf(rows, types[0])];
        if (Array.Exists(subjects, subject => subject?.Direction is not null))
        {
            properties.Add(
                new("Direction", typeof(SkyDirection), [.. subjects.Select(subject => (object?)subject?.Direction)]));
        }

        if (Array.Exists(subjects, subject => subject?.Name is not null))
        {
            properties.Add(new("Name", typeof(string), [.. subjects.Select(subject => subject?.Name)]));
        }

        // A source has both East and EastArcsec, and a point both Time and Mjd. Each column is wanted once.
        List<TableColumn> columns = [.. properties.SelectMany(ColumnsOf)
            .DistinctBy(column => column.Name, StringComparer.OrdinalIgnoreCase)];
        bool hasFlux = columns.Exists(column => column.Name == "Flux");
        ImageMetadata[] known = [.. subjects.OfType<Subject>().Select(subject => subject.Metadata).Distinct()];
        string? Shared(Func<ImageMetadata, string?> fact) =>
            known.Select(fact).Distinct().ToList() is [var only] ? only : null;
        return columns.Count == 0
            ? throw Invalid(
                $"A {types[0].Name} has no properties to make columns of. Give sources, components or points.")
            : new(
                types[0] == typeof(PSObject) ? "Row" : types[0].Name,
                columns.ConvertAll(column => WithPlainUnit(column, hasFlux)))
            {
                Frame = known.DistinctBy(one => SkyFrames.IsJ2000(one.Frame)).Count() < 2
                    ? known.FirstOrDefault()?.Frame ?? SkyFrames.Fk5
                    : throw Invalid("Some rows are in B1950 and some in J2000. Write a file for each."),
                Field = Shared(one => one.ObjectName),
                Telescope = Shared(one => one.Telescope),
                Stokes = Shared(one => one.Stokes.ToString()),
                Radius = known.Select(one => one.Beam?.Major).MaxBy(major => major?.Radians ?? 0),
            };
    }

    private static MultiBeamCleanException Invalid(string message) => new("InvalidArgument", message);

    private static Type TypeOf(object row) => LooseObjects.Unwrap(row)! switch
    {
        PSObject or IDictionary => typeof(PSObject),
        (IConvertible or FileSystemInfo or CleanResult or VisibilitySet or BeamSet or BasisSet or SkyImage
            or DynamicSpectrum) and var whole => throw Invalid(
            $"This takes rows, such as sources, components or the points of a curve, not a {whole.GetType().Name}. " +
            "They come from Find-VariableSource, Get-CleanComponent and Get-LightCurve."),
        var other => other.GetType(),
    };

    private static IEnumerable<Property> PropertiesOf(IReadOnlyList<object> rows, Type type)
    {
        IEnumerable<string> NamesOf(object row) => LooseObjects.Unwrap(row) is IDictionary table
            ? table.Keys.Cast<object>().Select(key => $"{key}") is var keys && table is Hashtable
                ? keys.Order(StringComparer.OrdinalIgnoreCase)
                : keys
            : PSObject.AsPSObject(row).Properties.Select(property => property.Name);
        IEnumerable<string> names = rows.Count == 0 ? type.GetProperties().Select(property => property.Name)
            : type == typeof(PSObject) ? rows.SelectMany(NamesOf)
            : NamesOf(rows[0]);
        foreach (string name in names.Distinct(StringComparer.OrdinalIgnoreCase))
        {
            var own = type == typeof(PSObject) ? null : type.GetProperty(name);
            object?[] values = [.. rows.Select(
                row => own is null ? LooseObjects.Member(row, name) : own.GetValue(LooseObjects.Unwrap(row)))];
            Type held = own?.PropertyType ?? CommonType(values);
            yield return new(name, Nullable.GetUnderlyingType(held) ?? held, values);
        }
    }

    private static Type CommonType(object?[] values) => values.OfType<object>().DistinctBy(TypeOfCell).ToList() switch
    {
        [var only] => only.GetType(),
        var several when several.TrueForAll(value => value is not string && LooseObjects.ToNumber(value) is not null) =>
            typeof(double),
        _ => typeof(string),
    };

    private static Type TypeOfCell(object cell) => cell.GetType();

    private static IEnumerable<TableColumn> ColumnsOf(Property property)
    {
        (string name, Type type, object?[] values) = property;
        if (type == typeof(SkyDirection))
        {
            string start = name is "Direction" or "Position" ? "" : name;
            yield return TableColumn.Of(
                start + SourceTable.Ra, typeof(double), Each<SkyDirection>(values, at => at.RaDegrees));
            yield return TableColumn.Of(
                start + SourceTable.Dec, typeof(double), Each<SkyDirection>(values, at => at.DecDegrees));
        }
        else if (type == typeof(string) || !typeof(IEnumerable).IsAssignableFrom(type))
        {
            if (type == typeof(double) && name.EndsWith("Mjd", StringComparison.Ordinal))
            {
                yield return TableColumn.Of(
                    name[..^3] + "Time", typeof(DateTime), Each<double>(values, mjd => DateOf(mjd)));
            }

            yield return TableColumn.Of(name, type, values);
        }
    }

    private static DateTime? DateOf(double mjd) =>
        mjd > Mjd.FromUtc(DateTime.MinValue) && mjd < Mjd.FromUtc(DateTime.MaxValue) - 1 ? Mjd.ToUtc(mjd) : null;

    private static object?[] Each<T>(object?[] values, Func<T, object?> part) =>
        Array.ConvertAll(values, value => value is T known ? part(known) : null);

    /// <summary>The few released names that do not carry their unit.</summary>
    private static TableColumn WithPlainUnit(TableColumn column, bool hasFlux) => column switch
    {
        { Kind: CellKind.Number, Name: "Flux" or "Error" } when hasFlux => column with { Unit = "Jy" },
        { Kind: CellKind.Number, Name: "X" or "Y" } => column with { Unit = "pixel" },
        _ => column,
    };

    private sealed record Property(string Name, Type Type, object?[] Values);
}
