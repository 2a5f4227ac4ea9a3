namespace MultiBeamClean.Jobs;

/// <summary>
/// The collector keeps the memory that it has freed, in pieces too small for the next image, so a process can grow to
/// several times its live data. Near the limit, this makes it hand them back.
/// </summary>
internal static class MemoryGuard
{
    private const long BytesBetweenLooks = 16L << 20;

    // A step may allocate its grids before the next look, and they get up to a fifth of the limit.
    private const int MarginsInLimit = 5;

    private static long lookedAtBytes, settledBytes;

    public static void Look(Job job)
    {
        long allocatedBytes = GC.GetTotalAllocatedBytes();
        if (allocatedBytes - Volatile.Read(ref lookedAtBytes) < BytesBetweenLooks)
        {
            return;
        }

        Volatile.Write(ref lookedAtBytes, allocatedBytes);
        (long limitBytes, long usedBytes) = (MemoryBudget.LimitBytes(job), Environment.WorkingSet);
        settledBytes = Math.Min(settledBytes, usedBytes);

        // Collecting again is of use only once the process has grown: here, halfway from its live data to the limit.
        long growthBytes = Math.Max(2 * BytesBetweenLooks, Math.Abs(limitBytes - settledBytes) / 2);
        if (usedBytes > Math.Max(limitBytes - (limitBytes / MarginsInLimit), settledBytes + growthBytes))
        {
            MemoryBudget.HandBack();
            settledBytes = Environment.WorkingSet;
        }
    }
}
