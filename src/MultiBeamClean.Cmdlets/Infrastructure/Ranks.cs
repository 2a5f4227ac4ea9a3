using MultiBeamClean.Formats;
using MultiBeamClean.Jobs;
using MultiBeamClean.Mpi;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>What cmdlets do differently once this process is one rank of several. Otherwise each of these is the plain thing.</summary>
internal static class Ranks
{
    /// <summary>Whether this process shows warnings and progress.</summary>
    public static bool Speaks => World is not { Rank: > 0 };

    private static MpiWorld? World => MpiJob.Current?.World is { Size: > 1 } world ? world : null;

    /// <summary>Call it before any file is opened, so that a fault there ends the other ranks too.</summary>
    public static void Join(Job job)
    {
        if (MpiJob.Join() is null)
        {
            job.Warn("No MPI launcher started this process, so it takes all the data itself. To share them, run: mpirun -n 4 pwsh job.ps1");
        }
    }

    public static VisibilitySet MakeSet(IVisibilitySource source, bool distributed, Job job) => distributed && MpiJob.Current is { } mpi
        ? SharedSource.Share(source, mpi.World, job with { MemoryLimitBytes = job.MemoryLimitBytes ?? mpi.MemoryLimitBytes })
        : VisibilitySet.Create(source, job);

    public static Job WithThreadShare(Job job) => job with { ThreadCount = MpiJob.Current?.ThreadCount ?? job.ThreadCount };

    /// <summary>The early check of an output. Ranks leave it to the one that writes, whose new file they might otherwise find.</summary>
    public static void CheckTarget(string path, bool overwrite) => OutputFiles.CheckTarget(path, overwrite || World is not null);

    /// <summary>Work that needs all ranks must be done before this, and not within <paramref name="write"/>.</summary>
    public static void WriteOnce(string path, Action write)
    {
        if (World is { } world)
        {
            world.WriteOnce(path, write);
        }
        else
        {
            write();
        }
    }

    public static void WriteFile(string path, bool overwrite, Action<Stream> write) => WriteOnce(path, () => OutputFiles.WriteOne(path, overwrite, write));

    /// <summary>A script goes on after an error, and this rank would then be out of step with the others.</summary>
    public static void EndJobIfShared(string message) => World?.Abort(message);

    public static void Stop() => World?.Stop();
}
