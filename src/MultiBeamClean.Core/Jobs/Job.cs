using System.Runtime.ExceptionServices;

namespace MultiBeamClean.Jobs;

/// <summary>What a long step may use (threads, memory) and how it talks to whoever started it.</summary>
internal sealed record Job
{
    public static Job Default { get; } = new();

    public CancellationToken Cancellation { get; init; }

    public int ThreadCount { get; init; } = Environment.ProcessorCount;

    /// <summary>The user's bound on the whole process, or null to take a safe share of the machine.</summary>
    public long? MemoryLimitBytes { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    public Action<string> Verbose { get; init; } = _ => { };

    /// <summary>Takes the name of the step and the fraction of it that is done. Any thread may call it.</summary>
    public Action<string, double> Progress { get; init; } = (_, _) => { };

    /// <summary>Runs <paramref name="body"/> for each index, handing indices out in order as threads come free.</summary>
    public void For(int count, Action<int> body) => For(count, () => 0, (index, _) => body(index));

    /// <summary>The same, with one scratch object for each thread. It is disposed if it can be.</summary>
    public void For<TScratch>(int count, Func<TScratch> newScratch, Action<int, TScratch> body)
    {
        MemoryGuard.Look(this);
        int next = -1;
        ExceptionDispatchInfo? failure = null;
        void Work()
        {
            try
            {
                TScratch scratch = newScratch();
                using var owned = scratch as IDisposable;
                for (int index; failure is null && (index = Interlocked.Increment(ref next)) < count;)
                {
                    Cancellation.ThrowIfCancellationRequested();
                    body(index, scratch);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }
        }

        var others = new Task[Math.Max(0, Math.Min(ThreadCount, count) - 1)];
        for (int thread = 0; thread < others.Length; thread++)
        {
            others[thread] = Task.Run(Work);
        }

        Work();
        Task.WaitAll(others);
        failure?.Throw();
    }
}
