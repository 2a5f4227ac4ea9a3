using System.Runtime.CompilerServices;

namespace MultiBeamClean.Samples;

/// <summary>
/// The rows of a chunk sorted by time. The sort is stable, so rows of one channel layout stay together.
/// </summary>
internal sealed class TimeOrder
{
    [MethodImpl(Simd.Hot)]
    public TimeOrder(ReadOnlySpan<ChunkRow> rows, int timeCount)
    {
        (Rows, Starts) = (new int[rows.Length], new int[timeCount + 1]);
        foreach (ref readonly ChunkRow row in rows)
        {
            Starts[row.Time + 1]++;
        }

        for (int time = 0; time < timeCount; time++)
        {
            Starts[time + 1] += Starts[time];
        }

        int[] next = [.. Starts];
        for (int row = 0; row < rows.Length; row++)
        {
            Rows[next[rows[row].Time]++] = row;
        }
    }

    public int[] Rows { get; }

    /// <summary>Where each time starts in <see cref="Rows"/>, and then the end.</summary>
    public int[] Starts { get; }

    public ReadOnlySpan<int> At(int time) => Rows.AsSpan(Starts[time]..Starts[time + 1]);
}
