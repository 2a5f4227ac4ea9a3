using System.Numerics;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Instrument;

/// <summary>
/// A set as it would be if both hands of each antenna had the same gain. What that changes in the file's products is
/// added to the set's own samples, so anything that was added to those or taken from them stays.
/// </summary>
internal sealed class BalancedHands : IVisibilitySource
{
    private readonly VisibilitySet set;
    private readonly int[] places;

    // Each hand is an antenna of its own here: all first hands, and then all second ones.
    private readonly GainTable feeds;

    public BalancedHands(VisibilitySet set, HandGains hands)
    {
        (this.set, places) = (set, Baselines.PlacesOf(set.Survey, set.Observation));
        Complex[] Both(Complex[] logs) =>
            [.. logs.Chunk(set.Antennas.Count).SelectMany(all => all.Concat(all.Select(Complex.Negate)))];
        feeds = hands.Table with
        {
            Antennas = [.. hands.Table.Antennas, .. hands.Table.Antennas],
            Logs = Array.ConvertAll(hands.Table.Logs, Both),
        };
        IReadOnlyList<Correlation> held = Observation.Correlations;
        if (HandGains.ParallelOf(Observation) is not null)
        {
            Converter = StokesConverter.Create(held, set.Stokes, "", Job.Default);
            Products = [held[Converter.First], held[Converter.Second]];
            Originals = [.. Products.Select(set.Source.Product).OfType<IVisibilitySource>()];
        }

        if (Originals.Length < 2)
        {
            throw new MultiBeamCleanException("OtherVisibilities", $"{string.Join(", ", set.Origins)}: the result has "
                + "gains for each hand, and these visibilities lack one. Import the files it was cleaned from.");
        }
    }

    public Observation Observation => set.Observation;

    public int BlockCount => set.Source.BlockCount;

    private StokesConverter Converter { get; } = null!;

    private Correlation[] Products { get; } = [];

    private IVisibilitySource[] Originals { get; } = [];

    public IVisibilitySource? Product(Correlation product) =>
        set.Source.Product(product) is { } original ? new BalancedProduct(this, original, product) : null;

    [MethodImpl(Simd.Hot)]
    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = set.Source.ReadBlock(index);
        VisibilityBlock[] raw = Siblings.ReadTogether(Originals, index);
        (ComplexFloat[] first, ComplexFloat[] second) = (Balance(raw[0], Products[0]), Balance(raw[1], Products[1]));
        for (int at = 0; at < first.Length; at++)
        {
            (float a, float b) = (block.Weights[at] > 0 ? raw[0].Weights[at] : 0, raw[1].Weights[at]);
            Converter.Combine(
                Less(first[at], raw[0].Values[at]), a, Less(second[at], raw[1].Values[at]), b, out var change, out _);
            first[at] = new(block.Values[at].Real + change.Real, block.Values[at].Imaginary + change.Imaginary);
        }

        return block with { Values = first };
    }

    private static ComplexFloat Less(ComplexFloat a, ComplexFloat b) => new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(Simd.Hot)]
    private ComplexFloat[] Balance(VisibilityBlock block, Correlation product)
    {
        // Products run RR, RL, LR, LL, and likewise for X and Y.
        (int first, int second) = Math.DivRem((product - Correlation.RR) % 4, 2);
        (int antennaCount, int count) = (set.Antennas.Count, block.Values.Length / Math.Max(1, block.Rows.Length));
        ComplexFloat[] values = [.. block.Values];
        for (int at = 0; at < block.Rows.Length; at++)
        {
            ref readonly VisibilityRow row = ref block.Rows[at];
            if (Array.BinarySearch(set.Survey.TimesMjd, row.TimeMjd) is >= 0 and int time)
            {
                var place = new ChunkRow(0, 0, 0, time, 0, set.Survey.ChannelOffsets[block.LayoutIndex], count,
                    places[row.Antenna1] + (first * antennaCount), places[row.Antenna2] + (second * antennaCount));
                feeds.Apply(place, values.AsSpan(at * count, count), -1);
            }
        }

        return values;
    }

    private sealed class BalancedProduct(BalancedHands hands, IVisibilitySource original, Correlation product)
        : IVisibilitySource
    {
        public Observation Observation => original.Observation;

        public int BlockCount => original.BlockCount;

        public VisibilityBlock ReadBlock(int index)
        {
            VisibilityBlock block = original.ReadBlock(index);
            return block with { Values = hands.Balance(block, product) };
        }
    }
}
