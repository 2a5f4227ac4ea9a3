using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>The grids that are in memory together, as [term][plane], and the samples that go with them.</summary>
internal sealed record GridBatch(SampleChunk Chunk, CellOrder Order, TermTable Terms, WPlanes Planes,
    int FirstPlane, int PlaneCount, NativeBuffer<float> Grids)
{
    /// <summary>1 for each row at whose time some term is not zero. Null stands for all.</summary>
    public byte[]? UsedRows { get; init; }
}

/// <summary>Spreads the samples of a tile onto the grids, or gathers them back, a batch at a time.</summary>
internal sealed unsafe class TileWorker : IDisposable
{
    private const int Capacity = SampleBatch.Capacity;

    private readonly GridBatch batch;
    private readonly SampleBatch samples;
    private readonly NativeBuffer<Floats> memory = new(Capacity * (2 + (2 * WPlanes.MostAtOnce)));
    private readonly Floats* termTaps;
    private readonly ComplexLanes* planeLanes;
    private readonly nint pitch, imaginaryOffset;
    private uint[] chosen = [];

    public TileWorker(GridBatch batch)
    {
        (this.batch, samples) = (batch, new SampleBatch(batch));
        (pitch, imaginaryOffset) = (batch.Order.Layout.Plane.Pitch, (nint)batch.Order.Layout.Plane.ImaginaryOffset);
        termTaps = memory.Pointer;
        planeLanes = (ComplexLanes*)(termTaps + (2 * Capacity));
    }

    /// <param name="firstBeam">This term and later ones grid the weights alone.</param>
    [MethodImpl(Hot)]
    public void Spread(int tile, ComplexFloat[]? values, int firstBeam, CancellationToken cancellation)
    {
        fixed (ComplexFloat* data = values)
        fixed (float* weights = batch.Chunk.ImagingWeights)
        {
            for (ReadOnlySpan<uint> left = EntriesOf(tile); !left.IsEmpty && !cancellation.IsCancellationRequested;)
            {
                left = left[samples.Take(left, data, weights)..];
                for (int term = 0; term < batch.Terms.Count; term++)
                {
                    if (term == 0 || term == firstBeam)
                    {
                        Weigh(term < firstBeam ? data : null, weights);
                    }

                    ScaleTaps(term);
                    for (int plane = samples.FirstPlane; plane < samples.EndPlane; plane++)
                    {
                        SpreadRuns(GridOf(term, plane), planeLanes + (plane * Capacity));
                    }
                }
            }
        }
    }

    /// <summary>Subtracts the grids' prediction from the values.</summary>
    [MethodImpl(Hot)]
    public void Subtract(int tile, ComplexFloat[] values, CancellationToken cancellation)
    {
        fixed (ComplexFloat* data = values)
        {
            for (ReadOnlySpan<uint> left = EntriesOf(tile); !left.IsEmpty && !cancellation.IsCancellationRequested;)
            {
                left = left[samples.Take(left, data, null)..];
                new Span<ComplexLanes>(planeLanes + (samples.FirstPlane * Capacity), samples.IsChirped ? 2 * Capacity : (samples.EndPlane - samples.FirstPlane) * Capacity).Clear();
                for (int term = 0; term < batch.Terms.Count; term++)
                {
                    ScaleTaps(term);
                    for (int plane = samples.FirstPlane; plane < samples.EndPlane; plane++)
                    {
                        GatherRuns(GridOf(term, plane), planeLanes + (plane * Capacity));
                    }
                }

                if (samples.IsChirped)
                {
                    SubtractChirped(data);
                }
                else
                {
                    SubtractPlanes(data);
                }
            }
        }
    }

    public void Dispose()
    {
        memory.Dispose();
        samples.Dispose();
        ArrayPool<uint>.Shared.Return(chosen);
    }

    // Without those that have no part in this batch, where that is quickly told.
    [MethodImpl(Hot)]
    private ReadOnlySpan<uint> EntriesOf(int tile)
    {
        CellOrder order = batch.Order;
        (int first, int count) = (order.TileStarts[tile], order.TileStarts[tile + 1] - order.TileStarts[tile]);
        count = order.GreatestWs[tile] < batch.Planes.ReachOf(batch.FirstPlane, batch.PlaneCount).Least ? 0 : count;
        if (batch.UsedRows is not { } used || count == 0)
        {
            return order.Entries.AsSpan(first, count);
        }

        (int kept, int bits) = (0, order.ChannelBits);
        if (chosen.Length <= count + CellOrder.LookAhead)
        {
            ArrayPool<uint>.Shared.Return(chosen);
            chosen = ArrayPool<uint>.Shared.Rent(count + CellOrder.LookAhead + 1);
        }

        uint[] entries = chosen;
        foreach (uint entry in order.Entries.AsSpan(first, count))
        {
            entries[kept] = entry;
            kept += used[entry >> bits];
        }

        return entries.AsSpan(0, kept);
    }

