namespace MultiBeamClean.Mpi;

/// <summary>This process's place in an MPI job, from the first -Distributed until the process exits.</summary>
internal sealed class MpiJob
{
    private static readonly Lock Gate = new();

    private MpiJob(MpiWorld world)
    {
        World = world;

        // A launcher that binds ranks to their own cores has already shared those out.
        int Sharing(string what) => world.Gather([MpiWorld.KeyOf(what)]).Count(key => key == MpiWorld.KeyOf(what));
        int onNode = Sharing(Environment.MachineName), onCores = Sharing(Environment.MachineName + AllowedCores());

        // All take the least, since the size of a batch can change the last bits of a sum.
        ThreadCount = (int)world.Min(Math.Max(1, Environment.ProcessorCount / onCores));
        MemoryLimitBytes = (long)world.Min(MemoryBudget.LimitBytes(Job.Default) / onNode);
    }

    /// <summary>Null unless this process is a rank of a job.</summary>
    public static MpiJob? Current { get; private set; }

    public MpiWorld World { get; }

    /// <summary>This rank's share of its node, like <see cref="MemoryLimitBytes"/>.</summary>
    public int ThreadCount { get; }

    public long MemoryLimitBytes { get; }

    /// <summary>Starts MPI, once. Gives null if MPI is installed but no launcher started this process.</summary>
    public static MpiJob? Join()
    {
        lock (Gate)
        {
            if (Current is null)
            {
                var launcher = Launcher.Detect(Environment.GetEnvironmentVariable);
                var library = MpiLibrary.Load(launcher.Libraries);
                Current = launcher.IsPresent ? new MpiJob(Start(library, launcher)) : null;
            }

            return Current;
        }
    }

    private static MpiWorld Start(MpiLibrary library, Launcher launcher)
    {
        var started = new TaskCompletionSource<(int Rank, int Size)>();
        var ending = new TaskCompletionSource();
        var owner = new Thread(() =>
        {
            try
            {
                started.SetResult(library.Start());
            }
            catch (MultiBeamCleanException exception)
            {
                started.SetException(exception);
                return;
            }

            ending.Task.Wait();
            library.Finish();
        })
        { IsBackground = true, Name = "MPI" };
        owner.Start();
        if (Task.WaitAny([started.Task], launcher.StartWait) < 0)
        {
            Console.Error.WriteLine(Invariant(
                $"MultiBeamClean: some rank has not reached -Distributed after {launcher.StartWait.TotalSeconds} s. Look above for its error; if it is only slow, raise {Launcher.WaitVariable}."));
            System.Diagnostics.Process.GetCurrentProcess().Kill();
        }

        (int rank, int size) = started.Task.GetAwaiter().GetResult();
        var world = new MpiWorld(library, rank, size);
        if (launcher.RankCount is { } expected && expected != size)
        {
            world.Abort(Invariant(
                $"{expected} processes were started, but {library.Name} joins {size}. Use the launcher of that MPI (srun needs --mpi=pmix or --mpi=pmi2), or name the right library in {Launcher.OverrideVariable}."));
        }

        AppDomain.CurrentDomain.ProcessExit += (_, _) =>
        {
            if (Environment.ExitCode != 0 && size > 1)
            {
                world.Abort(Invariant($"the script ended with exit code {Environment.ExitCode}, which ends the job."), Environment.ExitCode);
            }

            world.AwaitEnd();
            ending.SetResult();
            owner.Join();
        };
        return world;
    }

    private static string? AllowedCores()
    {
        const string Status = "/proc/self/status";
        return File.Exists(Status) ? File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal)) : null;
    }
}
