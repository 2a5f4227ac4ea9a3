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
    [SkipLocalsInit]
    public void FillTaps(bool alongU, int orderCount, float* fractions, double* wWavelengths, int count, Floats* taps)
    {
        const int Most = LaneTable.MostAtOnce;
        float* radians = stackalloc float[Most], even = stackalloc float[Most], odd = stackalloc float[Most];
        for (int at = 0; at < count; at += Lanes)
        {
            At(radians + at) =
                Vector256.Narrow(Vector256.Load(wWavelengths + at), Vector256.Load(wWavelengths + at + 4))
                * (float)(alongU ? radiansPerWAlongU : radiansPerWAlongV);
        }

        // Two orders at a time: the even one goes into the real taps, and the odd one into the imaginary ones.
        for (int order = 0; order < orderCount; order += 2)
        {
            for (int at = 0; at < count; at += Lanes)
            {
                At(even + at) = order == 0 ? Floats.One : At(odd + at) * At(radians + at) * (-1f / order);
                At(odd + at) = At(even + at) * At(radians + at) * (1f / (order + 1));
            }

            kernel.ChirpTaps[order].EvaluateWith(
                kernel.ChirpTaps[order + 1], fractions, even, odd, order > 0, count, taps);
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
