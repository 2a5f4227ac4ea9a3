using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>
/// The next few samples of a tile, with the coordinates and kernels that all their terms and planes share. Each stage
/// is a short loop of its own, so that the processor has many cache misses under way at once.
/// </summary>
internal sealed unsafe class SampleBatch : IDisposable
{
    public const int Capacity = 64;
    public const int WeightStride = 2 * WPlanes.MostAtOnce;

    private readonly GridBatch batch;
    private readonly NativeBuffer<Floats> memory = new(Capacity * 18);
    private readonly double* coordinates;
    private readonly float* fractions;
    private readonly int* times, channels;

    public SampleBatch(GridBatch batch)
    {
        this.batch = batch;
        TapsU = memory.Pointer;
        TapsV = TapsU + (2 * Capacity);
        TermFactors = (float*)(TapsV + (2 * Capacity));
        PlaneWeights = TermFactors + (Capacity * TermTable.MostTerms);
        coordinates = (double*)(PlaneWeights + (Capacity * WeightStride));
        fractions = (float*)(coordinates + (3 * Capacity));
        Samples = (int*)(fractions + (2 * Capacity));
        times = Samples + Capacity;
        channels = times + Capacity;
        CellOffsets = channels + Capacity;
        RunEnds = CellOffsets + Capacity;
        for (int at = 0; batch.Terms is { IsConstant: true } terms && at < Capacity * terms.Stride; at++)
        {
            TermFactors[at] = terms.ByTime[at % terms.Stride] * terms.ByChannel[at % terms.Stride];
        }
    }

    public int Count { get; private set; }

    /// <summary>
    /// Whether the taps are complex, with each sample's real and imaginary ones in turn. Such a sample is spread as
    /// two with real taps along u, and <see cref="RunEnds"/> counts those.
    /// </summary>
    public bool IsChirped { get; private set; }

    public int SlotCount => IsChirped ? 2 * Count : Count;

    /// <summary>The planes of the batch in which these samples have weight.</summary>
    public int FirstPlane { get; private set; }

    public int EndPlane { get; private set; }

    /// <summary>Places in the chunk.</summary>
    public int* Samples { get; }

    /// <summary>
    /// Where the grid's row of the first sample starts. A large grid has more cells than an int counts.
    /// </summary>
    public long Origin { get; private set; }

    /// <summary>Of each run's first tap, from <see cref="Origin"/>.</summary>
    public int* CellOffsets { get; }

    /// <summary>Where each run of samples in one cell ends.</summary>
    public int* RunEnds { get; }

    public Floats* TapsU { get; }

    public Floats* TapsV { get; }

    /// <summary>[sample × the table's stride + term].</summary>
    public float* TermFactors { get; }

    public float* PlaneWeights { get; }

    /// <summary>Takes the first few entries of an order, prefetches their data, and says how many it passed.</summary>
    [MethodImpl(Hot)]
    public int Take(ReadOnlySpan<uint> entries, ComplexFloat* data, float* weights)
    {
        int passed = Collect(entries, data, weights);
        (FirstPlane, EndPlane, IsChirped) = (0, 0, false);
        if (Count > 0)
        {
            (double leastW, double greatestW) = Locate();
            FillTaps(greatestW);
            FindRunsAndFactors();
            (int first, int last) = batch.Planes.PlanesOf(leastW, greatestW);
            FirstPlane = Math.Clamp(first - batch.FirstPlane, 0, batch.PlaneCount);
            EndPlane = Math.Clamp(last - batch.FirstPlane, FirstPlane, batch.PlaneCount);
            batch.Planes.FillWeights(
                coordinates + (2 * Capacity), IsChirped ? 0 : Count, batch.FirstPlane, EndPlane, PlaneWeights);
        }

        return passed;
    }

    public void Dispose() => memory.Dispose();

    [MethodImpl(Hot)]
    private int Collect(ReadOnlySpan<uint> left, ComplexFloat* data, float* weights)
    {
        GridLayout layout = batch.Order.Layout;
        (double cellsPerU, double cellsPerV, int channelBits) = (layout.CellsPerU, layout.CellsPerV, batch.Order.ChannelBits);
        (double reachFrom, double reachTo) = batch.Planes.ReachOf(batch.FirstPlane, batch.PlaneCount);
        reachTo = Math.Min(reachTo, batch.Planes.GreatestW);
        uint channelMask = (1u << channelBits) - 1;
        double* uvw = coordinates;
        int* samples = Samples;
        nint taken = 0;
        fixed (uint* entries = left)
        fixed (ChunkRow* rows = batch.Chunk.Rows)
        fixed (double* frequenciesHz = batch.Chunk.FrequenciesHz)
        {
            uint* entry = entries;
            for (uint* last = entries + left.Length; entry < last && taken < Capacity; entry++)
            {
                ChunkRow* row = rows + (*entry >> channelBits), later = rows + (entry[CellOrder.LookAhead] >> channelBits);
                Prefetch(later);
                Prefetch((byte*)(later + 1) - 1);
                int inRow = (int)(*entry & channelMask), sample = row->FirstSample + inRow, channel = row->FirstChannel + inRow;
                double frequencyHz = frequenciesHz[channel], w = row->WSeconds * frequencyHz;
                if (Math.Abs(w) >= reachFrom && Math.Abs(w) <= reachTo)
                {
                    Prefetch(data + sample);
                    Prefetch(weights + sample);
                    samples[taken] = sample;
                    samples[Capacity + taken] = row->Time;
                    samples[(2 * Capacity) + taken] = channel;
                    uvw[taken] = row->USeconds * cellsPerU * frequencyHz;
                    uvw[Capacity + taken] = row->VSeconds * cellsPerV * frequencyHz;
                    uvw[(2 * Capacity) + taken++] = w;
                }
            }

            Count = (int)taken;
            return (int)(entry - entries);
        }
    }

