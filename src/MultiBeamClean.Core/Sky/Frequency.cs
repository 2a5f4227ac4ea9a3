namespace MultiBeamClean.Sky;

/// <summary>A frequency, written with its unit: <c>6GHz</c>.</summary>
public readonly record struct Frequency
{
    private static readonly UnitTable Units = new("a frequency", "6GHz or 150MHz", [("Hz", 1), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)], [("THz", 1e12)]);

    public double Hz { get; private init; }

    public static Frequency FromHz(double hz) => new() { Hz = hz };

    public static Frequency Parse(string text) => FromHz(Units.Parse(text));

    public override string ToString() => Units.Format(Hz);
}
