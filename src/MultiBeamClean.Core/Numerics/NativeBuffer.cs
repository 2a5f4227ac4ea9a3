using System.Runtime.InteropServices;

namespace MultiBeamClean.Numerics;

/// <summary>Zeroed, cache-aligned scratch memory that goes back to the system at once, so that a memory limit can be kept.</summary>
internal sealed unsafe class NativeBuffer<T> : IDisposable
    where T : unmanaged
{
    private const int AlignmentBytes = 64;

    private void* allocation;

    public NativeBuffer(long count)
    {
        // Zeroed pages come free from the system, and those never touched cost nothing.
        allocation = NativeMemory.AllocZeroed((nuint)((count * sizeof(T)) + AlignmentBytes));
        Pointer = (T*)(((nuint)allocation + AlignmentBytes - 1) & ~(nuint)(AlignmentBytes - 1));
        HugePages.Request(Pointer, count * sizeof(T));
    }

    ~NativeBuffer() => NativeMemory.Free(allocation);

    public T* Pointer { get; }

    public void Dispose()
    {
        NativeMemory.Free(allocation);
        allocation = null;
        GC.SuppressFinalize(this);
    }
}
