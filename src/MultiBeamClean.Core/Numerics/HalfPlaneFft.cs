using System.Runtime.CompilerServices;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Numerics;

/// <summary>Fills factors[y × 16 + column] for the 16 image columns that start at <paramref name="firstX"/>.</summary>
internal unsafe delegate void ScreenFiller(int firstX, float* factors);

/// <summary>
/// The part of a Fourier plane of LengthU × LengthV cells that is stored: a real plane and then an imaginary one,
/// each [u][v]. Only v ≥ 0 is needed for a real image, and only as far out as there are data. Indices wrap.
/// </summary>
internal sealed record HalfPlane(int LengthU, int LengthV, int FirstU, int CountU, int FirstV, int CountV)
{
    /// <summary>An odd number of cache lines, so that neighbouring rows fall in different cache sets.</summary>
    public int Pitch { get; } = RoundUp(CountV, 16) | 16;

    public long ImaginaryOffset => (long)(CountU | 1) * Pitch;

    public long FloatCount => 2 * ImaginaryOffset;
}

/// <summary>
/// image(x, y) = Re Σ G(u, v) exp(−2πi (ux/LengthU + vy/LengthV)), with x and y counted from the image's centre, and
/// its adjoint. Rows without data and pixels outside the image are never transformed, and the real pass takes two
/// groups of columns in one complex transform.
/// </summary>
internal sealed unsafe class HalfPlaneFft(HalfPlane plane, int width, int height) : IDisposable
{
    public const int StripWidth = 2 * Lanes;

    private readonly BatchFft alongU = BatchFft.Of(plane.LengthU);
    private readonly BatchFft alongV = BatchFft.Of(plane.LengthV);
    private readonly int paddedV = RoundUp(plane.CountV, StripWidth);
    private readonly int paddedWidth = RoundUp(width, StripWidth);
    private readonly int[] wrappedU = Wrapped(plane.FirstU, plane.CountU, plane.LengthU);
    private readonly int[] wrappedV = Wrapped(plane.FirstV, RoundUp(plane.CountV, StripWidth), plane.LengthV);
    private readonly int[] wrappedX = Wrapped(-(width / 2), RoundUp(width, StripWidth), plane.LengthU);
    private readonly int[] wrappedY = Wrapped(-(height / 2), height, plane.LengthV);

    // Between the passes: [x / 8][v], with eight columns in the lanes.
    private readonly NativeBuffer<ComplexLanes> between = new(BetweenCount(plane, width));

    // Transforms on their way to one image, as [strip][y]. The image's own rows lie too far apart for the caches.
    private NativeBuffer<ComplexLanes>? held;

    public static long ScratchBytes(HalfPlane plane, int width) => BetweenCount(plane, width) * sizeof(ComplexLanes);

    /// <summary>Adds the transform, times the screen, to the image, and leaves the grid zeroed for its next use.</summary>
    /// <param name="isFirst">False adds it to the transforms that are held back.</param>
    /// <param name="isLast">False holds the sum back, until the last one for this image.</param>
    public void AddToImage(
        float* grid, float[] image, ScreenFiller? screen, Job job, bool isFirst = true, bool isLast = true)
    {
        held ??= isLast ? null : new NativeBuffer<ComplexLanes>((long)paddedWidth / StripWidth * height);
        job.For(paddedV / StripWidth, NewScratch, (strip, scratch) => RowsToColumns(grid, strip * StripWidth, scratch.Pointer));
        job.For(paddedWidth / StripWidth, NewScratch, (strip, scratch) =>
        {
            ComplexLanes* values = ColumnsToStrip(strip * StripWidth, screen, isFirst, isLast, scratch.Pointer);
            if (isLast)
            {
                AddStrip(values, image, strip * StripWidth);
            }
        });
    }

    /// <summary>Overwrites the grid with the adjoint transform of the image times the screen.</summary>
    public void FromImage(float[] image, float* grid, ScreenFiller? screen, Job job)
    {
        job.For(paddedWidth / StripWidth, NewScratch, (strip, scratch) => ImageToColumns(image, strip * StripWidth, screen, scratch.Pointer));
        job.For(paddedV / StripWidth, NewScratch, (strip, scratch) => ColumnsToRows(grid, strip * StripWidth, scratch.Pointer));
    }

