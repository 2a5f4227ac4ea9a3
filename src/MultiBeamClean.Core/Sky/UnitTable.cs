using System.Globalization;

namespace MultiBeamClean.Sky;

/// <summary>Reads and prints a number followed by a unit, the same way in every culture.</summary>
/// <param name="shown">Units to print with, smallest first, as multiples of the base unit.</param>
/// <param name="aliases">Further spellings that are read.</param>
internal sealed class UnitTable(string kind, string examples, (string Name, double Scale)[] shown, (string Name, double Scale)[] aliases)
{
    public double Parse(string text)
    {
        string trimmed = text.Trim().Replace('\u2212', '-').Replace('\u00b5', 'u').Replace('\u03bc', 'u');
        int unitStart = trimmed.Length;
        while (unitStart > 0 && char.IsLetter(trimmed[unitStart - 1]))
        {
            unitStart--;
        }

        string unit = trimmed[unitStart..];
        if (!double.TryParse(trimmed[..unitStart], NumberStyles.Float, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
        {
            throw new FormatException($"'{text}' is not {kind}. Write a number with a decimal point, then a unit, such as {examples}.");
        }

        if (unit.Length == 0)
        {
            return number == 0 ? 0 : throw new FormatException($"'{text}' has no unit. Write {kind} such as {examples}.");
        }

        foreach ((string name, double scale) in shown.Concat(aliases))
        {
            if (name.Equals(unit, StringComparison.OrdinalIgnoreCase))
            {
                return number * scale;
            }
        }

        throw new FormatException($"'{unit}' is not a unit of {kind}. Use {string.Join(", ", shown.Select(entry => entry.Name))}, as in {examples}.");
    }

    public string Format(double value)
    {
        (string name, double scale) = shown.LastOrDefault(unit => Math.Abs(value) >= unit.Scale * 0.9999995, value == 0 ? shown[shown.Length / 2] : shown[0]);
        return Invariant($"{value / scale:G6}{name}");
    }
}
