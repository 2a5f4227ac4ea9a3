using System.Buffers;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>A buffer from the shared pool, with whatever was last left in it.</summary>
internal readonly struct Rented<T>(int length) : IDisposable
{
    private readonly T[] array = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => array.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(array);
}
