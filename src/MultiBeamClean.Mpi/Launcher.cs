using System.Globalization;

namespace MultiBeamClean.Mpi;

/// <summary>What the environment says of the program that started this process, and so of the MPI to load.</summary>
/// <param name="Libraries">To be tried in order.</param>
/// <param name="RankCount">The size of the job, if the launcher tells it.</param>
/// <param name="IsPresent">False if nothing suggests an MPI job.</param>
internal sealed record Launcher(IReadOnlyList<string> Libraries, int? RankCount, bool IsPresent)
{
    public const string OverrideVariable = "MULTIBEAMCLEAN_MPI", WaitVariable = "MULTIBEAMCLEAN_MPI_WAIT_SECONDS";

    private const int HydraWaitSeconds = 120;

    private static readonly string[] OpenMpi = OperatingSystem.IsMacOS() ? OnMacOS("libmpi.40.dylib") : ["libmpi.so.40"];
    private static readonly string[] Mpich = OperatingSystem.IsMacOS() ? OnMacOS("libmpi.12.dylib") : ["libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12"];

    /// <summary>How long to wait for the other ranks to start. Hydra alone does not notice one that exits before it has joined.</summary>
    public TimeSpan StartWait { get; private init; } = Timeout.InfiniteTimeSpan;

    public static Launcher Detect(Func<string, string?> variable)
    {
        int? Number(string name) => int.TryParse(variable(name), CultureInfo.InvariantCulture, out int number) ? number : null;
        bool Has(string name) => !string.IsNullOrEmpty(variable(name));
        int? slurmTasks = Number("SLURM_STEP_NUM_TASKS");

        // mpirun and hydra come first, because within a Slurm job they inherit its variables.
        Launcher found = Number("OMPI_COMM_WORLD_SIZE") is { } size ? new(OpenMpi, size, true)
            : Has("MPI_LOCALNRANKS") ? new(Mpich, Number("PMI_SIZE"), true) { StartWait = TimeSpan.FromSeconds(Math.Clamp(Number(WaitVariable) ?? HydraWaitSeconds, 1, 1_000_000)) }
            : Has("PMIX_RANK") ? new([.. OpenMpi, .. Mpich], slurmTasks, true)
            : new([.. Mpich, .. OpenMpi], Number("PMI_SIZE") ?? slurmTasks, Has("PMI_RANK") || Has("PALS_RANKID") || slurmTasks > 1);
        return variable(OverrideVariable) is not { Length: > 0 } wanted ? found : found with
        {
            Libraries = wanted.ToUpperInvariant() switch { "OPENMPI" => OpenMpi, "MPICH" => Mpich, _ => [wanted] },
            IsPresent = true,
        };
    }

    private static string[] OnMacOS(string name) => [name, $"/opt/homebrew/lib/{name}", $"/usr/local/lib/{name}"];
}
