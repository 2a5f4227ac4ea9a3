namespace MultiBeamClean.Sky;

/// <summary>What an image's header says besides its grid. Null means not known.</summary>
public sealed record ImageMetadata
{
    internal const string JyPerBeam = "Jy/beam";
    internal const string JyPerPixel = "Jy/pixel";

    internal ImageMetadata() { }

    /// <summary>What the image shows, such as "restored" or "spectral index".</summary>
    public string Kind { get; internal init; } = "image";

    public string Unit { get; internal init; } = JyPerBeam;

    public RestoringBeam? Beam { get; internal init; }

    public string? ObjectName { get; internal init; }

    public string? Telescope { get; internal init; }

    public Stokes Stokes { get; internal init; }

    /// <summary>The frame of the coordinates: ICRS, FK5 (J2000) or FK4 (B1950).</summary>
    public string Frame { get; internal init; } = "FK5";

    /// <summary>The frame of the frequencies, as FITS names it in SPECSYS.</summary>
    internal string? SpectralFrame { get; init; } = "TOPOCENT";

    public double? StartMjd { get; internal init; }

    public double? FrequencyHz { get; internal init; }

    public double? BandwidthHz { get; internal init; }

    /// <summary>The parameters that made the image.</summary>
    public IReadOnlyList<HeaderEntry> Parameters { get; internal init => field = value.ToReadOnly(); } = [];
}

/// <summary>One parameter: a FITS keyword of up to eight characters, and a string, bool, long or double.</summary>
public sealed record HeaderEntry(string Keyword, object Value, string Comment)
{
    public string Keyword { get; } = Keyword;

    public object Value { get; } = Value;

    public string Comment { get; } = Comment;
}
