using MultiBeamClean.Beams;

namespace MultiBeamClean.Pipeline;

internal static class SpectralOrder
{
    private const int Highest = 6;
    private const double SteepIndex = -1.5;

    /// <summary>The lowest order that follows a steep power law well enough for what it misses to leave no sidelobes above the noise.</summary>
    public static int For(BeamSet beams, VisibilitySet set)
    {
        // The dirty image's scatter is mostly sidelobes, which cleaning may lower thirtyfold; few data are good beyond 1 in 10,000.
        double allowedShare =
            Math.Max(1e-4, Statistics.ImageSigma(beams.DirtyImage.Pixels) / 30 / beams.DirtyImage.Pixels.Max(Math.Abs));
        double halfBand = (set.MaxFrequencyHz / set.MidFrequencyHz) - 1;

        // Two terms measure a spectral index, and over a wide band a third tells the flux at its middle from the mean.
        int order = 0, least = halfBand > 0.05 ? 2 : halfBand > 0.01 ? 1 : 0;
        for (double missed = -SteepIndex * halfBand; order < Highest && (order < least || missed > allowedShare); missed *= halfBand / 2 * (order - SteepIndex) / (order + 1))
        {
            order++;
        }

        return Math.Min(order, set.ChannelCount - 1);
    }
}
