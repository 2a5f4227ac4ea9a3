using System.Globalization;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats;

/// <summary>Picks the one field of a file that is to be imaged.</summary>
internal static class FieldChooser
{
    private const int MostListed = 40;

    /// <summary>Returns the number of the field. A name wins over a number, since some sources are named by digits.</summary>
    /// <param name="fieldsWithData">The fields that have rows, numbered as the file numbers them.</param>
    /// <param name="wanted">A name in any case, a number, or null if there should be only one field.</param>
    public static int Choose(IReadOnlyList<(int Number, string Name)> fieldsWithData, string? wanted, string origin)
    {
        if (fieldsWithData.Count == 0)
        {
            throw new MultiBeamCleanException("NoCrossCorrelations", $"{origin}: there are no usable cross-correlations, as it has no rows. Check the step that wrote it.");
        }

        if (string.IsNullOrWhiteSpace(wanted))
        {
            return fieldsWithData.Count == 1
                ? fieldsWithData[0].Number
                : throw new MultiBeamCleanException("FieldRequired", $"{origin}: several fields have data: {List(fieldsWithData)}. Choose one with -Field, by name or number.");
        }

        wanted = wanted.Trim();
        var matches = fieldsWithData.Where(field => field.Name.Trim() == wanted).ToList();
        if (matches.Count == 0)
        {
            matches = [.. fieldsWithData.Where(field => field.Name.Trim().Equals(wanted, StringComparison.OrdinalIgnoreCase))];
        }

        if (matches.Count != 1 && int.TryParse(wanted, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && fieldsWithData.Any(field => field.Number == number))
        {
            return number;
        }

        return matches.Count switch
        {
            1 => matches[0].Number,
            0 => throw new MultiBeamCleanException("FieldNotFound", $"{origin}: there are no data for a field '{wanted}'. Give -Field one of: {List(fieldsWithData)}."),
            _ => throw new MultiBeamCleanException("FieldAmbiguous", $"{origin}: several fields are named '{wanted}': {List(matches)}. Give -Field the number of one."),
        };
    }

    private static string List(IReadOnlyList<(int Number, string Name)> fields) =>
        string.Join(", ", fields.Take(MostListed).Select(field => FormattableString.Invariant($"{field.Name.Trim()} ({field.Number})")))
        + (fields.Count > MostListed ? FormattableString.Invariant($" and {fields.Count - MostListed} more") : "");
}
