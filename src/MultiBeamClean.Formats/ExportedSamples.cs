using System.Runtime.CompilerServices;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats;

/// <summary>A block in every product. Samples run [(row × channels + channel) × products + product].</summary>
internal sealed record ProductBlock(int LayoutIndex, VisibilityRow[] Rows, ComplexFloat[] Values, float[] Weights);

/// <summary>
/// What an export writes: the products that the set's files held, changed just so far that they give the set's own
/// samples and weights. Where those products are not to be had, it is the set's polarisation alone.
/// </summary>
internal sealed class ExportedSamples
{
    private const long MostBytesWaiting = 512L << 20;

    private readonly VisibilitySet set;
    private readonly IVisibilitySource[]? originals;
    private readonly StokesConverter converter;
    private readonly Job job;

    public ExportedSamples(VisibilitySet set, Job job)
    {
        if (set.Processes.Size > 1)
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", "These visibilities are shared among processes, so none "
                + "of them can write the whole set. Import them without -Distributed to export them.");
        }

        (this.set, this.job) = (set, set.WithLimit(job));
        IReadOnlyList<Correlation> held = set.Observation.Correlations;
        HasLinearFeeds = set.Stokes is Stokes.XX or Stokes.YY
            || (held.Count > 0 && held.All(product => product >= Correlation.XX));
        originals = held.Count > 0 && set.Stokes <= Stokes.V ? FindOriginals(held) : null;
        Products = originals is not null ? [.. held]
            : set.Stokes != Stokes.I ? [Enum.Parse<Correlation>($"{set.Stokes}")]
            : HasLinearFeeds ? [Correlation.XX, Correlation.YY] : [Correlation.RR, Correlation.LL];
        HandsAreCopies = set.Observation.HandsAreCopies || (originals is null && set.Stokes == Stokes.I);
        converter = StokesConverter.Create(Products, set.Stokes, "", Job.Default);
    }

    /// <summary>Of one kind of feed, in the order that a Measurement Set has them.</summary>
    public Correlation[] Products { get; }

    public bool HasLinearFeeds { get; }

    public bool HandsAreCopies { get; }

    /// <summary>Whether the rows given out so far have all been in order.</summary>
    public bool IsSorted { get; private set; } = true;

    /// <summary>Rows by time, baseline and layout, as far as memory lets them wait for their turn.</summary>
    /// <param name="numbers">The number that each antenna will have in the file.</param>
    public IEnumerable<(ProductBlock Block, int Row)> Rows(int[] numbers)
    {
        IVisibilitySource source = set.Source;
        var startsMjd = new double[source.BlockCount];
        job.For(source.BlockCount, index =>
        {
            startsMjd[index] = source.ReadBlock(index).Rows.Where(IsBaseline).Select(row => row.TimeMjd)
                .DefaultIfEmpty().Min();
            job.Progress("Ordering visibilities", (index + 1.0) / source.BlockCount);
        });
        int[] order = [.. Enumerable.Range(0, source.BlockCount).OrderBy(index => startsMjd[index])];
        long mostBytes = Math.Min(MostBytesWaiting, MemoryBudget.LimitBytes(job) / 8), waitingBytes = 0;
        PriorityQueue<(ProductBlock Block, int Row), (double Mjd, int, int, int Layout)> waiting = new();
        (double Mjd, int, int, int) last = (double.NegativeInfinity, 0, 0, 0);
        var garbage = new GarbageMeter(job);
        for (int done = 0; done < order.Length; done++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            job.Progress("Writing visibilities", (double)done / order.Length);
            ProductBlock block = Read(order[done]);
            garbage.Discarded(2L * block.Rows.Length * RowBytes(block));
            foreach ((int at, VisibilityRow row) in block.Rows.Index().Where(row => IsBaseline(row.Item)))
            {
                waiting.Enqueue(
                    (block, at), (row.TimeMjd, numbers[row.Antenna1], numbers[row.Antenna2], block.LayoutIndex));
                waitingBytes += RowBytes(block);
            }

            double nextMjd = done + 1 < order.Length && waitingBytes <= mostBytes
                ? startsMjd[order[done + 1]]
                : double.PositiveInfinity;
            while (waiting.TryPeek(out var next, out var key) && key.Mjd < nextMjd)
            {
                (IsSorted, last) = (IsSorted && key.CompareTo(last) >= 0, key);
                waitingBytes -= RowBytes(next.Block);
                yield return waiting.Dequeue();
            }
        }
    }

    // A reader leaves a blank row where the coordinates were unusable.
    private static bool IsBaseline(VisibilityRow row) => row.Antenna1 != row.Antenna2;

    private static long RowBytes(ProductBlock block) =>
        100 + (12L * block.Values.Length / Math.Max(1, block.Rows.Length));

    private static int Family(Correlation product) => ((int)product - 1) / 4;

    private IVisibilitySource[]? FindOriginals(IReadOnlyList<Correlation> held)
    {
        IVisibilitySource[] found = [.. held.Select(set.Source.Product).OfType<IVisibilitySource>()];
        string? cause = found.Length < held.Count ? "an earlier step worked on that alone"
            : held.DistinctBy(Family).Count() > 1 ? "the data are from different kinds of feed"
            : null;
        try
        {
            // A small set is held in memory, and may have outlived its files.
            for (int index = 0; cause is null && set.Source is MemorySource && index < set.Source.BlockCount; index++)
            {
                found[0].ReadBlock(index);
            }
        }
        catch (MultiBeamCleanException fault) when (fault.ErrorId is "FileChanged" or "TruncatedFile" or "FileNotFound")
        {
            cause = "the files have changed since they were imported";
        }

        if (cause is not null && held.Count > 1 && !set.Observation.HandsAreCopies)
        {
            job.Warn($"{string.Join(", ", set.Origins)}: only Stokes {set.Stokes} is written, and not "
                + $"{string.Join(", ", held)}, since {cause}.");
        }

        return cause is null ? found : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ProductBlock Read(int index)
    {
        var blocks = new VisibilityBlock[1 + (originals?.Length ?? 0)];
        job.For(blocks.Length, at => blocks[at] = (at == 0 ? set.Source : originals![at - 1]).ReadBlock(index));
        VisibilityBlock own = blocks[0];
        if (blocks.Any(block => block.Values.Length != own.Values.Length))
        {
            throw new InvalidOperationException("A view gives its products with other rows than its own.");
        }

        int count = Products.Length;
        var values = new ComplexFloat[own.Values.Length * count];
        var weights = new float[values.Length];
        for (int sample = 0, at = 0; sample < own.Values.Length; sample++, at += count)
        {
            if (own.Weights[sample] == 0)
            {
                continue;
            }

            for (int product = 0; product < blocks.Length - 1; product++)
            {
                (values[at + product], weights[at + product]) =
                    (blocks[product + 1].Values[sample], blocks[product + 1].Weights[sample]);
            }

            (int first, int second, float before) =
                (at + converter.First, at + converter.Second, weights[at + converter.First]);
            converter.Impose(own.Values[sample], own.Weights[sample], ref values[first], ref weights[first],
                ref values[second], ref weights[second]);
            for (int other = at; other < at + count && before > 0; other++)
            {
                weights[other] *= other == first || other == second ? 1 : weights[first] / before;
            }
        }

        return new ProductBlock(own.LayoutIndex, own.Rows, values, weights);
    }
}
