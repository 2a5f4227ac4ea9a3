namespace MultiBeamClean.Variability.Transients;

/// <summary>A position, as direction cosines from the phase centre.</summary>
internal readonly record struct Place(double L, double M)
{
    public double NMinusOne { get; } = SkyDirection.NMinusOne(L, M);

    public bool IsOnSky => (L * L) + (M * M) < 1;
}
