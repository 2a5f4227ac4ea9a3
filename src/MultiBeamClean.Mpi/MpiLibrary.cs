using System.Runtime.InteropServices;

namespace MultiBeamClean.Mpi;

/// <summary>
/// The few calls that are needed, on MPI_COMM_WORLD. Open MPI's handles are the addresses of exported objects and the
/// MPICH ABI's are 32-bit constants; both travel in a register or a stack slot of 64 bits, so one signature serves.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    private const int ThreadSerialized = 2, StatusWords = 8;

    private readonly nint library, world, floatType, doubleType, sum, inPlace;
    private readonly delegate* unmanaged<void*, void*, int, nint, nint, int, nint, nint*, int> reduce;
    private readonly delegate* unmanaged<void*, int, nint, int, nint, nint*, int> broadcast;
    private readonly delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int> gather;
    private readonly delegate* unmanaged<nint*, int*, void*, int> test;

    private MpiLibrary(nint library, string name)
    {
        (this.library, Name) = (library, name);
        (world, floatType, doubleType, sum, inPlace) = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint openWorld)
            ? (openWorld, Export("ompi_mpi_float"), Export("ompi_mpi_double"), Export("ompi_mpi_op_sum"), (nint)1)
            : (0x44000000, 0x4c00040a, 0x4c00080b, 0x58000003, -1);
        reduce = (delegate* unmanaged<void*, void*, int, nint, nint, int, nint, nint*, int>)Export("MPI_Ireduce");
        broadcast = (delegate* unmanaged<void*, int, nint, int, nint, nint*, int>)Export("MPI_Ibcast");
        gather = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int>)Export("MPI_Iallgather");
        test = (delegate* unmanaged<nint*, int*, void*, int>)Export("MPI_Test");
    }

    public string Name { get; }

    public static MpiLibrary Load(IReadOnlyList<string> names)
    {
        // Open MPI and UCX would take over the signals by which .NET raises its exceptions.
        SetNativeDefault("OMPI_MCA_opal_signal"u8, ""u8);
        SetNativeDefault("UCX_ERROR_SIGNALS"u8, ""u8);
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                return new MpiLibrary(library, name);
            }
        }

        throw new MultiBeamCleanException(
            "MpiNotFound",
            $"-Distributed needs MPI, and none of {string.Join(", ", names)} could be loaded. Install Open MPI or MPICH (apt install openmpi-bin, or mpich), or load the cluster's MPI module, "
            + $"and start the script with mpirun or srun. {Launcher.OverrideVariable} may give the library's path.");
    }

    /// <summary>The thread that calls this must be the one that calls <see cref="Finish"/>.</summary>
    public (int Rank, int Size) Start()
    {
        int provided, rank, size;
        Check(((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(null, null, ThreadSerialized, &provided));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(world, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(world, &size));
        return provided >= ThreadSerialized ? (rank, size) : throw new MultiBeamCleanException("MpiFailed", $"{Name}: this MPI was built without MPI_THREAD_SERIALIZED. Use one that has it.");
    }

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    public void Abort(int exitCode) => _ = ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, exitCode);

    /// <summary>Like the next two, this starts the call and gives a request for <see cref="IsDone"/>.</summary>
    public nint SumToFirst(void* values, int count, bool isDouble, bool isFirst)
    {
        nint request = 0;
        Check(reduce(isFirst ? (void*)inPlace : values, isFirst ? values : null, count, isDouble ? doubleType : floatType, sum, 0, world, &request));
        return request;
    }

    public nint CopyFromFirst(void* values, int count, bool isDouble)
    {
        nint request = 0;
        Check(broadcast(values, count, isDouble ? doubleType : floatType, 0, world, &request));
        return request;
    }

    public nint Gather(double* own, int count, double* all)
    {
        nint request = 0;
        Check(gather(own, count, doubleType, all, count, doubleType, world, &request));
        return request;
    }

    public bool IsDone(nint request)
    {
        int done;
        long* status = stackalloc long[StatusWords];
        Check(test(&request, &done, status));
        return done != 0;
    }

    // Environment.SetEnvironmentVariable changes only .NET's own copy.
    private static void SetNativeDefault(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value)
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "setenv", out nint setenv))
        {
            fixed (byte* nameText = (byte[])[.. name, 0], valueText = (byte[])[.. value, 0])
            {
                _ = ((delegate* unmanaged<byte*, byte*, int, int>)setenv)(nameText, valueText, 0);
            }
        }
    }

    private nint Export(string symbol) => NativeLibrary.TryGetExport(library, symbol, out nint address)
        ? address
        : throw new MultiBeamCleanException("MpiNotFound", $"{Name}: this is not an MPI 3 library, as it has no {symbol}. Set {Launcher.OverrideVariable} to the libmpi of Open MPI or MPICH.");

    private void Check(int code)
    {
        if (code != 0)
        {
            throw new MultiBeamCleanException("MpiFailed", Invariant($"{Name}: MPI failed with code {code}. See the launcher's output for the cause."));
        }
    }
}
