using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>
/// The factors between a plane's transform and the image: its screen, over the kernel's taper. The phase that all
/// screens share is tabulated once, as a whole number that wraps at one turn, so that its multiples lose no digits.
/// </summary>
internal sealed unsafe class Screens(GridLayout layout, WPlanes planes)
{
    private const int Width = HalfPlaneFft.StripWidth;
    private const double UnitsPerTurn = 1L << 32;

    private readonly ImageGeometry geometry = layout.Geometry;

    // By the distance from the middle row.
    private readonly float[] correctionsY = [.. Enumerable.Range(0, (layout.Geometry.Height / 2) + 1)
        .Select(dy => (float)layout.Kernel.Correction((double)dy / layout.Plane.LengthV))];

    // For each strip, as [distance from the middle row × 16 + column]. A series has no envelope.
    private readonly (int[] Phases, float[]? Envelopes)[] strips =
        new (int[], float[]?)[RoundUp(layout.Geometry.Width, Width) / Width];

    public WPlanes Planes => planes;

    public ScreenFiller Of(int plane, float scale) => (firstX, factors) => Fill(plane, scale, firstX, factors);

    [MethodImpl(Hot)]
    private void Fill(int plane, float scale, int firstX, float* factors)
    {
        float* alongX = stackalloc float[Width];
        for (int column = 0; column < Width; column++)
        {
            double offset = (Column(firstX + column) - geometry.CentreX) / layout.Plane.LengthU;
            alongX[column] = scale * (float)layout.Kernel.Correction(offset);
        }

        (int multiple, bool isSine) = planes.HarmonicOf(plane);
        bool isFlat = planes.Count == 1 && RadiusSquared(0, correctionsY.Length - 1) < 1;
        (int[]? phases, float[]? envelopes) = isFlat ? default : StripAt(firstX);
        (int middle, int height) = (geometry.Height / 2, geometry.Height);
        for (int at = 0; at < correctionsY.Length * Width; at += Lanes)
        {
            (int dy, int column) = (at >> 4, at & (Width - 1));
            Floats factor = At(alongX + column) * correctionsY[dy];
            if (phases is not null)
            {
                Floats turns =
                    Vector256.ConvertToSingle(Vector256.Create(phases, at) * multiple) * (float)(1 / UnitsPerTurn);
                factor *= isSine ? SinOfTurns(turns) : CosOfTurns(turns);
            }

            factor = envelopes is null ? factor : factor * Vector256.Create(envelopes, at);
            At(factors + ((middle - dy) * Width) + column) = factor;
            if (middle + dy < height)
            {
                At(factors + ((middle + dy) * Width) + column) = factor;
            }
        }
    }

    private int Column(int x) => Math.Min(x, geometry.Width - 1);

    [MethodImpl(Inline)]
    private double RadiusSquared(int x, int dy)
    {
        double dx = x - geometry.CentreX, cell = geometry.Cell.Radians;
        return ((dx * dx) + ((double)dy * dy)) * cell * cell;
    }

    // One thread has a strip at a time.
    [MethodImpl(Hot)]
    private (int[] Phases, float[]? Envelopes) StripAt(int firstX)
    {
        ref (int[] Phases, float[]? Envelopes) strip = ref strips[firstX / Width];
        if (strip.Phases is null)
        {
            (var phases, float[]? envelopes) = (new int[correctionsY.Length * Width], null);
            for (int at = 0; at < phases.Length; at++)
            {
                // Pixels beyond the horizon are no part of the sky.
                double squared = RadiusSquared(Column(firstX + (at % Width)), at / Width);
                (double turns, double envelope) =
                    squared < 1 ? planes.ScreenAt(squared / (1 + Math.Sqrt(1 - squared))) : (0, 0);
                phases[at] = unchecked((int)(long)Math.Round(turns * UnitsPerTurn));
                if (envelope != 1 && envelopes is null)
                {
                    Array.Fill(envelopes = new float[phases.Length], 1);
                }

                envelopes?[at] = (float)envelope;
            }

            strip = (phases, envelopes);
        }

        return strip;
    }
}
