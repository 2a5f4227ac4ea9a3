using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using static System.FormattableString;

namespace MultiBeamClean.Tests.UvFits;

/// <summary>One small observation in any form of UVFITS. It shares no code with the product.</summary>
internal sealed record UvFile
{
    public const double DayMjd = 60000;
    public const int RowCount = 24;

    private static readonly (int A, int B)[] Pairs = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

    public int Bitpix { get; init; } = -32;

    public string Suffix { get; init; } = "";

    public int DateCount { get; init; } = 2;

    /// <summary>256, 2048, mixed or antennas.</summary>
    public string Baselines { get; init; } = "256";

    public int[] Numbers { get; init; } = [1, 2, 3, 4];

    public string[] Axes { get; init; } = ["COMPLEX", "STOKES", "FREQ", "IF", "RA", "DEC"];

    public bool Descends { get; init; }

    public int ReferenceChannel { get; init; } = 1;

    public int FirstProduct { get; init; } = -1;

    public bool HasSubarrays { get; init; }

    public bool HasTwoSources { get; init; }

    public bool IsGzipped { get; init; }

    /// <summary>Adds an autocorrelation, a row of NaN, and a row of nonsense that an FG table flags.</summary>
    public bool HasBadRows { get; init; }

    public byte[] MoreTables { get; init; } = [];

    /// <summary>Stokes I, in order of row and frequency. Stokes V is 0.25 throughout.</summary>
    public static List<Sample> Truth => [..
        from row in Enumerable.Range(0, RowCount)
        from channel in Enumerable.Range(0, 6)
        let hz = FrequencyHz(channel)
        select new Sample(Seconds(row, 0) * hz, Seconds(row, 1) * hz, Seconds(row, 2) * hz, DayMjd + Days(row), hz, new ComplexFloat(Real(row, channel), Imaginary(row, channel)), 3)];

    public static byte[] Header(params (string Key, object Value)[] cards) => Pad(
        Encoding.ASCII.GetBytes(string.Concat(cards.Select(card => (card.Value switch
        {
            string text => $"{card.Key,-8}= '{text,-8}'",
            bool => $"{card.Key,-8}= {"T",20}",
            _ => Invariant($"{card.Key,-8}= {card.Value,20}"),
        }).PadRight(80))) + "END"),
        32);

    public static byte[] Table(string name, int version, params (string Name, string Form, object[] Values)[] columns) => Table(name, version, 1, columns);

    public static byte[] Table(string name, int version, int rowCount, params (string Name, string Form, object[] Values)[] columns)
    {
        byte[] data = [.. from row in Enumerable.Range(0, rowCount) from column in columns from value in column.Values.Chunk(column.Values.Length / rowCount).ElementAt(row) from part in Bytes(value) select part];
        return [.. Header([
            ("XTENSION", "BINTABLE"), ("BITPIX", 8), ("NAXIS", 2), ("NAXIS1", data.Length / rowCount), ("NAXIS2", rowCount), ("PCOUNT", 0), ("GCOUNT", 1), ("TFIELDS", columns.Length), ("EXTNAME", name), ("EXTVER", version),
            .. columns.SelectMany((column, at) => new (string, object)[] { ($"TTYPE{at + 1}", column.Name), ($"TFORM{at + 1}", column.Form) })]), .. Pad(data, 0)];
    }

    public static byte[] Flags(int antenna, float startDays, float endDays, int band, int firstChannel, int lastChannel, byte products) => Table(
        "AIPS FG", 1, ("SOURCE", "1J", [0]), ("SUBARRAY", "1J", [0]), ("FREQ ID", "1J", [-1]), ("ANTS", "2J", [antenna, 0]), ("TIME RANGE", "2E", [startDays, endDays]),
        ("IFS", "2J", [band, band]), ("CHANS", "2J", [firstChannel, lastChannel]), ("PFLAGS", "4X", [products]));

    public string Save(string path)
    {
        using Stream stream = IsGzipped ? new GZipStream(File.Create(path), CompressionLevel.Fastest) : File.Create(path);
        stream.Write(ToBytes());
        return path;
    }

