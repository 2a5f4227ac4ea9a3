namespace MultiBeamClean.Sky;

/// <summary>A length of time, written with its unit: <c>30sec</c>.</summary>
public readonly record struct Duration
{
    private static readonly UnitTable Units = new(
        "a duration",
        "30sec, 5min or 1day (PowerShell reads 10s and 1d as plain numbers)",
        [("ms", 1e-3), ("sec", 1), ("min", 60), ("hour", 3600), ("day", 86400)],
        [("s", 1), ("second", 1), ("seconds", 1), ("minute", 60), ("minutes", 60), ("h", 3600), ("hr", 3600), ("hours", 3600), ("d", 86400), ("days", 86400)]);

    public double Seconds { get; private init; }

    public static Duration FromSeconds(double seconds) => new() { Seconds = seconds };

    public static Duration Parse(string text) => FromSeconds(Units.Parse(text));

    public override string ToString() => Units.Format(Seconds);
}
