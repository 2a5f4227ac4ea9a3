namespace MultiBeamClean.Sky;

/// <summary>An elliptical Gaussian: full widths at half maximum, and the major axis's angle from north through east.</summary>
public sealed record RestoringBeam(Angle Major, Angle Minor, Angle PositionAngle)
{
    private readonly (double Sin, double Cos) turn = Math.SinCos(PositionAngle.Radians);

    // PowerShell can assign to an init property, so those of public records have none.
    public Angle Major { get; } = Major;

    public Angle Minor { get; } = Minor;

    public Angle PositionAngle { get; } = PositionAngle;

    internal double AreaSteradians => Math.PI * Major.Radians * Minor.Radians / (4 * Math.Log(2));

    /// <summary>The square of an offset, in units of the full width in its direction.</summary>
    internal double SquaredWidths(double l, double m)
    {
        (double sin, double cos) = turn;
        double along = ((l * sin) + (m * cos)) / Major.Radians;
        double across = ((l * cos) - (m * sin)) / Minor.Radians;
        return (along * along) + (across * across);
    }

    internal double ValueAt(double l, double m) => Math.Exp(-4 * Math.Log(2) * SquaredWidths(l, m));

    public override string ToString() => Invariant($"{Major} x {Minor} at {PositionAngle.Degrees:0.0}deg");
}
