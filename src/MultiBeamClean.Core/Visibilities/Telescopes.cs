namespace MultiBeamClean.Visibilities;

/// <param name="DishMetres">0 for a phased array of dipoles.</param>
/// <param name="OtherNames">What files call it besides.</param>
internal sealed record Telescope(string Name, double DishMetres, Mount Mount, params string[] OtherNames);

/// <summary>What is known of telescopes by name, for files that do not describe their antennas.</summary>
internal static class Telescopes
{
    public static IReadOnlyList<Telescope> All { get; } =
    [
        new("VLA", 25, Mount.AltAzimuth, "EVLA", "JVLA"),
        new("MeerKAT", 13.5, Mount.AltAzimuth),
        new("ALMA", 12, Mount.AltAzimuth),
        new("ACA", 7, Mount.AltAzimuth, "ALMA-ACA"),
        new("ATCA", 22, Mount.AltAzimuth),
        new("uGMRT", 45, Mount.AltAzimuth, "GMRT"),
        new("ASKAP", 12, Mount.SkyTracking),
        new("VLBA", 25, Mount.AltAzimuth),
        new("WSRT", 25, Mount.Equatorial),
        new("KAT-7", 12, Mount.AltAzimuth, "KAT7"),
        new("ATA", 6.1, Mount.AltAzimuth),
        new("NOEMA", 15, Mount.AltAzimuth, "PdBI", "IRAM_PDB"),
        new("SMA", 6, Mount.AltAzimuth),
        new("MWA", 0, Mount.Unknown),
        new("LOFAR", 0, Mount.Unknown, "AARTFAAC"),
        new("NenuFAR", 0, Mount.Unknown),
        new("LWA", 0, Mount.Unknown, "OVRO-LWA", "LWA1", "LWASV"),
        new("PAPER", 0, Mount.Unknown),
        new("SKA-Low", 0, Mount.Unknown, "SKA1-LOW"),
    ];

    public static Telescope? Named(string name) => All.FirstOrDefault(
        known => known.OtherNames.Append(known.Name).Contains(name.Trim(), StringComparer.OrdinalIgnoreCase));
}
