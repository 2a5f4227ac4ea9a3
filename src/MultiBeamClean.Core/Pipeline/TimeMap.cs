using MultiBeamClean.Instrument;
using MultiBeamClean.Noise;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Carries tables from one set's times to another's. Polarisations that are flagged apart need not have all the same
/// integrations: one that the first set lacks takes the nearest gains and weights, and no flags.
/// </summary>
internal sealed class TimeMap(double[] fromMjd, double[] toMjd)
{
    private readonly int[] nearest = Array.ConvertAll(toMjd, mjd =>
    {
        int found = Array.BinarySearch(fromMjd, mjd), after = Math.Min(found < 0 ? ~found : found, fromMjd.Length - 1);
        return after > 0 && mjd - fromMjd[after - 1] < fromMjd[after] - mjd ? after - 1 : after;
    });

    public GainTable? Of(GainTable? gains) => gains is null ? null : gains with
    {
        Logs = Array.ConvertAll(gains.Logs, Rows),
        FluxErrors = Rows(gains.FluxErrors),
        IsSolved = Rows(gains.IsSolved),
    };

    public NoiseModel? Of(NoiseModel? noise) => noise is null ? null : noise with
    {
        Hands = noise.Hands is { } hands ? hands with { Table = Of(hands.Table)! } : null,
        ByTime = Rows(noise.ByTime),
        ByAntennaTime = Rows(noise.ByAntennaTime),
        Flags = FlagTable.Of(
            Runs(noise.Flags, (long)noise.BaselineCount * noise.Windows.Length), SingleProcess.Instance),
    };

    private T[] Rows<T>(T[] table)
    {
        int width = table.Length / fromMjd.Length;
        return [.. nearest.SelectMany(time => table[(time * width)..((time + 1) * width)])];
    }

    private IEnumerable<(long Start, long End)> Runs(FlagTable flags, long keysPerTime)
    {
        foreach ((long start, long end) in flags.Starts.Zip(flags.Ends))
        {
            for (long time = start / keysPerTime; time * keysPerTime < end; time++)
            {
                if (Array.BinarySearch(toMjd, fromMjd[time]) is >= 0 and int target)
                {
                    (long first, long shift) = (time * keysPerTime, (target - time) * keysPerTime);
                    yield return (Math.Max(start, first) + shift, Math.Min(end, first + keysPerTime) + shift);
                }
            }
        }
    }
}
