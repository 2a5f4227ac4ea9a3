namespace MultiBeamClean.Formats;

/// <summary>The frames of frequencies, by their names in FITS and their codes in a Measurement Set.</summary>
internal static class SpectralFrames
{
    public const int UndefinedCode = 64;

    private static readonly string[] Names =
        ["SOURCE", "LSRK", "LSRD", "BARYCENT", "GEOCENTR", "TOPOCENT", "GALACTOC", "LOCALGRP", "CMBDIPOL"];

    /// <summary>What casacore calls each code.</summary>
    public static string[] CasaNames { get; } =
        ["REST", "LSRK", "LSRD", "BARY", "GEO", "TOPO", "GALACTO", "LGROUP", "CMB"];

    public static string? FromCode(int code) => Names.ElementAtOrDefault(code);

    // The heliocentric frame has no code, and is within 15 m/s of the barycentric.
    public static int CodeOf(string? name) =>
        Array.IndexOf(Names, name == "HELIOCEN" ? "BARYCENT" : name) is >= 0 and int code ? code : UndefinedCode;

    /// <summary>Takes either name, since writers use both.</summary>
    public static string? FromName(string name) =>
        name.Trim().ToUpperInvariant() is var upper && CodeOf(upper) != UndefinedCode
        ? upper
        : FromCode(Array.IndexOf(CasaNames, upper));
}
