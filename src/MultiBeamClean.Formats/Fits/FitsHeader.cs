using System.Globalization;
using System.Text;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.Fits;

/// <summary>The cards of one HDU that have values, in order. Getters give null for a keyword that is absent.</summary>
/// <param name="origin">The file, for errors.</param>
internal sealed class FitsHeader(string origin = "")
{
    public const int RecordBytes = 2880;

    // Years of AIPS history come to some tens of thousands.
    private const int MostCards = 1_000_000;

    private readonly OrderedDictionary<string, FitsCard> cards = [];

    /// <summary>The HISTORY lines. Only those of random groups are written.</summary>
    public List<string> History { get; } = [];

    public IEnumerable<FitsCard> Cards => cards.Values;

    public FitsCard? this[string keyword] => cards.GetValueOrDefault(keyword);

    /// <summary>Adds or replaces a card. A null value adds nothing.</summary>
    public FitsHeader Set(string keyword, object? value, string comment = "")
    {
        if (!FitsCard.IsKeyword(keyword))
        {
            throw new ArgumentException($"'{keyword}' is not a FITS keyword.", nameof(keyword));
        }

        if (value is not null)
        {
            cards[keyword] = new FitsCard(keyword, value switch { int whole => (long)whole, float number => (double)number, _ => value }, comment);
        }

        return this;
    }

    /// <summary>Adds the cards of another header that this one lacks.</summary>
    public FitsHeader Append(FitsHeader? other)
    {
        foreach (FitsCard card in other?.Cards ?? [])
        {
            cards.TryAdd(card.Keyword, card);
        }

        return this;
    }

    public string? Text(string keyword) => this[keyword] is { } card ? Convert.ToString(card.Value, CultureInfo.InvariantCulture) : null;

    public bool? Flag(string keyword) => this[keyword]?.Value as bool?;

    public double? Number(string keyword) => this[keyword]?.Value switch
    {
        null => null,
        long whole => whole,
        double number => number,
        string text when FitsCard.ParseNumber(text) is { } number => number,
        _ => throw Corrupt($"{keyword} is not a number"),
    };

    public long? Integer(string keyword) => this[keyword]?.Value as long? ?? Number(keyword) switch
    {
        null => null,
        double number when double.IsInteger(number) => (long)number,
        _ => throw Corrupt($"{keyword} is not a whole number"),
    };

    /// <summary>The error for a file that contradicts itself or the standard.</summary>
    public MultiBeamCleanException Corrupt(string cause) =>
        new("CorruptFile", $"{origin}: {cause}. The file is damaged or is not standard FITS; copy or export it again.");

    /// <summary>Reads the header at <paramref name="offset"/>, and moves that to the start of the data.</summary>
    public static FitsHeader Read(FitsInput input, ref long offset, Job job)
    {
        var header = new FitsHeader(input.Path);
        var record = new byte[RecordBytes];
        var continued = new StringBuilder();
        FitsCard? open = null;
        int recordCount = 0;
        while (true)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            if (offset + RecordBytes > input.Length)
            {
                throw new MultiBeamCleanException("TruncatedFile", $"{input.Path}: the file is truncated: it ends inside a header. Copy or download it again.");
            }

            if (++recordCount * (RecordBytes / FitsCard.Length) > MostCards)
            {
                throw header.Corrupt(
                    FormattableString.Invariant($"a header has no END among its first {MostCards:N0} cards"));
            }

            input.Read(offset, record);
            offset += RecordBytes;
            for (int at = 0; at < RecordBytes; at += FitsCard.Length)
            {
                if (record.AsSpan(at, 8).ContainsAnyExceptInRange((byte)' ', (byte)'~'))
                {
                    throw header.Corrupt("a header runs into binary data before its END card");
                }

                var card = FitsCard.Parse(Encoding.Latin1.GetString(record, at, FitsCard.Length));
                if (card is { Keyword: "CONTINUE", Value: string more } && open is not null && continued is [.., '&'])
                {
                    continued.Remove(continued.Length - 1, 1).Append(more);
                    open = open with { Comment = card.Comment };
                    continue;
                }

                if (open is not null)
                {
                    header.cards.TryAdd(open.Keyword, new FitsCard(open.Keyword, open.Value is string ? FitsCard.Unescape(continued.ToString()) : open.Value, FitsCard.Unescape(open.Comment)));
                }

                if (card.Keyword == "END")
                {
                    return header;
                }

                if (card.Keyword == "HISTORY")
                {
                    header.History.Add(card.Comment);
                }

                open = card.Value is null ? null : card;
                continued.Clear().Append(card.Value as string);
            }
        }
    }

    public byte[] ToBytes(IEnumerable<string>? history = null)
    {
        List<string> lines = [.. Cards.SelectMany(card => card.Format())];
        if (lines.Count > cards.Count && !cards.ContainsKey("LONGSTRN"))
        {
            lines.AddRange(new FitsCard("LONGSTRN", "OGIP 1.0", "Long strings run on in CONTINUE cards").Format());
        }

        lines.AddRange((history ?? []).Select(line => $"HISTORY {line}".PadRight(FitsCard.Length)));
        string text = string.Concat(lines) + "END";
        return Encoding.ASCII.GetBytes(text.PadRight((int)Padded(text.Length)));
    }

    public static long Padded(long byteCount) => (byteCount + RecordBytes - 1) / RecordBytes * RecordBytes;
}
