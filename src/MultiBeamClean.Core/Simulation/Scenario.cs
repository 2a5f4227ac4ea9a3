namespace MultiBeamClean.Simulation;

/// <summary>An observation of a known sky.</summary>
internal sealed record Scenario
{
    public const double SiderealDaysPerDay = 1.002737909350795;

    private const double MjdOfJ2000 = 51544.5;
    private const double SiderealDegreesAtJ2000 = 280.46061837;

    public string Name { get; init; } = "simulation";

    public StationArray Array { get; init; } = StationArray.BuiltIn("merlin");

    public double RightAscensionDeg { get; init; } = 180;

    public double DeclinationDeg { get; init; } = 40;

    /// <summary>Hour angle 0 of day 0 is the first transit after this time.</summary>
    public double DateMjd { get; init; } = 60000;

    /// <summary>The sidereal days on which the track is observed, in rising order.</summary>
    public IReadOnlyList<int> Days { get; init; } = [0];

    public (double Start, double End) HourAngle { get; init; } = (-6, 6);

    public IReadOnlyList<(double Start, double End)> Gaps { get; init; } = [];

    public double? ElevationLimitDeg { get; init; }

    /// <summary>In seconds of hour angle.</summary>
    public double IntegrationSeconds { get; init; } = 60;

    public double FirstChannelHz { get; init; } = 6e9;

    public double ChannelWidthHz { get; init; } = 1e6;

    public int Channels { get; init; } = 1;

    public double NoiseJy { get; init; }

    public long Seed { get; init; }

    public Stokes Stokes { get; init; }

    public IReadOnlyList<ScenarioSource> Sources { get; init; } = [];

    public ScenarioBeam? PrimaryBeam { get; init; }

    public ScenarioGains? Gains { get; init; }

    public ScenarioInterference? Interference { get; init; }

    public double MidFrequencyHz => FirstChannelHz + (ChannelWidthHz * (Channels - 1) / 2);

    private double TransitMjd
    {
        get
        {
            double siderealDegrees = SiderealDegreesAtJ2000 + (360 * SiderealDaysPerDay * (DateMjd - MjdOfJ2000)) + double.RadiansToDegrees(Array.LongitudeRadians);
            double turns = (RightAscensionDeg - siderealDegrees) / 360;
            return DateMjd + ((turns - Math.Floor(turns)) / SiderealDaysPerDay);
        }
    }

    public double MjdAt(int day, double hourAngle) => TransitMjd + ((day + (hourAngle / 24)) / SiderealDaysPerDay);

    /// <summary>Hours of hour angle from the middle of the whole track, about which sources move.</summary>
    public double HoursFromMiddle(int day, double hourAngle) =>
        (24 * (day - ((Days[0] + Days[^1]) / 2.0))) + hourAngle - ((HourAngle.Start + HourAngle.End) / 2);

    /// <summary>The x of the light curves.</summary>
    public double FractionAt(double hourAngle) => (hourAngle - HourAngle.Start) / (HourAngle.End - HourAngle.Start);

    /// <summary>A source's true flux density. The time is taken to belong to the nearest of the days.</summary>
    public double FluxJyAt(ScenarioSource source, double mjd, double? frequencyHz = null)
    {
        double hours = (mjd - TransitMjd) * SiderealDaysPerDay * 24;
        (int dayIndex, int day) = Days.Index().MinBy(entry => Math.Abs(FractionAt(hours - (24.0 * entry.Item)) - 0.5));
        double x = FractionAt(hours - (24.0 * day));
        return source.MidBandFluxJy(dayIndex, x) * Math.Pow((frequencyHz ?? MidFrequencyHz) / MidFrequencyHz, source.SpectralIndexAt(x));
    }
}
