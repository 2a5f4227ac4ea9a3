using System.Runtime.InteropServices;

namespace MultiBeamClean.Numerics;

/// <summary>
/// Gridding strides through hundreds of megabytes, and with 4 kB pages much of its time goes on looking up addresses.
/// Linux gives 2 MB pages to memory that asks before it is first touched; elsewhere this does nothing.
/// </summary>
internal static unsafe class HugePages
{
    private const long PageBytes = 2 << 20;
    private const int AdviseHugePages = 14;

    private static readonly delegate* unmanaged<nint, nuint, int, int> Advise =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address) ? (delegate* unmanaged<nint, nuint, int, int>)address : null;

    public static void Request(void* start, long bytes)
    {
        long first = ((long)start + PageBytes - 1) & -PageBytes, end = ((long)start + bytes) & -PageBytes;
        if (Advise != null && end > first)
        {
            // A refusal only means ordinary pages.
            _ = Advise((nint)first, (nuint)(end - first), AdviseHugePages);
        }
    }

    public static T[] Uninitialised<T>(int count)
        where T : unmanaged => Advised(GC.AllocateUninitializedArray<T>(count));

    public static T[] Zeroed<T>(long count)
        where T : unmanaged => Advised(new T[count]);

    private static T[] Advised<T>(T[] array)
        where T : unmanaged
    {
        fixed (T* start = array)
        {
            Request(start, array.LongLength * sizeof(T));
        }

        return array;
    }
}
