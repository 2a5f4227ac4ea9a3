using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>The grids that are in memory together, as [term][plane], and the samples that go with them.</summary>
internal sealed record GridBatch(SampleChunk Chunk, CellOrder Order, TermTable Terms, WPlanes Planes, int FirstPlane, int PlaneCount, NativeBuffer<float> Grids);

/// <summary>
/// Spreads the samples of a tile onto the grids, or gathers them back. A handful of samples is prepared at a time,
/// and its coordinates and kernels then serve every term and plane.
/// </summary>
internal sealed unsafe class TileWorker : IDisposable
{
    private const int Handful = 64;
    private const int WeightStride = 2 * WPlanes.MostAtOnce;

    private readonly GridBatch batch;
    private readonly NativeBuffer<Floats> memory = new(Handful * (24 + (2 * WPlanes.MostAtOnce)));
    private readonly Floats* tapsU, tapsV, termTaps;
    private readonly ComplexLanes* planeLanes;
    private readonly float* termFactors, planeWeights;
    private readonly double* wWavelengths;
    private readonly int* samples, runEnds;
    private readonly nint* cellOffsets;
    private int count, firstActive, endActive;

    public TileWorker(GridBatch batch)
    {
        this.batch = batch;
        tapsU = memory.Pointer;
        tapsV = tapsU + Handful;
        termTaps = tapsV + Handful;
        termFactors = (float*)(termTaps + Handful);
        planeWeights = termFactors + (Handful * TermTable.MostTerms);
        wWavelengths = (double*)(planeWeights + (Handful * WeightStride));
        cellOffsets = (nint*)(wWavelengths + Handful);
        samples = (int*)(cellOffsets + Handful);
        runEnds = samples + Handful;
        planeLanes = (ComplexLanes*)(runEnds + Handful);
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
                next = Prepare(next, end, data, weights);
                WeighPlanes(data, weights);
                for (int term = 0; term < batch.Terms.Count; term++)
                {
                    ScaleTaps(term);
                    for (int plane = firstActive; plane < endActive; plane++)
                    {
                        SpreadRuns(GridOf(term, plane), planeLanes + (plane * Handful));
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
                next = Prepare(next, end, data, null);
                new Span<ComplexLanes>(planeLanes + (firstActive * Handful), (endActive - firstActive) * Handful).Clear();
                for (int term = 0; term < batch.Terms.Count; term++)
                {
                    ScaleTaps(term);
                    for (int plane = firstActive; plane < endActive; plane++)
                    {
                        GatherRuns(GridOf(term, plane), planeLanes + (plane * Handful));
                    }
                }

                SubtractPlanes(data);
            }
        }
    }

    public void Dispose() => memory.Dispose();

    private float* GridOf(int term, int plane) => batch.Grids.Pointer + (((term * batch.PlaneCount) + plane) * batch.Order.Layout.Plane.FloatCount);

    [MethodImpl(Hot)]
    private int Prepare(int next, int end, ComplexFloat* data, float* weights)
    {
        GridLayout layout = batch.Order.Layout;
        LaneTable taps = layout.Kernel.Taps;
        (double cellsPerU, double cellsPerV, nint originU, nint pitch) = (layout.CellsPerU, layout.CellsPerV, layout.OriginU, layout.Plane.Pitch);
        (double reachFrom, double reachTo) = batch.Planes.ReachOf(batch.FirstPlane, batch.PlaneCount);
        int channelBits = batch.Order.ChannelBits, stride = batch.Terms.Stride;
        double leastW = double.MaxValue, greatestW = 0;
        nint taken = 0;
        fixed (uint* entries = batch.Order.Entries)
        fixed (ChunkRow* rows = batch.Chunk.Rows)
        fixed (double* frequenciesHz = batch.Chunk.FrequenciesHz)
        fixed (float* byTime = batch.Terms.ByTime, byChannel = batch.Terms.ByChannel)
        {
            for (; next < end && taken < Handful; next++)
            {
                Prefetch(rows + (entries[next + Lanes] >> channelBits));
                ChunkRow* row = rows + (entries[next] >> channelBits);
                int channel = (int)(entries[next] & ((1u << channelBits) - 1));
                double frequencyHz = frequenciesHz[row->FirstChannel + channel], w = row->WSeconds * frequencyHz, size = Math.Abs(w);
                if (size < reachFrom || size > reachTo)
                {
                    continue;
                }

                int sample = samples[taken] = row->FirstSample + channel;
                Prefetch(data + sample);
                Prefetch(weights + sample);
                double u = row->USeconds * cellsPerU * frequencyHz, v = row->VSeconds * cellsPerV * frequencyHz, cellU = Math.Floor(u), cellV = Math.Floor(v);
                cellOffsets[taken] = ((double.ConvertToIntegerNative<int>(cellU) + originU) * pitch) + double.ConvertToIntegerNative<int>(cellV);
                tapsU[taken] = taps[(float)(u - cellU)];
                tapsV[taken] = taps[(float)(v - cellV)];
                wWavelengths[taken] = w;
                (leastW, greatestW) = (double.MinNative(leastW, size), double.MaxNative(greatestW, size));
                float* overTime = byTime + ((nint)row->Time * stride), overChannels = byChannel + ((nint)(row->FirstChannel + channel) * stride);
                for (int term = 0; term < stride; term += Lanes)
                {
                    At(termFactors + (taken * TermTable.MostTerms) + term) = At(overTime + term) * At(overChannels + term);
                }

                taken++;
            }
        }

        count = (int)taken;
        FindRuns();
        (int first, int last) = count == 0 ? (0, 0) : batch.Planes.PlanesOf(leastW, greatestW);
        firstActive = Math.Clamp(first - batch.FirstPlane, 0, batch.PlaneCount);
        endActive = Math.Clamp(last - batch.FirstPlane, firstActive, batch.PlaneCount);
        batch.Planes.FillWeights(wWavelengths, count, batch.FirstPlane, batch.PlaneCount, planeWeights);
        return next;
    }

