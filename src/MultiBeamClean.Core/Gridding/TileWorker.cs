using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>The grids that are in memory together, as [term][plane], and the samples that go with them.</summary>
internal sealed record GridBatch(SampleChunk Chunk, CellOrder Order, TermTable Terms, WPlanes Planes, int FirstPlane, int PlaneCount, NativeBuffer<float> Grids);

/// <summary>Spreads the samples of a tile onto the grids, or gathers them back, a handful at a time.</summary>
internal sealed unsafe class TileWorker : IDisposable
{
    private const int Capacity = Handful.Capacity;

    private readonly GridBatch batch;
    private readonly Handful handful;
    private readonly NativeBuffer<Floats> memory = new(Capacity * (1 + (2 * WPlanes.MostAtOnce)));
    private readonly Floats* termTaps;
    private readonly ComplexLanes* planeLanes;
    private readonly nint pitch, imaginaryOffset;

    public TileWorker(GridBatch batch)
    {
        (this.batch, handful) = (batch, new Handful(batch));
        (pitch, imaginaryOffset) = (batch.Order.Layout.Plane.Pitch, (nint)batch.Order.Layout.Plane.ImaginaryOffset);
        termTaps = memory.Pointer;
        planeLanes = (ComplexLanes*)(termTaps + Capacity);
    }

    /// <param name="values">Null grids the weights alone, which gives beams.</param>
    [MethodImpl(Hot)]
    public void Spread(int tile, ComplexFloat[]? values, CancellationToken cancellation)
    {
        fixed (ComplexFloat* data = values)
        fixed (float* weights = batch.Chunk.ImagingWeights)
        {
            for (int next = batch.Order.TileStarts[tile], end = batch.Order.TileStarts[tile + 1]; next < end && !cancellation.IsCancellationRequested;)
            {
                next = handful.Take(next, end, data, weights);
                WeighPlanes(data, weights);
                for (int term = 0; term < batch.Terms.Count; term++)
                {
                    ScaleTaps(term);
                    for (int plane = handful.FirstPlane; plane < handful.EndPlane; plane++)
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
            for (int next = batch.Order.TileStarts[tile], end = batch.Order.TileStarts[tile + 1]; next < end && !cancellation.IsCancellationRequested;)
            {
                next = handful.Take(next, end, data, null);
                new Span<ComplexLanes>(planeLanes + (handful.FirstPlane * Capacity), (handful.EndPlane - handful.FirstPlane) * Capacity).Clear();
                for (int term = 0; term < batch.Terms.Count; term++)
                {
                    ScaleTaps(term);
                    for (int plane = handful.FirstPlane; plane < handful.EndPlane; plane++)
                    {
                        GatherRuns(GridOf(term, plane), planeLanes + (plane * Capacity));
                    }
                }

                SubtractPlanes(data);
            }
        }
    }

    public void Dispose()
    {
        memory.Dispose();
        handful.Dispose();
    }

    private float* GridOf(int term, int plane) => batch.Grids.Pointer + (((term * batch.PlaneCount) + plane) * 2 * imaginaryOffset);

    [MethodImpl(Hot)]
    private void WeighPlanes(ComplexFloat* data, float* weights)
    {
        (nint first, nint end, nint total) = (handful.FirstPlane, handful.EndPlane, handful.Count);
        for (nint sample = 0; sample < total; sample++)
        {
            Floats taps = handful.TapsV[sample] * Splat(weights[handful.Samples[sample]]);
            Floats real = data == null ? taps : taps * Splat(data[handful.Samples[sample]].Real);
            Floats imaginary = data == null ? Floats.Zero : taps * Splat(data[handful.Samples[sample]].Imaginary);
            float* weight = handful.PlaneWeights + (sample * Handful.WeightStride);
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
        (nint first, nint end, nint total) = (handful.FirstPlane, handful.EndPlane, handful.Count);
        for (nint sample = 0; sample < total; sample++)
        {
            Floats real = Floats.Zero, imaginary = Floats.Zero;
            float* weight = handful.PlaneWeights + (sample * Handful.WeightStride);
            ComplexLanes* source = planeLanes + (first * Capacity) + sample;
            for (nint plane = first; plane < end; plane++, source += Capacity)
            {
                Floats cos = Splat(weight[plane]), sin = Splat(weight[WPlanes.MostAtOnce + plane]);
                real += Fma(source->Imaginary, sin, source->Real * cos);
                imaginary += Fma(-source->Real, sin, source->Imaginary * cos);
            }

            data[handful.Samples[sample]].Real -= Vector256.Sum(real * handful.TapsV[sample]);
            data[handful.Samples[sample]].Imaginary -= Vector256.Sum(imaginary * handful.TapsV[sample]);
        }
    }

    [MethodImpl(Hot)]
    private void ScaleTaps(int term)
    {
        nint stride = batch.Terms.Stride;
        float* factor = handful.TermFactors + term;
        for (Floats* source = handful.TapsU, target = termTaps, end = source + handful.Count; source < end; factor += stride)
        {
            *target++ = *source++ * Splat(*factor);
        }
    }

    // Four rows of the kernel at a time: eight independent sums are what keeps two multiply-add units busy.
    [MethodImpl(Hot)]
    private void SpreadRuns(float* grid, ComplexLanes* lanes)
    {
        (nint pitch, nint imaginary) = (this.pitch, imaginaryOffset);
        int* runEnd = handful.RunEnds;
        for (nint start = 0, total = handful.Count; start < total; start = *runEnd++)
        {
            float* cell = grid + handful.CellOffsets[start];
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
        int* runEnd = handful.RunEnds;
        for (nint start = 0, total = handful.Count; start < total; start = *runEnd++)
        {
            float* cell = grid + handful.CellOffsets[start];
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
