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
    private const int TargetVectors = 384, MostGroups = MostRows / Lanes;

    private readonly NativeBuffer<Floats> memory;
    private readonly SampleChunk chunk;
    private readonly int[] firstSamples = new int[MostRows];
    private int firstRow;

    public TimeSlice(SampleChunk chunk)
    {
        this.chunk = chunk;

        // Arrays that lie a whole number of pages apart would be mistaken for each other by the processor.
        Capacity = Math.Max(TargetVectors, chunk.WidestRow) | 36;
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

    public ChannelRun[] Runs { get; private set; } = [];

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
        Floats* square = stackalloc Floats[Lanes];
        for (int index = 0, done = 0; index < RowCount; index++)
        {
            if (index % Lanes == 0 && (done = IsContiguous(index) ? ChannelCount & -4 : 0) > 0)
            {
                fixed (ComplexFloat* rows = &values[firstSamples[index]])
                {
                    Floats* a = (Floats*)Lane(real, index), b = (Floats*)Lane(imaginary, index);
                    for (int channel = 0; channel < done; channel += 4, a += 4, b += 4)
                    {
                        Transpose((float*)(rows + channel), 2 * ChannelCount, (float*)square, Lanes);
                        (a[0], a[1], a[2], a[3]) = (square[0], square[2], square[4], square[6]);
                        (b[0], b[1], b[2], b[3]) = (square[1], square[3], square[5], square[7]);
                    }
                }
            }

            float* x = Lane(real, index) + (done * Lanes), y = Lane(imaginary, index) + (done * Lanes);
            foreach (ComplexFloat value in values.AsSpan(firstSamples[index] + done, ChannelCount - done))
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
        for (int index = 0, done = 0; index < RowCount; index++)
        {
            if (index % Lanes == 0 && (done = IsContiguous(index) ? ChannelCount & -Lanes : 0) > 0)
            {
                fixed (float* rows = &weights[firstSamples[index]])
                {
                    for (int channel = 0; channel < done; channel += Lanes)
                    {
                        Transpose(rows + channel, ChannelCount, Lane(Weights, index) + (channel * Lanes), Lanes);
                    }
                }
            }

            float* target = Lane(Weights, index) + (done * Lanes);
            foreach (float weight in weights.AsSpan(firstSamples[index] + done, ChannelCount - done))
            {
                *target = weight;
                target += Lanes;
            }
        }

        for (Floats* weight = Weights, end = weight + VectorCount; weight < end; weight++)
        {
            *weight = Vector256.MaxNative(*weight, Floats.Zero);
        }
    }

    [MethodImpl(Hot)]
    public void Store(ComplexFloat[] values)
    {
        for (int index = 0; index < RowCount; index++)
        {
            float* x = Lane(Real, index), y = Lane(Imaginary, index);
            foreach (ref ComplexFloat value in values.AsSpan(firstSamples[index], ChannelCount))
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

    // Whether a whole group's rows follow each other in the chunk, as they mostly do, and can be turned as a block.
    [MethodImpl(Inline)]
    private bool IsContiguous(int first) => first + Lanes <= RowCount && Vector256.Create(firstSamples, first)
        == Vector256.CreateSequence(firstSamples[first], ChannelCount);

    private void ClearLastGroup(Floats* array) =>
        new Span<Floats>(array + VectorCount - ChannelCount, ChannelCount).Clear();

    [MethodImpl(Hot)]
    private void Take(int next, int end)
    {
        firstRow = next;
        if ((FirstChannel, ChannelCount) != (Row(0).FirstChannel, Row(0).ChannelCount))
        {
            Runs = ChannelRun.Of(chunk.FrequenciesHz.AsSpan(Row(0).FirstChannel, Row(0).ChannelCount));
        }

        (Time, FirstChannel, ChannelCount) = (Row(0).Time, Row(0).FirstChannel, Row(0).ChannelCount);
        int most = Math.Min(end - next, Lanes * Math.Min(MostGroups, Capacity / ChannelCount)), count = 0;
        for (; count < most && Row(count) is var row && row.Time == Time && row.FirstChannel == FirstChannel; count++)
        {
            (USeconds[count], VSeconds[count], WSeconds[count]) = (row.USeconds, row.VSeconds, row.WSeconds);
            firstSamples[count] = row.FirstSample;
        }

        for (RowCount = count; count % Lanes != 0; count++)
        {
            USeconds[count] = VSeconds[count] = WSeconds[count] = 0;
        }
    }
}
