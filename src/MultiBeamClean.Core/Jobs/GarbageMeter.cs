namespace MultiBeamClean.Jobs;

/// <summary>Left alone, the collector lets garbage grow as large as the live data, which would break a memory limit.</summary>
internal sealed class GarbageMeter(Job job, long mostBytes = long.MaxValue)
{
    private readonly long allowanceBytes = Math.Clamp(MemoryBudget.LimitBytes(job) / 16, 32L << 20, mostBytes);
    private long pendingBytes;

    public void Discarded(long bytes)
    {
        if (Interlocked.Add(ref pendingBytes, bytes) > allowanceBytes && Interlocked.Exchange(ref pendingBytes, 0) > allowanceBytes)
        {
            GC.Collect();
        }
    }
}
