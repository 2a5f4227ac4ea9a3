namespace MultiBeamClean.Instrument;

/// <summary>Turns direction cosines about the phase centre into those about the pointing centre.</summary>
internal sealed class Pointing
{
    // The pointing centre's own axes, on those of the phase centre.
    private readonly (double L, double M, double N) east, north, axis;

    public Pointing(SkyDirection phaseCentre, SkyDirection pointingCentre)
    {
        east = phaseCentre.CosinesOf(pointingCentre.Offset(1, 0));
        north = phaseCentre.CosinesOf(pointingCentre.Offset(0, 1));
        axis = phaseCentre.CosinesOf(pointingCentre);
    }

    public static Pointing AtPhaseCentre { get; } = new(default, default);

    /// <summary>A direction behind the antenna is put on its horizon.</summary>
    public (double East, double North) OffsetOf(double l, double m)
    {
        double n = 1 + SkyDirection.NMinusOne(l, m);
        double Along((double L, double M, double N) unit) => (unit.L * l) + (unit.M * m) + (unit.N * n);
        return Along(axis) < 0 ? (0, 1) : (Along(east), Along(north));
    }
}
