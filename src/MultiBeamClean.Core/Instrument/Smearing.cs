namespace MultiBeamClean.Instrument;

/// <summary>How channels and integrations average away the fringes of a source that is off the phase centre.</summary>
/// <param name="WidthsHz">Those of the set's channels.</param>
/// <param name="DecDegrees">That of the phase centre.</param>
internal sealed record Smearing(double[] WidthsHz, double IntegrationSeconds, double DecDegrees)
{
    private const double EarthRadiansPerSecond = 7.292115e-5;

    /// <summary>
    /// Whether the model has it. Simulated samples are often taken at an instant and at one frequency.
    /// </summary>
    public bool InFrequency { get; init; }

    public bool InTime { get; init; }

    public bool IsApplied => InFrequency || InTime;

    public string Cause => InFrequency && InTime ? "channel width and integration time"
        : InFrequency ? "channel width"
        : "integration time";

    /// <summary>
    /// What the data would have, not yet applied. A file that gives no integration time has its usual step.
    /// </summary>
    public static Smearing Of(VisibilitySet set)
    {
        VisibilityRow[] rows = set.Source.BlockCount > 0 ? set.Source.ReadBlock(0).Rows : [];
        double own = rows.Length > 0 ? Statistics.Median(rows.Select(row => (double)row.IntegrationSeconds)) : 0;
        (double givenSeconds, double[] timesMjd) = (set.Processes.Gather([own]).Max(), set.Survey.TimesMjd);
        double stepDays = timesMjd.Length > 1 ? Statistics.Median(timesMjd.Skip(1).Zip(timesMjd, (b, a) => b - a)) : 0;
        return new Smearing(
            [.. set.Observation.Layouts.SelectMany(layout => layout.WidthsHz).Select(Math.Abs)],
            givenSeconds > 0 ? givenSeconds : stepDays * Mjd.SecondsPerDay,
            set.PhaseCentre.DecDegrees);
    }

    /// <summary>How far a source's delay moves in one integration, as multiples of u, v and w.</summary>
    public (double ByU, double ByV, double ByW) SweepOf(double l, double m)
    {
        (double sin, double cos) = Math.SinCos(DecDegrees * Angle.RadiansPerDegree);
        double turn = InTime ? EarthRadiansPerSecond * IntegrationSeconds : 0;
        return (turn * ((m * sin) - (SkyDirection.NMinusOne(l, m) * cos)), -turn * l * sin, turn * l * cos);
    }

    /// <summary>
    /// About the second moments that it gives a point: a radial streak from the channels, and an arc from the
    /// integrations. The part that goes with w has no one direction in the image, and is spread over both.
    /// </summary>
    public Ellipse ExtentAt(double l, double m, double frequencyHz)
    {
        static Ellipse Streak(double east, double north) =>
            1.0 / 12 * new Ellipse(east * east, east * north, north * north);
        double share = InFrequency ? WidthsHz.Average() / frequencyHz : 0;
        (double byU, double byV, double byW) = SweepOf(l, m);
        return Streak(share * l, share * m) + Streak(byU, byV) + (0.5 * (Streak(byW, 0) + Streak(0, byW)));
    }

    /// <summary>About the share of its peak that a point loses under a restoring beam.</summary>
    public double LossAt(double l, double m, double frequencyHz, RestoringBeam beam) =>
        1 - Math.Sqrt(Ellipse.Of(beam).Determinant / (Ellipse.Of(beam) + ExtentAt(l, m, frequencyHz)).Determinant);
}