    private float* GridOf(int term, int plane) =>
        batch.Grids.Pointer + samples.Origin + (((term * batch.PlaneCount) + plane) * 2 * imaginaryOffset);

    [MethodImpl(Inline)]
    private void Weigh(ComplexFloat* data, float* weights)
    {
        if (samples.IsChirped)
        {
            WeighChirped(data, weights);
        }
        else
        {
            WeighPlanes(data, weights);
        }
    }

    [MethodImpl(Hot)]
    private void WeighPlanes(ComplexFloat* data, float* weights)
    {
        (nint first, nint end, nint total) = (samples.FirstPlane, samples.EndPlane, samples.Count);
        for (nint sample = 0; sample < total; sample++)
        {
            Floats taps = samples.TapsV[sample] * Splat(weights[samples.Samples[sample]]);
            Floats real = data == null ? taps : taps * Splat(data[samples.Samples[sample]].Real);
            Floats imaginary = data == null ? Floats.Zero : taps * Splat(data[samples.Samples[sample]].Imaginary);
            float* weight = samples.PlaneWeights + (sample * SampleBatch.WeightStride);
            ComplexLanes* target = planeLanes + (first * Capacity) + sample;
            for (nint plane = first; plane < end; plane++, target += Capacity)
            {
                Floats cos = Splat(weight[plane]), sin = Splat(weight[WPlanes.MostAtOnce + plane]);
                target->Real = Fma(-imaginary, sin, real * cos);
                target->Imaginary = Fma(real, sin, imaginary * cos);
            }
        }
    }

    [MethodImpl(Hot)]
    private void SubtractPlanes(ComplexFloat* data)
    {
        (nint first, nint end, nint total) = (samples.FirstPlane, samples.EndPlane, samples.Count);
        for (nint sample = 0; sample < total; sample++)
        {
            Floats real = Floats.Zero, imaginary = Floats.Zero;
            float* weight = samples.PlaneWeights + (sample * SampleBatch.WeightStride);
            ComplexLanes* source = planeLanes + (first * Capacity) + sample;
            for (nint plane = first; plane < end; plane++, source += Capacity)
            {
                Floats cos = Splat(weight[plane]), sin = Splat(weight[WPlanes.MostAtOnce + plane]);
                real += Fma(source->Imaginary, sin, source->Real * cos);
                imaginary += Fma(-source->Real, sin, source->Imaginary * cos);
            }

            data[samples.Samples[sample]].Real -= Vector256.Sum(real * samples.TapsV[sample]);
            data[samples.Samples[sample]].Imaginary -= Vector256.Sum(imaginary * samples.TapsV[sample]);
        }
    }

    [MethodImpl(Hot)]
    private void WeighChirped(ComplexFloat* data, float* weights)
    {
        ComplexLanes* taps = (ComplexLanes*)samples.TapsV, target = planeLanes;
        for (int* sample = samples.Samples, end = sample + samples.Count; sample < end; sample++, taps++, target += 2)
        {
            Floats weight = Splat(weights[*sample]);
            Floats real = data == null ? weight : weight * Splat(data[*sample].Real), imaginary = data == null ? Floats.Zero : weight * Splat(data[*sample].Imaginary);
            (real, imaginary) = (Fma(-imaginary, taps->Imaginary, real * taps->Real), Fma(real, taps->Imaginary, imaginary * taps->Real));

            // The second slot goes with the imaginary taps along u, and so is the first times i.
            (target[0].Real, target[0].Imaginary, target[1].Real, target[1].Imaginary) = (real, imaginary, -imaginary, real);
        }
    }

    [MethodImpl(Hot)]
    private void SubtractChirped(ComplexFloat* data)
    {
        ComplexLanes* taps = (ComplexLanes*)samples.TapsV, source = planeLanes;
        for (int* sample = samples.Samples, end = sample + samples.Count; sample < end; sample++, taps++, source += 2)
        {
            Floats real = source[0].Real + source[1].Imaginary, imaginary = source[0].Imaginary - source[1].Real;
            data[*sample].Real -= Vector256.Sum(Fma(imaginary, taps->Imaginary, real * taps->Real));
            data[*sample].Imaginary -= Vector256.Sum(Fma(-real, taps->Imaginary, imaginary * taps->Real));
        }
    }

