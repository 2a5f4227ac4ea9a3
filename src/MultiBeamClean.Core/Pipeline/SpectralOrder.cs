using MultiBeamClean.Beams;
using MultiBeamClean.Instrument;

namespace MultiBeamClean.Pipeline;

internal static class SpectralOrder
{
    private const int Highest = 6;
    private const double SteepIndex = -1.5;

    /// <summary>The lowest order that follows a steep power law well enough for what it misses to leave no sidelobes above the noise.</summary>
    public static int For(BeamSet beams, VisibilitySet set, PrimaryBeam? beam)
    {
        // The dirty image's scatter is mostly sidelobes, which cleaning may lower thirtyfold; few data are good beyond 1 in 10,000.
        double allowedShare =
            Math.Max(1e-4, Statistics.ImageSigma(beams.DirtyImage.Pixels) / 30 / beams.DirtyImage.Pixels.Max(Math.Abs));
        double halfBand = (set.MaxFrequencyHz / set.MidFrequencyHz) - 1;
        double index = SteepIndex + (beam is null ? 0 : SteepeningAtPeak(beams.DirtyImage, set, beam));

        // Two terms measure a spectral index, and over a wide band a third tells the flux at its middle from the mean.
        int order = 0, least = halfBand > 0.05 ? 2 : halfBand > 0.01 ? 1 : 0;
        for (double missed = -index * halfBand; order < Highest && (order < least || missed > allowedShare);
            missed *= halfBand / 2 * (order - index) / (order + 1))
        {
            order++;
        }

        return Math.Min(order, set.ChannelCount - 1);
    }

    // What the beam adds to the index of the brightest source. Near a null that is no power law, so it is bounded.
    private static double SteepeningAtPeak(SkyImage dirty, VisibilitySet set, PrimaryBeam beam)
    {
        const double Steepest = -4;
        int peak = System.Numerics.Tensors.TensorPrimitives.IndexOfMaxMagnitude(dirty.Pixels);
        (int y, int x) = Math.DivRem(peak, dirty.Width);
        double PowerAt(double hz) => beam.MeanPower(dirty.Geometry.LOf(x), dirty.Geometry.MOf(y), hz);
        (double lowHz, double highHz) = (set.MinFrequencyHz, set.MaxFrequencyHz);
        double index = Math.Log(PowerAt(highHz) / PowerAt(lowHz), highHz / lowHz);
        return double.IsNaN(index) ? 0 : Math.Clamp(index, Steepest, 0);
    }
}
