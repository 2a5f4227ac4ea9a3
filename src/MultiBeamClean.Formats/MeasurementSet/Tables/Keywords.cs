namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>The keywords of a table or column. Text, integers, lists of them and nested records are kept; the rest is passed over.</summary>
internal sealed class Keywords
{
    private const int MostLevels = 32;

    private readonly Dictionary<string, object?> values = [];

    public static Keywords Empty { get; } = new();

    /// <summary>A string, or the name of a subtable.</summary>
    public string? Text(string name) => values.GetValueOrDefault(name) as string;

    public List<string> Texts(string name) => values.GetValueOrDefault(name) as List<string> ?? [];

    public List<int> Integers(string name) => values.GetValueOrDefault(name) as List<int> ?? [];

    public Keywords Record(string name) => values.GetValueOrDefault(name) as Keywords ?? Empty;

    public static Keywords Read(ObjectReader reader, int level = 0)
    {
        int end = reader.Begin("TableRecord", 1).End;
        List<Field> fields = ReadFields(reader, level);
        reader.Int32();
        Keywords keywords = ReadValues(reader, fields, level);
        reader.End(end);
        return keywords;
    }

    private static List<Field> ReadFields(ObjectReader reader, int level)
    {
        if (level > MostLevels)
        {
            throw reader.Corrupt($"its keywords are nested more than {MostLevels} deep");
        }

        (int version, int end) = reader.Begin("RecordDesc", 2);
        List<Field> fields = reader.List(() =>
        {
            (string name, var type) = (reader.String(), (CellType)reader.Int32());
            List<Field> nested = type == CellType.Record ? ReadFields(reader, level + 1) : [];
            if (IsArray(type))
            {
                reader.SkipObject();
            }
            else if (type == CellType.Table)
            {
                reader.String();
            }

            if (version > 1)
            {
                reader.String();
            }

            return new Field(name, type, nested);
        });
        reader.End(end);
        return fields;
    }

    private static Keywords ReadValues(ObjectReader reader, List<Field> fields, int level)
    {
        var keywords = new Keywords();
        foreach ((string name, CellType type, List<Field> nested) in fields)
        {
            keywords.values[name] = type switch
            {
                CellType.String or CellType.Table => reader.String(),
                CellType.Record => nested.Count == 0 ? Read(reader, level + 1) : ReadValues(reader, nested, level + 1),
                _ when IsArray(type) => ReadArray(reader, (CellType)(type - CellType.FirstArray)),
                _ when type.SizeBytes() > 0 => reader.Bytes(type.SizeBytes()).ToArray(),
                _ => throw reader.Corrupt($"a keyword has the unknown type {(int)type}"),
            };
        }

        return keywords;
    }

    private static object? ReadArray(ObjectReader reader, CellType element)
    {
        (_, int version, int end) = reader.BeginAny();

        // Before version 3 an origin came with the shape.
        reader.Bytes(reader.UInt32() * (version < 3 ? 8 : 4));
        object? items = element switch
        {
            CellType.String => reader.List(reader.String),
            CellType.Int or CellType.UInt => reader.List(reader.Int32),
            _ => null,
        };
        reader.SkipTo(end);
        return items;
    }

    private static bool IsArray(CellType type) => type is (>= CellType.FirstArray and <= CellType.LastArray) or CellType.Int64Array;

    private sealed record Field(string Name, CellType Type, List<Field> Nested);
}
