using System.Globalization;
using System.Text.Json;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.Text;

/// <summary>A value in a scenario, which knows where it stands so that errors can name it. Keys match in any letter case.</summary>
internal readonly record struct JsonField(JsonElement Value, string Origin, string Place)
{
    public bool IsList => Value.ValueKind == JsonValueKind.Array;

    public bool IsText => Value.ValueKind == JsonValueKind.String;

    public string Text => IsText ? Value.GetString()!.Trim() : throw Fault("must be text");

    /// <summary>A lone value counts as a list of one, because PowerShell unwraps such lists.</summary>
    public IReadOnlyList<JsonField> Items
    {
        get
        {
            JsonField list = this;
            return IsList ? [.. Value.EnumerateArray().Select((item, index) => list with { Value = item, Place = $"{list.Place}[{index}]" })] : [this];
        }
    }

    public JsonField? this[string key] => Properties().Where(property => Same(property.Name, key) && property.Value.ValueKind != JsonValueKind.Null).ToList() switch
    {
        [] => null,
        [var only] => new JsonField(only.Value, Origin, Place.Length > 0 ? $"{Place}.{key}" : key),
        _ => throw Fault($"gives '{key}' twice", "Keep one."),
    };

    /// <summary>Parses text, which may have comments and trailing commas, and reads its root.</summary>
    public static T Read<T>(string json, string origin, Func<JsonField, T> read)
    {
        try
        {
            var options =
                new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            using var document = JsonDocument.Parse(json, options);
            return read(new JsonField(document.RootElement, origin, ""));
        }
        catch (JsonException exception)
        {
            string message = $"{origin}: line {exception.LineNumber + 1} is not valid JSON. "
                + "Check its commas, brackets and straight double quotes, and write numbers with a decimal point.";
            throw new MultiBeamCleanException("InvalidScenario", message, exception);
        }
    }

    public JsonField Required(string key) => this[key] ?? throw Fault($"has no '{key}'", "Add it.");

    /// <summary>Refuses keys other than these, and comments.</summary>
    public void Allow(params string[] keys)
    {
        foreach (string name in Properties().Select(property => property.Name))
        {
            if (!keys.Concat(["comment", "description", "$schema"]).Any(key => Same(key, name)))
            {
                throw Fault($"has the unknown key '{name}'", Suggest(name, keys));
            }
        }
    }

    public string OneOf(IReadOnlyList<string> choices)
    {
        string text = Text;
        return choices.FirstOrDefault(choice => Same(choice, text)) ?? throw Fault($"cannot be '{text}'", Suggest(text, choices));
    }

    public double Number(double least = -1e30, double most = 1e30)
    {
        if (!double.TryParse(IsText ? Text : Value.GetRawText(), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
        {
            throw Fault($"must be a number, not {Value.GetRawText()}", "Write it with a decimal point and no unit.");
        }

        return number >= least && number <= most ? number : throw Fault(FormattableString.Invariant($"is {number}, outside {least:G9} to {most:G9}"));
    }

    public double Positive() => Number() > 0 ? Number() : throw Fault("must be above zero");

    public long Whole(double least, double most) => double.IsInteger(Number(least, most)) ? (long)Number() : throw Fault("must be a whole number");

    public (double Start, double End) Range() => Items is [var start, var end] && start.Number() < end.Number()
        ? (start.Number(), end.Number())
        : throw Fault("must be a start and a later end", "Write it like [-3, 3].");

    public MultiBeamCleanException Fault(string cause, string remedy = "Correct the value; Get-Help New-SimulatedVisibility lists the keys.") =>
        new("InvalidScenario", $"{Origin}: {(Place.Length > 0 ? Place : "the scenario")} {cause}. {remedy}");

    private JsonElement.ObjectEnumerator Properties() => Value.ValueKind == JsonValueKind.Object ? Value.EnumerateObject() : throw Fault("must be a set of keys and values");

    private static bool Same(string left, string right) => string.Equals(left.Trim(), right.Trim(), StringComparison.OrdinalIgnoreCase);

    private static string Suggest(string typed, IReadOnlyList<string> choices)
    {
        static IEnumerable<(char, char)> Pairs(string word) => $"^{word.ToUpperInvariant()}".Zip(word.ToUpperInvariant());
        int Shared(string choice) => Pairs(choice).Intersect(Pairs(typed)).Count();
        string nearest = choices.OrderByDescending(Shared).ThenBy(choice => choice.Length).First();
        return (2 * Shared(nearest) >= Math.Max(1, typed.Length) ? $"Did you mean '{nearest}'? " : "") + $"Choose from {string.Join(", ", choices)}.";
    }
}
