namespace MultiBeamClean.Jobs;

/// <summary>Turns the user's limit, or the machine's, into the bytes a job may plan with.</summary>
internal static class MemoryBudget
{
    private const double SafeShare = 0.7;

    public static long LimitBytes(Job job) => job.MemoryLimitBytes ?? (long)(SafeShare * AvailableBytes());

    /// <summary>Refuses, before any work is done, a step that cannot fit.</summary>
    public static void Require(Job job, double neededBytes, string step, string remedy)
    {
        long limitBytes = LimitBytes(job);
        if (neededBytes > limitBytes)
        {
            throw new MultiBeamCleanException(
                "NotEnoughMemory",
                $"{step} needs about {Describe(neededBytes)} of memory, and the limit is {Describe(limitBytes)}. {remedy}");
        }
    }

    /// <summary>Hands large arrays that have just been dropped back to the system, if the limit is near enough to matter.</summary>
    public static void Reclaim(Job job, long wantedBytes)
    {
        if (Environment.WorkingSet + wantedBytes > LimitBytes(job))
        {
            HandBack();
        }
    }

    public static void HandBack() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    public static string Describe(double bytes) =>
        bytes >= 1L << 30 ? Invariant($"{bytes / (1L << 30):0.0} GB") : Invariant($"{bytes / (1 << 20):0} MB");

    // The runtime's total already honours container limits.
    private static long AvailableBytes()
    {
        GCMemoryInfo memory = GC.GetGCMemoryInfo();
        long usedByOthers = Math.Max(0, memory.MemoryLoadBytes - Environment.WorkingSet);
        return Math.Max(memory.TotalAvailableMemoryBytes / 4, memory.TotalAvailableMemoryBytes - usedByOthers);
    }
}
