namespace MultiBeamClean.Sky;

/// <summary>A flux density, written with its unit: <c>3mJy</c>.</summary>
public readonly record struct FluxDensity
{
    private static readonly UnitTable Units = new("a flux density", "3mJy or 0.5Jy", [("nJy", 1e-9), ("uJy", 1e-6), ("mJy", 1e-3), ("Jy", 1)], [("kJy", 1e3)]);

    public double Jy { get; private init; }

    public static FluxDensity FromJy(double jy) => new() { Jy = jy };

    public static FluxDensity Parse(string text) => FromJy(Units.Parse(text));

    public override string ToString() => Units.Format(Jy);
}
