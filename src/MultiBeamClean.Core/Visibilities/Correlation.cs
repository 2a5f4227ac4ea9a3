namespace MultiBeamClean.Visibilities;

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
