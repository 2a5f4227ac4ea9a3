namespace MultiBeamClean.Visibilities;

/// <summary>What is known of an observation without reading its samples.</summary>
internal sealed record Observation
{
    private readonly (bool IsGiven, SkyDirection? Direction) pointing;

    /// <summary>The files, or the scenario, that the samples come from. Errors quote these.</summary>
    public required IReadOnlyList<string> Origins { get; init; }

    public required string FieldName { get; init; }

    public required string Telescope { get; init; }

    public required SkyDirection PhaseCentre { get; init; }

    /// <summary>
    /// The centre of the primary beam, which is the phase centre unless it is given. It stays put when the phase centre
    /// is moved, and is null if joined observations disagree.
    /// </summary>
    public SkyDirection? PointingCentre
    {
        get => pointing.IsGiven ? pointing.Direction : PhaseCentre;
        init => pointing = (true, value);
    }

    /// <summary>The smallest dish of known size, or else the telescope's usual one. 0 if neither is known.</summary>
    public double DishDiameterMetres => Antennas.Select(antenna => antenna.DiameterMetres).Where(metres => metres > 0)
        .DefaultIfEmpty(Telescopes.Named(Telescope)?.DishMetres ?? 0).Min();

    /// <summary>ICRS, FK5 (J2000) or FK4 (B1950).</summary>
    public string Frame { get; init; } = "FK5";

    public Stokes Stokes { get; init; }

    /// <summary>The frame of the frequencies, as FITS names it in SPECSYS. Null if it is unknown or mixed.</summary>
    public string? SpectralFrame { get; init; } = "TOPOCENT";

    /// <summary>The products that the files hold, ascending. A simulation has none.</summary>
    public IReadOnlyList<Correlation> Correlations { get; init; } = [];

    /// <summary>Whether the parallel hands are only copies of Stokes I, made by an export.</summary>
    public bool HandsAreCopies { get; init; }

    /// <summary>Whether the reader brought times to UTC that version 0.1 took as they stood.</summary>
    public bool HasCorrectedClock { get; init; }

    /// <summary>Null unless several polarisations were imported together.</summary>
    public Siblings? Siblings { get; init; }

    /// <summary>The column that was read from a Measurement Set.</summary>
    public string? DataColumn { get; init; }

    /// <summary>Blocks name antennas by their index in this list.</summary>
    public required IReadOnlyList<Antenna> Antennas { get; init; }

    /// <summary>Blocks name their channels by an index in this list.</summary>
    public required IReadOnlyList<ChannelLayout> Layouts { get; init; }
}

/// <summary>A station: its number and name in the file, and its ITRF position (zero if the file has none).</summary>
public sealed record Antenna(int Number, string Name, double XMetres, double YMetres, double ZMetres)
{
    public int Number { get; internal init; } = Number;

    public string Name { get; internal init; } = Name;

    public double XMetres { get; } = XMetres;

    public double YMetres { get; } = YMetres;

    public double ZMetres { get; } = ZMetres;

    /// <summary>0 if it is not known.</summary>
    internal double DiameterMetres { get; init; }

    internal Mount Mount { get; init; } = Mount.Unknown;

    public override string ToString() => Name;
}

/// <summary>How a dish follows the sky, which says whether its beam turns with the parallactic angle.</summary>
internal enum Mount
{
    AltAzimuth,
    Equatorial,

    /// <summary>A third axis keeps the beam fixed on the sky, as at ASKAP.</summary>
    SkyTracking,
    Unknown,
}

/// <summary>The channels of a row, in any order: one window of a Measurement Set, or all the IFs of a UVFITS file.</summary>
/// <param name="Windows">The spectral window of each channel, counted from 0.</param>
internal sealed record ChannelLayout(double[] FrequenciesHz, double[] WidthsHz, int[] Windows)
{
    public int Count => FrequenciesHz.Length;
}
