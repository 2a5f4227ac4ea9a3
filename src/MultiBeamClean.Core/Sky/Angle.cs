namespace MultiBeamClean.Sky;

/// <summary>An angle, written with its unit: <c>10mas</c>, <c>0.07arcsec</c>.</summary>
public readonly record struct Angle
{
    internal const double RadiansPerDegree = Math.PI / 180;
    internal const double RadiansPerArcsec = RadiansPerDegree / 3600;

    private static readonly UnitTable Units = new(
        "an angle",
        "10mas or 0.07arcsec",
        [("uas", RadiansPerArcsec / 1e6), ("mas", RadiansPerArcsec / 1e3), ("arcsec", RadiansPerArcsec), ("arcmin", RadiansPerArcsec * 60), ("deg", RadiansPerDegree)],
        [("asec", RadiansPerArcsec), ("amin", RadiansPerArcsec * 60), ("degree", RadiansPerDegree), ("degrees", RadiansPerDegree), ("rad", 1)]);

    public double Radians { get; private init; }

    public double Degrees => Radians / RadiansPerDegree;

    public double Arcsec => Radians / RadiansPerArcsec;

    public static Angle FromRadians(double radians) => new() { Radians = radians };

    public static Angle FromDegrees(double degrees) => FromRadians(degrees * RadiansPerDegree);

    public static Angle FromArcsec(double arcsec) => FromRadians(arcsec * RadiansPerArcsec);

    public static Angle Parse(string text) => FromRadians(Units.Parse(text));

    /// <summary>Rounded down to a few digits, as a person would choose it.</summary>
    internal Angle Rounded(int digits = 2)
    {
        double step = Math.Pow(10, Math.Floor(Math.Log10(Arcsec)) + 1 - digits);
        return Radians == 0 ? this : FromArcsec(Math.Floor(Arcsec / step) * step);
    }

    public override string ToString() => Units.Format(Radians);
}
