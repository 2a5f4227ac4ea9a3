using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Measurement;

/// <summary>
/// Some rows of one integration and one channel layout, for direct sums. Rows lie in the lanes, in groups of eight,
/// and arrays run [group × channels + channel]. A source then has one flux and one position for all of a slice.
/// </summary>
internal sealed unsafe class TimeSlice : IDisposable
{
    public const int MostRows = 256;

    // The arrays of a slice stay in the first-level cache or near it.
    private const int TargetVectors = 512, MostGroups = MostRows / Lanes;

    private readonly NativeBuffer<Floats> memory;
    private readonly SampleChunk chunk;
    private int firstRow;

    public TimeSlice(SampleChunk chunk)
    {
        this.chunk = chunk;
        Capacity = Math.Max(TargetVectors, chunk.WidestRow);
        memory = new NativeBuffer<Floats>((6 * MostGroups) + (3L * Capacity));
        USeconds = (double*)memory.Pointer;
        VSeconds = USeconds + (MostGroups * Lanes);
        WSeconds = VSeconds + (MostGroups * Lanes);
        Real = memory.Pointer + (6 * MostGroups);
        Imaginary = Real + Capacity;
        Weights = Imaginary + Capacity;
    }

    public SampleChunk Chunk => chunk;

    /// <summary>The most vectors that an array of a slice holds.</summary>
    public int Capacity { get; }

    public int Time { get; private set; }

    public int FirstChannel { get; private set; }

    public int ChannelCount { get; private set; }

    public int RowCount { get; private set; }

    public int GroupCount => (RowCount + Lanes - 1) / Lanes;

    public int VectorCount => GroupCount * ChannelCount;

    public double* USeconds { get; }

    public double* VSeconds { get; }

    public double* WSeconds { get; }

    public Floats* Real { get; }

    public Floats* Imaginary { get; }

    /// <summary>Zero for flagged samples, and in the lanes past the last row.</summary>
    public Floats* Weights { get; }

    [MethodImpl(Inline)]
    public static Floats Narrow(double* values) => Vector256.Narrow(Vector256.Load(values), Vector256.Load(values + 4));

    public ref readonly ChunkRow Row(int index) => ref chunk.Rows[chunk.ByTime.Rows[firstRow + index]];

    /// <summary>
    /// Takes each slice of some times in turn, with its coordinates. The caller loads what values it needs.
    /// </summary>
    public void ForEach(Range times, Action visit, CancellationToken cancellation)
    {
        TimeOrder order = chunk.ByTime;
        for (int next = order.Starts[times.Start], end = order.Starts[times.End]; next < end; next += RowCount)
        {
            cancellation.ThrowIfCancellationRequested();
            Take(next, end);
            visit();
        }
    }

    [MethodImpl(Hot)]
    public void Load(ComplexFloat[] values, Floats* real, Floats* imaginary)
    {
        ClearLastGroup(real);
        ClearLastGroup(imaginary);
        for (int index = 0; index < RowCount; index++)
        {
            float* x = Lane(real, index), y = Lane(imaginary, index);
            foreach (ComplexFloat value in values.AsSpan(Row(index).FirstSample, ChannelCount))
            {
                (*x, *y) = (value.Real, value.Imaginary);
                x += Lanes;
                y += Lanes;
            }
        }
    }

    [MethodImpl(Hot)]
    public void LoadWeights(float[] weights)
    {
        ClearLastGroup(Weights);
        for (int index = 0; index < RowCount; index++)
        {
            float* target = Lane(Weights, index);
            foreach (float weight in weights.AsSpan(Row(index).FirstSample, ChannelCount))
            {
                *target = float.MaxNative(weight, 0);
                target += Lanes;
            }
        }
    }

    [MethodImpl(Hot)]
    public void Store(ComplexFloat[] values)
    {
        for (int index = 0; index < RowCount; index++)
        {
            float* x = Lane(Real, index), y = Lane(Imaginary, index);
            foreach (ref ComplexFloat value in values.AsSpan(Row(index).FirstSample, ChannelCount))
            {
                value = new ComplexFloat(*x, *y);
                x += Lanes;
                y += Lanes;
            }
        }
    }

    /// <summary>The first channel of one row in an array of this layout. Its others follow a vector apart.</summary>
    [MethodImpl(Inline)]
    public float* Lane(Floats* array, int index) => (float*)(array + (index / Lanes * ChannelCount)) + (index % Lanes);

    public void Dispose() => memory.Dispose();

    private void ClearLastGroup(Floats* array) =>
        new Span<Floats>(array + VectorCount - ChannelCount, ChannelCount).Clear();

    [MethodImpl(Hot)]
    private void Take(int next, int end)
    {
        firstRow = next;
        (Time, FirstChannel, ChannelCount) = (Row(0).Time, Row(0).FirstChannel, Row(0).ChannelCount);
        int most = Math.Min(end - next, Lanes * Math.Min(MostGroups, Capacity / ChannelCount)), count = 0;
        for (; count < most && Row(count) is var row && row.Time == Time && row.FirstChannel == FirstChannel; count++)
        {
            (USeconds[count], VSeconds[count], WSeconds[count]) = (row.USeconds, row.VSeconds, row.WSeconds);
        }

        for (RowCount = count; count % Lanes != 0; count++)
        {
            USeconds[count] = VSeconds[count] = WSeconds[count] = 0;
        }
    }
}
