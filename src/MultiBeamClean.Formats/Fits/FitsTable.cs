using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Fits;

/// <summary>A binary table in memory. Columns are named in any case; one of several values a row comes row by row.</summary>
internal sealed partial class FitsTable
{
    private readonly Dictionary<string, Column> columns = new(StringComparer.OrdinalIgnoreCase);
    private readonly byte[] bytes;
    private readonly int rowBytes;

    public FitsTable(FitsHeader header, byte[] bytes, int rowBytes, int rowCount)
    {
        (Header, this.bytes, this.rowBytes, RowCount) = (header, bytes, rowBytes, rowCount);
        long offset = 0;
        for (int number = 1; number <= header.Integer("TFIELDS"); number++)
        {
            Match form = Form().Match(header.Text(Invariant($"TFORM{number}")) ?? "");
            char type = form.Success ? form.Groups[2].Value[0] : throw header.Corrupt(Invariant($"TFORM{number} of table {Name} is missing or unknown"));
            int repeat = form.Groups[1].Length == 0 ? 1 : int.Parse(form.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
            columns.TryAdd(header.Text(Invariant($"TTYPE{number}"))?.Trim() ?? "", new Column(number, type, repeat, (int)offset));
            offset += type == 'X' ? (repeat + 7) / 8 : (long)repeat * type switch { 'L' or 'B' or 'A' => 1, 'I' => 2, 'J' or 'E' => 4, 'M' or 'Q' => 16, _ => 8 };
        }

        if (offset != rowBytes)
        {
            throw header.Corrupt($"the columns of table {Name} do not add up to the length of its rows");
        }
    }

    public FitsHeader Header { get; }

    public int RowCount { get; }

    private string? Name => Header.Text("EXTNAME");

    public bool Has(string name) => Repeat(name) > 0;

    /// <summary>The number of values in each row, or 0 if there is no such column.</summary>
    public int Repeat(string name) => columns.GetValueOrDefault(name)?.Repeat ?? 0;

    /// <summary>Any column of numbers. Logical values and bits come as 0 or 1.</summary>
    /// <param name="perRow">Takes just so many values from each row, and fails if there are fewer.</param>
    public double[] Doubles(string name, int? perRow = null)
    {
        Column column = Find(name);
        int count = perRow ?? column.Repeat;
        if (count > column.Repeat || (long)RowCount * count > Array.MaxLength)
        {
            throw Header.Corrupt(Invariant($"column {name} of table {Name} has {column.Repeat} values in a row, where {count} are needed"));
        }

        int bitpix = column.Type switch
        {
            'B' or 'L' or 'X' => 8,
            'I' => 16,
            'J' => 32,
            'K' => 64,
            'E' => -32,
            'D' => -64,
            _ => throw Header.Corrupt($"column {name} of table {Name} does not hold real numbers"),
        };
        var encoding = new FitsEncoding(bitpix, Header.Number(Invariant($"TSCAL{column.Number}")) ?? 1, Header.Number(Invariant($"TZERO{column.Number}")) ?? 0);
        var values = new double[RowCount * count];
        for (int index = 0; index < values.Length; index++)
        {
            (int row, int element) = Math.DivRem(index, count);
            ReadOnlySpan<byte> cell = bytes.AsSpan((row * rowBytes) + column.Offset);
            values[index] = column.Type switch
            {
                'L' => cell[element] == 'T' ? 1 : 0,
                'X' => (cell[element / 8] >> (7 - (element % 8))) & 1,
                _ => encoding.Read(cell, element),
            };
        }

        return values;
    }

    public int[] Integers(string name, int? perRow = null) => Array.ConvertAll(Doubles(name, perRow), value => (int)value);

    public string[] Strings(string name)
    {
        Column column = Find(name) is { Type: 'A' } text ? text : throw Header.Corrupt($"column {name} of table {Name} does not hold text");
        return [.. Enumerable.Range(0, RowCount).Select(row =>
            FitsCard.Unescape(Encoding.Latin1.GetString(bytes, (row * rowBytes) + column.Offset, column.Repeat).Split('\0')[0].TrimEnd()))];
    }

    private Column Find(string name) => columns.GetValueOrDefault(name) ?? throw Header.Corrupt($"table {Name} has no column {name}");

    [GeneratedRegex("^ *([0-9]{0,9})([LXBIJKAEDCMPQ])")]
    private static partial Regex Form();

    private sealed record Column(int Number, char Type, int Repeat, int Offset);
}
