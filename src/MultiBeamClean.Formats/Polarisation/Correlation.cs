namespace MultiBeamClean.Formats.Polarisation;

/// <summary>A product that a file holds. The values are the codes of a Measurement Set's CORR_TYPE.</summary>
internal enum Correlation
{
    Unknown,
    I,
    Q,
    U,
    V,
    RR,
    RL,
    LR,
    LL,
    XX,
    XY,
    YX,
    YY,
}

/// <summary>The numbers by which files name their products.</summary>
internal static class CorrelationCodes
{
    public static Correlation FromMeasurementSet(int code) => code is >= 1 and <= 12 ? (Correlation)code : Correlation.Unknown;

    /// <summary>Takes a value on the STOKES axis of a FITS file.</summary>
    public static Correlation FromFits(int code) => code switch
    {
        >= 1 and <= 4 => (Correlation)code,
        -1 => Correlation.RR,
        -2 => Correlation.LL,
        -3 => Correlation.RL,
        -4 => Correlation.LR,
        -5 => Correlation.XX,
        -6 => Correlation.YY,
        -7 => Correlation.XY,
        -8 => Correlation.YX,
        _ => Correlation.Unknown,
    };
}