    public byte[] ToBytes()
    {
        bool hasIfs = Axes.Contains("IF") || Axes.Contains("");
        int channelCount = hasIfs ? 3 : 6;
        double stepHz = Descends ? -1e6 : 1e6, referenceHz = FrequencyHz(Descends ? channelCount - 1 : 0) + ((ReferenceChannel - 1) * stepHz);
        int Length(string axis) => axis switch { "COMPLEX" => 3, "STOKES" => 2, "FREQ" => channelCount, "IF" or "" => 2, _ => 1 };
        List<(string Name, double Scale, double Zero, Func<int, double> Value)> parameters =
        [
            .. "UVW".Select((letter, axis) => ($"{letter}{letter}{Suffix}", 1e-7, -5e-6, (Func<int, double>)(row => (Seconds(row, axis) + 5e-6) / 1e-7))),
            ("DATE", 1.0 / 64, DayMjd + 2400000.5, row => DateCount == 1 ? Days(row) * 64 : 8),
        ];
        int Number(int row, bool second) => Numbers[row == RowCount ? 0 : second ? Pairs[row % 6].B : Pairs[row % 6].A];
        if (DateCount == 2)
        {
            parameters.Add(("DATE", 1.0 / 64, 0, row => (Days(row) * 64) - 8));
        }

        parameters.AddRange(Baselines == "antennas"
            ? [("ANTENNA1", 1, 0, row => Number(row, false)), ("ANTENNA2", 1, 0, row => Number(row, true))]
            : [("BASELINE", 1, 0, row => (Baselines == "2048" || (Baselines == "mixed" && row % 2 == 0) ? 65536 + (2048 * Number(row, false)) : 256 * Number(row, false)) + Number(row, true) + (HasSubarrays && row >= 12 ? 0.01 : 0))]);
        if (HasTwoSources)
        {
            parameters.Add(("SOURCE", 1, 0, row => row < RowCount ? 7 : 2));
        }

        int[] rows = HasTwoSources ? [.. Enumerable.Range(0, RowCount).SelectMany(row => new[] { row, row + 30 })] : [.. Enumerable.Range(0, RowCount + (HasBadRows ? 3 : 0))];
        List<byte> data = [];
        foreach (int row in rows)
        {
            data.AddRange(parameters.SelectMany(parameter => Store(parameter.Value(row))));
            for (int element = 0; element < 36; element++)
            {
                int IndexOn(string axis) => Axes.Contains(axis) ? element / Axes.TakeWhile(name => name != axis).Aggregate(1, (stride, name) => stride * Length(name)) % Length(axis) : 0;
                int channel = (3 * (IndexOn("IF") + IndexOn(""))) + (Descends ? channelCount - 1 - IndexOn("FREQ") : IndexOn("FREQ")), hand = IndexOn("STOKES");
                double value = IndexOn("COMPLEX") switch { 0 => row == RowCount + 1 ? double.NaN : Real(row, channel) + (hand == 0 ? 0.25 : -0.25), 1 => Imaginary(row, channel), _ => hand == 0 ? 1 : 3 };
                data.AddRange(Store((value + 4) * 8));
            }
        }

        byte[] Antennas(int version) => Table("AIPS AN", version, 4, ("ANNAME", "8A", [.. Numbers.Select(number => $"S{version}A{number}")]), ("NOSTA", "1J", [.. Numbers.Cast<object>()]));
        return
        [
            .. Header([
                ("SIMPLE", true), ("BITPIX", Bitpix), ("NAXIS", Axes.Length + 1), ("NAXIS1", 0), .. Axes.Select((axis, at) => ($"NAXIS{at + 2}", (object)Length(axis))),
                ("GROUPS", true), ("PCOUNT", parameters.Count), ("GCOUNT", rows.Length), ("BSCALE", 0.125), ("BZERO", -4), ("OBJECT", "Target"), ("DATE-OBS", "2023-02-25"),
                .. Axes.SelectMany((axis, at) => new (string, object)[]
                {
                    ($"CTYPE{at + 2}", axis), ($"CRPIX{at + 2}", axis == "FREQ" ? ReferenceChannel : 1), ($"CDELT{at + 2}", axis == "FREQ" ? stepHz : axis == "STOKES" ? -1 : 1),
                    ($"CRVAL{at + 2}", axis switch { "FREQ" => referenceHz, "STOKES" => FirstProduct, "RA" when !HasTwoSources => 150, "DEC" when !HasTwoSources => 40, _ => 1 }),
                }),
                .. parameters.SelectMany((parameter, at) => new (string, object)[] { ($"PTYPE{at + 1}", parameter.Name), ($"PSCAL{at + 1}", parameter.Scale), ($"PZERO{at + 1}", parameter.Zero) })]),
            .. Pad([.. data], 0),
            .. Antennas(1),
            .. HasSubarrays ? Antennas(2) : [],
            .. hasIfs ? Table("AIPS FQ", 1, ("FRQSEL", "1J", [1]), ("IF FREQ", "2D", [0.0, 3e6]), ("CH WIDTH", "2E", [(float)stepHz, (float)stepHz])) : [],
            .. HasTwoSources ? Table("AIPS SU", 1, 3, ("ID. NO.", "1J", [2, 5, 7]), ("SOURCE", "8A", ["Cal", "Unused", "Target"]), ("RAEPO", "1D", [10.0, 20.0, 150.0]), ("DECEPO", "1D", [1.0, 2.0, 40.0])) : [],
            .. HasBadRows ? Flags(4, (float)Days(RowCount), 9, 0, 1, 0, 0xF0) : [],
            .. MoreTables,
        ];
    }

    // The last quarter of the rows follows a gap.
    private static double Days(int row) => (10 + (row / 6) + (row >= 18 ? 10 : 0)) / 64.0;

    private static double FrequencyHz(int channel) => 1.4e9 + (channel * 1e6);

    private static double Seconds(int row, int axis) => ((((row * 37) + (axis * 23)) % 101) - 50) * 1e-7;

    private static float Real(int row, int channel) => (((row * 5) + (channel * 3)) % 17) / 8f;

    private static float Imaginary(int row, int channel) => ((((row * 3) + (channel * 7)) % 19) - 9) / 8f;

    private static byte[] Pad(byte[] bytes, byte filler) => [.. bytes, .. Enumerable.Repeat(filler, (2880 - (bytes.Length % 2880)) % 2880)];

    private static byte[] Bytes(object value) => value switch
    {
        string text => Encoding.ASCII.GetBytes(text.PadRight(8)),
        byte one => [one],
        short number => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(number)),
        int number => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(number)),
        long number => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(number)),
        float number => Bytes(BitConverter.SingleToInt32Bits(number)),
        _ => Bytes(BitConverter.DoubleToInt64Bits((double)value)),
    };

    private byte[] Store(double value) => Bitpix switch
    {
        8 => Bytes((byte)Math.Round(value)),
        16 => Bytes((short)Math.Round(value)),
        32 => Bytes((int)Math.Round(value)),
        64 => Bytes((long)Math.Round(value)),
        -32 => Bytes((float)value),
        _ => Bytes(value),
    };
}
