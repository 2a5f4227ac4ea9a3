namespace MultiBeamClean.Visibilities;

/// <summary>The one polarisation that a set holds: a Stokes parameter or a single parallel hand.</summary>
public enum Stokes
{
    I,
    Q,
    U,
    V,
    RR,
    LL,
    XX,
    YY,
}
