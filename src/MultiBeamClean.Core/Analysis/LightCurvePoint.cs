namespace MultiBeamClean.Analysis;

/// <summary>One point of a light curve. Flux and its one-sigma error are in Jy.</summary>
public sealed class LightCurvePoint(double mjd, double flux, double error)
{
    /// <summary>UTC.</summary>
    public DateTime Time => Sky.Mjd.ToUtc(Mjd);

    public double Mjd { get; } = mjd;

    public double Flux { get; } = flux;

    public double Error { get; } = error;

    /// <summary>
    /// Where the weight of the data is centred, or the frequency asked for. NaN for points made by hand.
    /// </summary>
    public double FrequencyHz { get; internal init; } = double.NaN;

    /// <summary>
    /// The power by which the flux was divided. It is 1 without a beam, and NaN below the beam's limit, where the flux
    /// is the apparent one.
    /// </summary>
    public double PrimaryBeam { get; internal init; } = 1;

    /// <summary>
    /// The time at the solar system's barycentre, in TDB. NaN for points made by hand, and outside 1972 to 2050.
    /// </summary>
    public double MjdTdb => Source is var (direction, frame) && Barycentre.Covers(Mjd)
        ? Barycentre.ArrivalMjd(Mjd, direction, frame)
        : double.NaN;

    internal (SkyDirection Direction, string Frame)? Source { get; init; }

    /// <summary>Points that one measurement gave share this name. It is null for points made by hand.</summary>
    internal string? CurveName { get; init; }

    /// <summary>Whether the flux was measured from visibilities with nothing subtracted.</summary>
    internal bool IsRaw { get; init; }
}
