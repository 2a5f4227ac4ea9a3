using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.Polarisation;

/// <summary>The numbers by which files name their products.</summary>
internal static class CorrelationCodes
{
    // The values on the STOKES axis of a FITS file, in the order of the enum.
    private static readonly int[] FitsCodes = [0, 1, 2, 3, 4, -1, -3, -4, -2, -5, -7, -8, -6];

    public static Correlation FromMeasurementSet(int code) =>
        code is >= 1 and <= 12 ? (Correlation)code : Correlation.Unknown;

    public static Correlation FromFits(int code) => (Correlation)Math.Max(0, Array.IndexOf(FitsCodes, code));

    public static int ToFits(Correlation product) => FitsCodes[(int)product];

    /// <summary>The products that have a meaning, in the order that a Measurement Set has them.</summary>
    public static Correlation[] Known(IEnumerable<Correlation> products) =>
        [.. products.Where(product => product != Correlation.Unknown).Distinct().Order()];
}
