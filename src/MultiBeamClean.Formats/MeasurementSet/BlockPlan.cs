using System.Runtime.CompilerServices;
using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>
/// Where the rows of one block lie: all are of one field and one data description. Its ranges may take in rows of others,
/// which are told apart again at each read, so that the index stays small however the rows are mixed.
/// </summary>
internal sealed class BlockPlan(int fieldNumber, int description)
{
    public const int MostRangeRows = 1 << 16;

    private const int MostGapRows = 1024;

    public int Field => fieldNumber;

    public int Description => description;

    public int RowCount { get; private set; }

    public List<RowRange> Ranges { get; } = new(1);

    /// <summary>The values of STATE_ID among its rows.</summary>
    public HashSet<int> States { get; } = [];

    /// <summary>Plans the blocks of every field in one pass, in the order of their first rows.</summary>
    /// <param name="rowsPerBlock">Takes the numbers of a field and a data description.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<BlockPlan> Make(MainColumns columns, long rowCount, Func<int, int, int> rowsPerBlock, Job job)
    {
        List<BlockPlan> plans = [];
        Dictionary<long, (BlockPlan Plan, int MostRows)> filling = [];
        using var files = new OpenFiles();
        using Rented<int> fieldBuffer = new(MostRangeRows), descriptionBuffer = new(MostRangeRows),
            stateBuffer = new(MostRangeRows);
        for (long first = 0; first < rowCount; first += MostRangeRows)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            job.Progress("Indexing rows", (double)first / rowCount);
            int count = (int)Math.Min(MostRangeRows, rowCount - first);
            Span<int> fields = fieldBuffer.Span[..count], descriptions = descriptionBuffer.Span[..count];
            columns.Field.Read(files, first, CellShape.Scalar, fields);
            columns.Description.Read(files, first, CellShape.Scalar, descriptions);
            Span<int> states = stateBuffer.Span[..count];
            states.Fill(-1);
            columns.State?.Read(files, first, CellShape.Scalar, states);
            for (int row = 0; row < count;)
            {
                (int field, int description) = (fields[row], descriptions[row]);
                long key = ((long)field << 32) | (uint)description;
                if (!filling.TryGetValue(key, out (BlockPlan Plan, int MostRows) open) || open.Plan.RowCount == open.MostRows)
                {
                    filling[key] = open = (new BlockPlan(field, description), open.Plan is null ? rowsPerBlock(field, description) : open.MostRows);
                    plans.Add(open.Plan);
                }

                int end = row + 1, limit = Math.Min(count, row + open.MostRows - open.Plan.RowCount);
                while (end < limit && fields[end] == field && descriptions[end] == description
                    && states[end] == states[row])
                {
                    end++;
                }

                open.Plan.Add(first + row, end - row);
                open.Plan.States.Add(states[row]);
                row = end;
            }
        }

        return plans;
    }

    private void Add(long first, int count)
    {
        RowCount += count;
        if (Ranges is [.., var last] && first - last.End <= MostGapRows && first + count - last.First <= MostRangeRows)
        {
            Ranges[^1] = new RowRange(last.First, (int)(first + count - last.First), last.IsMixed || first > last.End);
        }
        else
        {
            Ranges.Add(new RowRange(first, count, IsMixed: false));
        }
    }
}

/// <param name="IsMixed">Some of its rows belong to other blocks.</param>
internal readonly record struct RowRange(long First, int Count, bool IsMixed)
{
    public long End => First + Count;
}
