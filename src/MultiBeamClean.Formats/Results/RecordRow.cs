using MultiBeamClean.Formats.Fits;

namespace MultiBeamClean.Formats.Results;

/// <summary>Reads a table of one row, in which an empty list or an absent value has no column.</summary>
internal sealed class RecordRow(FitsTable table)
{
    public bool Has(string name) => table.Has(name);

    public double[] Numbers(string name) => Has(name) ? table.Doubles(name) : [];

    public double[] Numbers(string name, int count) => Numbers(name) is var values && values.Length == count ? values : throw Fault(name);

    public double[] NoneOr(string name, int count) => Has(name) ? Numbers(name, count) : [];

    public double[] Ascending(string name) => Numbers(name) is [_, ..] values && values.Zip(values.Skip(1)).All(pair => pair.First <= pair.Second) ? values : throw Fault(name);

    public double Number(string name) => Numbers(name, 1)[0];

    public int Integer(string name, int most = int.MaxValue) => Number(name) is var value && value >= 0 && value <= most ? (int)value : throw Fault(name);

    public int[] Indices(string name, int length) => Array.ConvertAll(Numbers(name), value => value >= 0 && value < length ? (int)value : throw Fault(name));

    public bool Flag(string name) => Number(name) != 0;

    public string Text(string name) => TextOrNull(name) ?? throw Fault(name);

    public string? TextOrNull(string name) => Has(name) && table.Strings(name) is [var text] ? text : null;

    public T Choice<T>(string name)
        where T : struct, Enum => Enum.TryParse(Text(name), out T value) && Enum.IsDefined(value) ? value : throw Fault(name);

    public void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw table.Header.Corrupt(fault);
        }
    }

    private Jobs.MultiBeamCleanException Fault(string name) =>
        table.Header.Corrupt($"{name} in table {table.Header.Text("EXTNAME")} is missing or impossible");
}
