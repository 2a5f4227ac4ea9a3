namespace MultiBeamClean.Visibilities;

/// <summary>One process's share of a source. Blocks are dealt out in turn, and cut into runs of rows if they are too few for that to be fair.</summary>
internal sealed class SharedSource : IVisibilitySource
{
    private const int LeastPiecesEach = 16;

    private readonly IVisibilitySource whole;
    private readonly int piecesInBlock;
    private readonly int[] pieces;

    public SharedSource(IVisibilitySource whole, int rank, int size)
    {
        this.whole = whole;
        piecesInBlock = (int)Math.Min(size, Math.Ceiling((double)LeastPiecesEach * size / Math.Max(1, whole.BlockCount)));

        // Each round starts one process later, so that blocks of alternating sizes, as of two windows, are shared evenly too.
        pieces = [.. Enumerable.Range(0, whole.BlockCount * piecesInBlock).Where(piece => (piece + (piece / size)) % size == rank)];
    }

    private SharedSource(SharedSource like, IVisibilitySource whole) =>
        (this.whole, piecesInBlock, pieces) = (whole, like.piecesInBlock, like.pieces);

    public Observation Observation => whole.Observation;

    public int BlockCount => pieces.Length;

    /// <summary>The set of which each process holds its share. All must have opened the same source.</summary>
    public static VisibilitySet Share(IVisibilitySource source, IProcessGroup processes, Job job) =>
        ShareSiblings([source], processes, job)[0];

    public static VisibilitySet[] ShareSiblings(
        IReadOnlyList<IVisibilitySource> sources, IProcessGroup processes, Job job)
    {
        IVisibilitySource source = sources[0];
        Observation observation = source.Observation;
        double[] own =
            [sources.Count, source.BlockCount, observation.Origins.Count, observation.Antennas.Count,
            observation.Layouts.Sum(layout => layout.FrequenciesHz.Sum()), observation.PhaseCentre.RaDegrees,
            (int)observation.Stokes];
        return processes.Gather(own).Chunk(own.Length).All(other => other.SequenceEqual(own))
            ? VisibilitySet.CreateSiblings(
                processes.Size == 1
                    ? sources
                    : [.. sources.Select(one => new SharedSource(one, processes.Rank, processes.Size))], job, processes)
            : throw new MultiBeamCleanException(
                "RanksDiffer", $"{string.Join(", ", observation.Origins)}: the ranks of this job opened different data. Give each the same files; -Distributed shares out the rows.");
    }

    public IVisibilitySource? Product(Correlation product) =>
        whole.Product(product) is { } own ? new SharedSource(this, own) : null;

    public VisibilityBlock ReadBlock(int index)
    {
        (int number, int piece) = Math.DivRem(pieces[index], piecesInBlock);
        VisibilityBlock block = whole.ReadBlock(number);
        if (piecesInBlock == 1)
        {
            return block;
        }

        int RowOf(int part) => (int)((long)block.Rows.Length * part / piecesInBlock);
        int channels = block.Values.Length / Math.Max(1, block.Rows.Length);
        Range rows = RowOf(piece)..RowOf(piece + 1), samples = (RowOf(piece) * channels)..(RowOf(piece + 1) * channels);
        return new VisibilityBlock(block.LayoutIndex, block.Rows[rows], block.Values[samples], block.Weights[samples])
        {
            NonFiniteCount = piece == 0 ? block.NonFiniteCount : 0,
            AutocorrelationCount = piece == 0 ? block.AutocorrelationCount : 0,
        };
    }
}