    public void Dispose()
    {
        between.Dispose();
        held?.Dispose();
    }

    private static long BetweenCount(HalfPlane plane, int width) => (long)RoundUp(width, StripWidth) / Lanes * (RoundUp(plane.CountV, StripWidth) + 1);

    private static int[] Wrapped(int first, int count, int length) => [.. Enumerable.Range(first, count).Select(index => ((index % length) + length) % length)];

    private NativeBuffer<ComplexLanes> NewScratch() => new(Math.Max(2 * plane.LengthU, plane.LengthV + height) + Lanes);

    private ComplexLanes* Column(int x) => between.Pointer + ((long)(x / Lanes) * (paddedV + 1));

    [MethodImpl(Hot)]
    private void RowsToColumns(float* grid, int firstV, ComplexLanes* work)
    {
        int length = plane.LengthU;
        nint pitch = plane.Pitch, imaginary = (nint)plane.ImaginaryOffset;
        new Span<ComplexLanes>(work, 2 * length).Clear();
        float* cell = grid + firstV;
        foreach (int u in wrappedU)
        {
            Prefetch(cell + (8 * pitch));
            Prefetch(cell + (8 * pitch) + imaginary);
            work[u].Real += At(cell);
            work[u].Imaginary += At(cell + imaginary);
            work[length + u].Real += At(cell + Lanes);
            work[length + u].Imaginary += At(cell + imaginary + Lanes);
            At(cell) = At(cell + Lanes) = At(cell + imaginary) = At(cell + imaginary + Lanes) = Floats.Zero;
            cell += pitch;
        }

        int[] positions = alongU.Positions;
        ComplexLanes* square = work + (2 * length);
        for (int half = 0; half < 2; half++, work += length)
        {
            alongU.Forward(work);
            for (int x = 0; x < paddedWidth; x += Lanes)
            {
                for (int lane = 0; lane < Lanes; lane++)
                {
                    square[lane] = work[positions[wrappedX[x + lane]]];
                }

                var target = (float*)(Column(x) + firstV + (half * Lanes));
                Transpose((float*)square, StripWidth, target, StripWidth);
                Transpose((float*)square + Lanes, StripWidth, target + Lanes, StripWidth);
            }
        }
    }

    [MethodImpl(Hot)]
    private ComplexLanes* ColumnsToStrip(
        int firstX, ScreenFiller? screen, bool isFirst, bool isLast, ComplexLanes* work)
    {
        int length = plane.LengthV;
        new Span<ComplexLanes>(work, length).Clear();
        ComplexLanes* a = Column(firstX), b = Column(firstX + Lanes);
        Floats half = Splat(0.5f);
        foreach (int v in wrappedV.AsSpan(0, plane.CountV))
        {
            // The Hermitian parts of a and b transform to real columns, so they share a transform as a + ib.
            int mirror = v == 0 ? 0 : length - v;
            work[v].Real = Fma(half, a->Real - b->Imaginary, work[v].Real);
            work[v].Imaginary = Fma(half, a->Imaginary + b->Real, work[v].Imaginary);
            work[mirror].Real = Fma(half, a->Real + b->Imaginary, work[mirror].Real);
            work[mirror].Imaginary = Fma(half, b->Real - a->Imaginary, work[mirror].Imaginary);
            a++;
            b++;
        }

        alongV.Forward(work);
        ComplexLanes* factors = FillScreen(screen, firstX, work + length);
        ComplexLanes* kept = held is null ? null : held.Pointer + ((long)firstX / StripWidth * height);
        ComplexLanes* sums = isLast ? factors : kept;
        (int[] positions, int[] rows) = (alongV.Positions, wrappedY);
        for (int y = 0; y < rows.Length; y++)
        {
            ComplexLanes* value = work + positions[rows[y]];
            Floats left = Fma(value->Real, factors[y].Real, isFirst ? default : kept[y].Real);
            Floats right = Fma(value->Imaginary, factors[y].Imaginary, isFirst ? default : kept[y].Imaginary);
            (sums[y].Real, sums[y].Imaginary) = (left, right);
        }

        return sums;
    }