    [MethodImpl(Hot)]
    private void ScaleTaps(int term)
    {
        // Two slots a turn. The spare one after an odd count is never read.
        (nint second, nint step) = samples.IsChirped ? (0, batch.Terms.Stride) : (batch.Terms.Stride, 2 * batch.Terms.Stride);
        float* factor = samples.TermFactors + term;
        for (Floats* source = samples.TapsU, target = termTaps, end = source + samples.SlotCount; source < end; source += 2, target += 2, factor += step)
        {
            target[0] = source[0] * Splat(*factor);
            target[1] = source[1] * Splat(factor[second]);
        }
    }

    // Four rows of the kernel at a time: eight independent sums are what keeps two multiply-add units busy.
    [MethodImpl(Hot)]
    private void SpreadRuns(float* grid, ComplexLanes* lanes)
    {
        (nint pitch, nint imaginary) = (this.pitch, imaginaryOffset);
        int* runEnd = samples.RunEnds, cellOffset = samples.CellOffsets;
        for (nint start = 0, total = samples.SlotCount; start < total; start = *runEnd++)
        {
            float* cell = grid + *cellOffset++;
            for (nint row = 0; row < GriddingKernel.Support; row += 4)
            {
                Floats r0 = default, r1 = default, r2 = default, r3 = default, i0 = default, i1 = default, i2 = default, i3 = default;
                float* tap = (float*)(termTaps + start) + row;
                ComplexLanes* value = lanes + start, end = lanes + *runEnd;
                do
                {
                    Floats re = value->Real, im = value->Imaginary, t0 = Splat(tap[0]), t1 = Splat(tap[1]), t2 = Splat(tap[2]), t3 = Splat(tap[3]);
                    r0 = Fma(t0, re, r0);
                    i0 = Fma(t0, im, i0);
                    r1 = Fma(t1, re, r1);
                    i1 = Fma(t1, im, i1);
                    r2 = Fma(t2, re, r2);
                    i2 = Fma(t2, im, i2);
                    r3 = Fma(t3, re, r3);
                    i3 = Fma(t3, im, i3);
                    tap += Lanes;
                }
                while (++value < end);

                cell = AddRow(cell, imaginary, r0, i0) + pitch;
                cell = AddRow(cell, imaginary, r1, i1) + pitch;
                cell = AddRow(cell, imaginary, r2, i2) + pitch;
                cell = AddRow(cell, imaginary, r3, i3) + pitch;
            }
        }
    }

    [MethodImpl(Inline)]
    private static float* AddRow(float* cell, nint imaginaryOffset, Floats real, Floats imaginary)
    {
        At(cell) += real;
        At(cell + imaginaryOffset) += imaginary;
        return cell;
    }

    [MethodImpl(Hot)]
    private void GatherRuns(float* grid, ComplexLanes* lanes)
    {
        (nint pitch, nint imaginary) = (this.pitch, imaginaryOffset);
        int* runEnd = samples.RunEnds, cellOffset = samples.CellOffsets;
        for (nint start = 0, total = samples.SlotCount; start < total; start = *runEnd++)
        {
            float* cell = grid + *cellOffset++;
            for (nint row = 0; row < GriddingKernel.Support; row += 4, cell += 4 * pitch)
            {
                Floats r0 = At(cell), r1 = At(cell + pitch), r2 = At(cell + (2 * pitch)), r3 = At(cell + (3 * pitch));
                Floats i0 = At(cell + imaginary), i1 = At(cell + imaginary + pitch), i2 = At(cell + imaginary + (2 * pitch)), i3 = At(cell + imaginary + (3 * pitch));
                float* tap = (float*)(termTaps + start) + row;
                ComplexLanes* value = lanes + start, end = lanes + *runEnd;
                do
                {
                    Floats t0 = Splat(tap[0]), t1 = Splat(tap[1]), t2 = Splat(tap[2]), t3 = Splat(tap[3]);
                    value->Real = Fma(t3, r3, Fma(t2, r2, Fma(t1, r1, Fma(t0, r0, value->Real))));
                    value->Imaginary = Fma(t3, i3, Fma(t2, i2, Fma(t1, i1, Fma(t0, i0, value->Imaginary))));
                    tap += Lanes;
                }
                while (++value < end);
            }
        }
    }
}
