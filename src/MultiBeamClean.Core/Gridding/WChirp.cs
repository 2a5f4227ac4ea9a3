using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Gridding;

/// <summary>
/// For the narrowest fields, where the w-term is exp(iπw l²) · exp(iπw m²): each factor goes into the taps of its own
/// axis, which become complex. That doubles the arithmetic, but needs one grid and one transform where a series needs several.
/// </summary>
internal sealed unsafe class WChirp : FlatSky
{
    private readonly GriddingKernel kernel;
    private readonly double radiansPerWAlongU, radiansPerWAlongV, accuracy;

    private WChirp(GridLayout layout, double accuracy)
    {
        (kernel, this.accuracy) = (layout.Kernel, accuracy);

        // The phase at the edge of the band that the kernel serves.
        radiansPerWAlongU = Math.PI * Math.Pow(layout.CellsPerU * 0.5 / kernel.Padding, 2);
        radiansPerWAlongV = Math.PI * Math.Pow(layout.CellsPerV * 0.5 / kernel.Padding, 2);
    }

    /// <summary>Null unless the field is flat enough for the two factors, and the taps wide enough for their spread.</summary>
    public static WChirp? TryPlan(GridLayout layout, double maxWWavelengths, double depth, double accuracy)
    {
        var chirp = new WChirp(layout, accuracy);
        return Math.PI * maxWWavelengths * depth * depth < accuracy / 10 && chirp.OrdersFor(maxWWavelengths) <= GriddingKernel.ChirpOrders && chirp.ErrorAt(maxWWavelengths) <= accuracy ? chirp : null;
    }

    /// <summary>How many terms of exp(iθy) = Σ (iθy)^k / k! matter at this w.</summary>
    public int OrdersFor(double wWavelengths)
    {
        double radians = wWavelengths * Math.Max(radiansPerWAlongU, radiansPerWAlongV);
        int count = 1;
        for (double next = radians; next > accuracy && count <= GriddingKernel.ChirpOrders; next *= radians / count)
        {
            count++;
        }

        return count;
    }

    /// <summary>Writes the real and the imaginary taps of each sample in turn.</summary>
    [MethodImpl(Hot)]
    public void FillTaps(bool alongU, int orderCount, float* fractions, double* wWavelengths, int count, Floats* taps)
    {
        float* radians = stackalloc float[LaneTable.MostAtOnce], factors = stackalloc float[LaneTable.MostAtOnce];
        for (int at = 0; at < count; at += Lanes)
        {
            At(radians + at) = Vector256.Narrow(Vector256.Load(wWavelengths + at), Vector256.Load(wWavelengths + at + 4)) * (float)(alongU ? radiansPerWAlongU : radiansPerWAlongV);
            At(factors + at) = Floats.One;
        }

        kernel.Taps.Evaluate(fractions, count, taps, 2);
        for (int order = 1; order < orderCount; order++)
        {
            // i^k changes sign each time that it comes back to the real axis.
            Floats step = Splat((order % 2 == 0 ? -1f : 1f) / order);
            for (int at = 0; at < count; at += Lanes)
            {
                At(factors + at) *= At(radians + at) * step;
            }

            kernel.ChirpTaps[order].Evaluate(fractions, factors, add: order > 1, count, taps + (order % 2), 2);
        }
    }

    // The RMS error of both axes together, over the image and the positions in a cell.
    private double ErrorAt(double wWavelengths)
    {
        const int Fractions = 5, Offsets = 16;
        double radians = wWavelengths * Math.Max(radiansPerWAlongU, radiansPerWAlongV), squares = 0;
        for (int step = 0; step < Fractions * Offsets; step++)
        {
            float fraction = ((step / Offsets) + 0.5f) / Fractions;
            double share = ((step % Offsets) + 0.5) / Offsets, offset = share * 0.5 / kernel.Padding;
            Complex sum = 0, factor = kernel.Correction(offset);
            for (int order = 0; order < OrdersFor(wWavelengths); factor *= new Complex(0, radians / ++order))
            {
                Floats taps = kernel.ChirpTaps[order][fraction];
                for (int tap = 0; tap < GriddingKernel.Support; tap++)
                {
                    sum += factor * Complex.FromPolarCoordinates(taps[tap], -Math.Tau * (tap - GriddingKernel.TapsBefore - (double)fraction) * offset);
                }
            }

            squares += Math.Pow((sum - Complex.FromPolarCoordinates(1, radians * share * share)).Magnitude, 2);
        }

        return Math.Sqrt(2 * squares / (Fractions * Offsets));
    }
}
