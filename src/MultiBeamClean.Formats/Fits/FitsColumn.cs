using System.Text;

namespace MultiBeamClean.Formats.Fits;

/// <summary>A column to write. With <c>perRow</c> above 1, the values run row by row.</summary>
internal sealed record FitsColumn(string Name, string? Unit, char Type, int Repeat, int CellBytes, byte[] Bytes)
{
    public static FitsColumn Of(string name, double[] values, string? unit = null, int perRow = 1) => new(name, unit, 'D', perRow, 8 * perRow, FitsWriter.BigEndian<double>(values));

    public static FitsColumn Of(string name, float[] values, string? unit = null, int perRow = 1) => new(name, unit, 'E', perRow, 4 * perRow, FitsWriter.BigEndian<float>(values));

    public static FitsColumn Of(string name, int[] values, string? unit = null, int perRow = 1) => new(name, unit, 'J', perRow, 4 * perRow, FitsWriter.BigEndian<int>(values));

    public static FitsColumn Of(string name, string[] values, int leastWidth = 1)
    {
        string[] escaped = Array.ConvertAll(values, FitsCard.Escape);
        int width = escaped.Select(text => text.Length).Append(leastWidth).Max();
        return new(name, null, 'A', width, width, Encoding.ASCII.GetBytes(string.Concat(escaped.Select(text => text.PadRight(width)))));
    }
}
