namespace MultiBeamClean.Plots;

/// <summary>The unit in which an axis has short numbers. A value divided by <paramref name="Size"/> is in that unit.</summary>
internal sealed record AxisUnit(string Name, double Size)
{
    public static bool IsFlux(string unit) => unit.StartsWith("Jy", StringComparison.OrdinalIgnoreCase);

    /// <summary>For values in arcsec.</summary>
    public static AxisUnit OfAngle(double arcsec) => Math.Abs(arcsec) switch
    {
        < 5e-4 => new("µas", 1e-6),
        < 0.5 => new("mas", 1e-3),
        < 180 => new("arcsec", 1),
        < 7200 => new("arcmin", 60),
        _ => new("deg", 3600),
    };

    /// <summary>Jy, Jy/beam and the like take a prefix. Other units stay as they are.</summary>
    public static AxisUnit OfValue(double largest, string unit) => !IsFlux(unit) ? new(unit, 1) : Math.Abs(largest) switch
    {
        0 or >= 0.5 => new(unit, 1),
        >= 5e-4 => new("m" + unit, 1e-3),
        >= 5e-7 => new("µ" + unit, 1e-6),
        _ => new("n" + unit, 1e-9),
    };

    public static AxisUnit WithPrefix(double largest, string unit) => largest switch
    {
        >= 1e9 => new("G" + unit, 1e9),
        >= 1e6 => new("M" + unit, 1e6),
        >= 1e3 => new("k" + unit, 1e3),
        _ => new(unit, 1),
    };

    public string Label(string quantity) => Name.Length == 0 ? quantity : quantity.Length == 0 ? Name : $"{quantity} ({Name})";
}