    [MethodImpl(Hot)]
    private (double LeastW, double GreatestW) Locate()
    {
        double* u = coordinates, v = u + Capacity, w = v + Capacity;
        for (int spare = Count; spare % Lanes != 0; spare++)
        {
            w[spare] = w[0];
        }

        GridLayout layout = batch.Order.Layout;
        int firstRow = Floor(u[0]);
        Origin = (long)(firstRow + layout.OriginU) * layout.Plane.Pitch;
        Vector256<double> leastW = Vector256.Create(double.MaxValue), greatestW = default;
        for (int at = 0; at < Count; at += Lanes)
        {
            Vector256<int> cellU = Split(u + at, fractions + at), cellV = Split(v + at, fractions + Capacity + at);
            (((cellU - Vector256.Create(firstRow)) * layout.Plane.Pitch) + cellV).Store(CellOffsets + at);
            Vector256<double> lower = Vector256.Abs(Vector256.Load(w + at)), upper = Vector256.Abs(Vector256.Load(w + at + 4));
            (leastW, greatestW) = (Vector256.MinNative(leastW, Vector256.MinNative(lower, upper)), Vector256.MaxNative(greatestW, Vector256.MaxNative(lower, upper)));
        }

        Vector128<double> least = Vector128.MinNative(leastW.GetLower(), leastW.GetUpper()), greatest = Vector128.MaxNative(greatestW.GetLower(), greatestW.GetUpper());
        return (double.MinNative(least[0], least[1]), double.MaxNative(greatest[0], greatest[1]));
    }

    [MethodImpl(Hot)]
    private void FillTaps(double greatestW)
    {
        if (batch.Planes is WChirp chirp && chirp.OrdersFor(greatestW) is > 1 and int orderCount)
        {
            IsChirped = true;
            chirp.FillTaps(alongU: true, orderCount, fractions, coordinates + (2 * Capacity), Count, TapsU);
            chirp.FillTaps(alongU: false, orderCount, fractions + Capacity, coordinates + (2 * Capacity), Count, TapsV);
            return;
        }

        LaneTable taps = batch.Order.Layout.Kernel.Taps;
        taps.Evaluate(fractions, Count, TapsU, 1);
        taps.Evaluate(fractions + Capacity, Count, TapsV, 1);
    }

    [MethodImpl(Inline)]
    private static Vector256<int> Split(double* cells, float* fractions)
    {
        Vector256<double> lower = Vector256.Load(cells), upper = Vector256.Load(cells + 4), wholeLower = Vector256.Floor(lower), wholeUpper = Vector256.Floor(upper);
        At(fractions) = Vector256.Narrow(lower - wholeLower, upper - wholeUpper);
        return Vector256.ConvertToInt32Native(Vector256.Narrow(wholeLower, wholeUpper));
    }

    // No branch depends on the cells, as none could be predicted.
    [MethodImpl(Hot)]
    private void FindRunsAndFactors()
    {
        (nint count, nint stride) = (Count, batch.Terms.Stride);
        int* runEnds = RunEnds, offsets = CellOffsets;
        (int slots, int previous) = (IsChirped ? 2 : 1, offsets[0]);
        nint run = 0;
        for (int sample = 1; sample < count; sample++)
        {
            int offset = offsets[sample];
            runEnds[run] = sample * slots;
            run += offset != previous ? 1 : 0;
            offsets[run] = previous = offset;
        }

        runEnds[run] = SlotCount;
        if (batch.Terms.IsConstant)
        {
            return;
        }

        fixed (float* byTime = batch.Terms.ByTime, byChannel = batch.Terms.ByChannel)
        {
            for (nint term = 0; term < stride; term += Lanes)
            {
                float* factors = TermFactors + term;
                for (nint sample = 0; sample < count; sample++, factors += stride)
                {
                    At(factors) = At(byTime + (times[sample] * stride) + term) * At(byChannel + (channels[sample] * stride) + term);
                }
            }
        }
    }
}