    // A run is the samples of one cell. No branch depends on the data, as none could be predicted.
    [MethodImpl(Inline)]
    private void FindRuns()
    {
        int* runEnd = runEnds;
        nint* offsets = cellOffsets;
        for (int sample = 1, total = count; sample < total; sample++)
        {
            *runEnd = sample;
            runEnd += offsets[sample] != offsets[sample - 1] ? 1 : 0;
        }

        *runEnd = count;
    }

    [MethodImpl(Hot)]
    private void WeighPlanes(ComplexFloat* data, float* weights)
    {
        (nint first, nint end, nint total) = (firstActive, endActive, count);
        for (nint sample = 0; sample < total; sample++)
        {
            Floats taps = tapsV[sample] * Splat(weights[samples[sample]]);
            Floats real = data == null ? taps : taps * Splat(data[samples[sample]].Real);
            Floats imaginary = data == null ? Floats.Zero : taps * Splat(data[samples[sample]].Imaginary);
            float* weight = planeWeights + (sample * WeightStride);
            ComplexLanes* target = planeLanes + (first * Handful) + sample;
            for (nint plane = first; plane < end; plane++, target += Handful)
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
        (nint first, nint end, nint total) = (firstActive, endActive, count);
        for (nint sample = 0; sample < total; sample++)
        {
            Floats real = Floats.Zero, imaginary = Floats.Zero;
            float* weight = planeWeights + (sample * WeightStride);
            ComplexLanes* source = planeLanes + (first * Handful) + sample;
            for (nint plane = first; plane < end; plane++, source += Handful)
            {
                Floats cos = Splat(weight[plane]), sin = Splat(weight[WPlanes.MostAtOnce + plane]);
                real += Fma(source->Imaginary, sin, source->Real * cos);
                imaginary += Fma(-source->Real, sin, source->Imaginary * cos);
            }

            data[samples[sample]].Real -= Vector256.Sum(real * tapsV[sample]);
            data[samples[sample]].Imaginary -= Vector256.Sum(imaginary * tapsV[sample]);
        }
    }

    [MethodImpl(Hot)]
    private void ScaleTaps(int term)
    {
        float* factor = termFactors + term;
        for (Floats* source = tapsU, target = termTaps, end = source + count; source < end; factor += TermTable.MostTerms)
        {
            *target++ = *source++ * Splat(*factor);
        }
    }

    // Four rows of the kernel at a time: eight independent sums are what keeps two multiply-add units busy.
    [MethodImpl(Hot)]
    private void SpreadRuns(float* grid, ComplexLanes* lanes)
    {
        nint pitch = batch.Order.Layout.Plane.Pitch, imaginary = (nint)batch.Order.Layout.Plane.ImaginaryOffset;
        int* runEnd = runEnds;
        for (nint start = 0, total = count; start < total; start = *runEnd++)
        {
            float* cell = grid + cellOffsets[start];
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
        nint pitch = batch.Order.Layout.Plane.Pitch, imaginary = (nint)batch.Order.Layout.Plane.ImaginaryOffset;
        int* runEnd = runEnds;
        for (nint start = 0, total = count; start < total; start = *runEnd++)
        {
            float* cell = grid + cellOffsets[start];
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