    [MethodImpl(Hot)]
    private void AddStrip(ComplexLanes* value, float[] image, int firstX)
    {
        int columns = Math.Min(StripWidth, width - firstX);
        fixed (float* pixels = image)
        {
            float* pixel = pixels + firstX;
            for (int y = 0; y < height; y++, pixel += width, value++)
            {
                if (columns == StripWidth)
                {
                    Prefetch(pixel + (6L * width));
                    Prefetch(pixel + (6L * width) + StripWidth - 1);
                    At(pixel) += value->Real;
                    At(pixel + Lanes) += value->Imaginary;
                    continue;
                }

                for (int column = 0; column < columns; column++)
                {
                    pixel[column] += ((float*)value)[column];
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private void ImageToColumns(float[] image, int firstX, ScreenFiller? screen, ComplexLanes* work)
    {
        int length = plane.LengthV;
        new Span<ComplexLanes>(work, length).Clear();
        ComplexLanes* factors = FillScreen(screen, firstX, work + length);
        int columns = Math.Min(StripWidth, width - firstX);
        fixed (float* pixels = image)
        {
            float* pixel = pixels + firstX;
            for (int y = 0; y < height; y++, pixel += width)
            {
                ComplexLanes* value = work + wrappedY[y];
                if (columns == StripWidth)
                {
                    Prefetch(pixel + (6L * width));
                    Prefetch(pixel + (6L * width) + StripWidth - 1);
                    value->Real = At(pixel) * factors[y].Real;
                    value->Imaginary = At(pixel + Lanes) * factors[y].Imaginary;
                    continue;
                }

                for (int column = 0; column < columns; column++)
                {
                    ((float*)value)[column] = pixel[column] * ((float*)(factors + y))[column];
                }
            }
        }

        alongV.Forward(work);
        int[] positions = alongV.Positions;
        ComplexLanes* a = Column(firstX), b = Column(firstX + Lanes);
        Floats half = Splat(0.5f);
        foreach (int v in wrappedV)
        {
            ComplexLanes* direct = work + positions[v], mirror = work + positions[v == 0 ? 0 : length - v];
            a->Real = half * (direct->Real + mirror->Real);
            a->Imaginary = half * (mirror->Imaginary - direct->Imaginary);
            b->Real = half * (direct->Imaginary + mirror->Imaginary);
            b->Imaginary = half * (direct->Real - mirror->Real);
            a++;
            b++;
        }
    }

    [MethodImpl(Hot)]
    private void ColumnsToRows(float* grid, int firstV, ComplexLanes* work)
    {
        int length = plane.LengthU;
        new Span<ComplexLanes>(work, 2 * length).Clear();
        ComplexLanes* square = work + (2 * length);
        for (int half = 0; half < 2; half++)
        {
            for (int x = 0; x < width; x += Lanes)
            {
                // Real and imaginary parts change places here and again below, which makes the transform an inverse.
                var source = (float*)(Column(x) + firstV + (half * Lanes));
                Transpose(source, StripWidth, (float*)square + Lanes, StripWidth);
                Transpose(source + Lanes, StripWidth, (float*)square, StripWidth);
                for (int lane = 0; lane < Lanes && x + lane < width; lane++)
                {
                    work[(half * length) + wrappedX[x + lane]] = square[lane];
                }
            }

            alongU.Forward(work + (half * length));
        }

        int[] positions = alongU.Positions;
        nint pitch = plane.Pitch, imaginary = (nint)plane.ImaginaryOffset;
        float* cell = grid + firstV;
        foreach (int u in wrappedU)
        {
            ComplexLanes* value = work + positions[u];
            At(cell) = value->Imaginary;
            At(cell + imaginary) = value->Real;
            At(cell + Lanes) = value[length].Imaginary;
            At(cell + imaginary + Lanes) = value[length].Real;
            cell += pitch;
        }
    }

    private ComplexLanes* FillScreen(ScreenFiller? screen, int firstX, ComplexLanes* factors)
    {
        if (screen is null)
        {
            new Span<float>(factors, height * StripWidth).Fill(1);
        }

        screen?.Invoke(firstX, (float*)factors);
        return factors;
    }
}
