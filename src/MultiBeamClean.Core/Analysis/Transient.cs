using MultiBeamClean.Variability;

namespace MultiBeamClean.Analysis;

/// <summary>A source that bursts, once or with a period.</summary>
public sealed class Transient
{
    internal Transient() { }

    public double EastArcsec { get; internal init; }

    public double NorthArcsec { get; internal init; }

    public double EastErrorArcsec { get; internal init; }

    public double NorthErrorArcsec { get; internal init; }

    public Angle East => Angle.FromArcsec(EastArcsec);

    public Angle North => Angle.FromArcsec(NorthArcsec);

    public SkyDirection Direction { get; internal init; }

    public double RaDegrees => Direction.RaDegrees;

    public double DecDegrees => Direction.DecDegrees;

    public Stokes Stokes { get; internal init; }

    /// <summary>The middle of the strongest burst, or of a train's first pulse, in UTC.</summary>
    public double Mjd { get; internal init; }

    public DateTime Time => Sky.Mjd.ToUtc(Mjd);

    /// <summary>
    /// The same moment at the solar system's barycentre, in TDB. Null outside the years 1972 to 2050.
    /// </summary>
    public double? MjdTdb { get; internal init; }

    /// <summary>The width of the boxcar that fits the burst, or each pulse, best.</summary>
    public double DurationSeconds { get; internal init; }

    public Duration Duration => Duration.FromSeconds(DurationSeconds);

    /// <summary>
    /// Above the source's level at other times, between the two frequencies. For a train, the mean of its pulses.
    /// </summary>
    public double PeakFluxJy { get; internal init; }

    public double FluxErrorJy { get; internal init; }

    /// <summary>
    /// The mean power by which the fluxes were divided. It is 1 without a beam, and NaN below the beam's limit, where
    /// they are the apparent ones.
    /// </summary>
    public double PrimaryBeam { get; internal init; } = 1;

    /// <summary>The lowest channel of the part of the band in which the source stands out most.</summary>
    public double MinFrequencyHz { get; internal init; }

    public double MaxFrequencyHz { get; internal init; }

    /// <summary>Null unless at least three pulses keep a period.</summary>
    public double? PeriodSeconds { get; internal init; }

    public double? PeriodErrorSeconds { get; internal init; }

    public Duration? Period => PeriodSeconds is double seconds ? Duration.FromSeconds(seconds) : null;

    /// <summary>The pulses of a train that fall within the data, or 1.</summary>
    public int PulseCount { get; internal init; }

    /// <summary>In sigma, for one trial.</summary>
    public double Significance { get; internal init; }

    /// <summary>
    /// The chance that noise would give such a source at any position, time, duration, sub-band or period.
    /// </summary>
    public double FalseAlarmProbability { get; internal init; }

    public Verdict Verdict { get; internal init; }

    /// <summary>The verdict in plain words.</summary>
    public string Reason { get; internal init; } = "";

    /// <summary>What is left of the burst under each rival explanation that was tried.</summary>
    public IReadOnlyList<RivalScore> Rivals { get; internal init; } = [];

    /// <summary>Whether the clean had already given the source a light curve.</summary>
    public bool IsInModel { get; internal init; }

    /// <summary>Between the two frequencies, and above the level at other times.</summary>
    internal LightCurvePoint[] Curve { get; init; } = [];

    public override string ToString() => Invariant($"{East} east, {North} north, {Duration}, {Significance:0.0} sigma");
}
