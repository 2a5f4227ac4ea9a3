using System.Numerics;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Tests.Visibilities;

/// <summary>Threads that stand in for the ranks of a job.</summary>
internal sealed class ThreadGroup(int rank, Barrier barrier, Array[] offered) : IProcessGroup
{
    public int Rank => rank;

    public int Size => offered.Length;

    public static async Task<T[]> Run<T>(int size, Func<IProcessGroup, T> work)
    {
        using var barrier = new Barrier(size);
        var offered = new Array[size];
        return await Task.WhenAll(Enumerable.Range(0, size).Select(rank => Task.Factory.StartNew(
            () => work(new ThreadGroup(rank, barrier, offered)), default, TaskCreationOptions.LongRunning,
                TaskScheduler.Default)));
    }

    public void Sum(Span<float> values) => Add(values);

    public void Sum(Span<double> values) => Add(values);

    private void Add<T>(Span<T> values)
        where T : INumber<T>
    {
        offered[rank] = values.ToArray();
        Meet();
        values.Clear();
        foreach (T[] other in offered.Cast<T[]>())
        {
            for (int index = 0; index < values.Length; index++)
            {
                values[index] += other[index];
            }
        }

        Meet();
    }

    private void Meet() => Assert.True(barrier.SignalAndWait(TimeSpan.FromMinutes(2)), "Another rank has failed.");
}
