namespace MultiBeamClean.Instrument;

/// <summary>A beam pattern as one observation saw it: pointed, and turned by the mount.</summary>
internal sealed class PrimaryBeam
{
    /// <summary>As in WSClean.</summary>
    public const double DefaultLimit = 0.05;

    // So many angles, evenly spread among the times, give the mean to a thousandth of the beam's swing.
    private const int MostAngles = 48;

    private readonly Pointing pointing;
    private readonly (double Sin, double Cos)[] turns;

    /// <param name="angles">The angle by which the pattern is turned at each time. Empty if that is not known.</param>
    /// <param name="frequenciesHz">Those of the set's channels.</param>
    /// <param name="followsTurning">False leaves the beam's mean alone in the model.</param>
    public PrimaryBeam(
        BeamModel model, SkyDirection phaseCentre, SkyDirection pointingCentre, double[] angles, double[] frequenciesHz,
        bool followsTurning)
    {
        (Name, Pattern, Centre) = (model.Name, model.Pattern, pointingCentre);
        (Angles, FrequenciesHz) = (angles, frequenciesHz);
        pointing = new Pointing(phaseCentre, pointingCentre);
        double[] sorted = Pattern.IsRound ? [0]
            : angles.Length == 0 ? [.. Enumerable.Range(0, MostAngles).Select(at => Math.Tau * at / MostAngles)]
            : angles.Distinct().Count() == 1 ? [angles[0]]
            : [.. angles.Order()];
        int count = Math.Min(sorted.Length, MostAngles);
        turns = [.. Enumerable.Range(0, count)
            .Select(at => Math.SinCos(sorted[(int)((at + 0.5) * sorted.Length / count)]))];
        Modulation = followsTurning && angles.Length > 0 && count > 1
            ? new BeamModulation(Pattern, pointing, angles, frequenciesHz)
            : null;
    }

    public string Name { get; }

    public BeamPattern Pattern { get; }

    public SkyDirection Centre { get; }

    public double[] Angles { get; }

    public double[] FrequenciesHz { get; }

    /// <summary>Fluxes are corrected where the beam has at least this power.</summary>
    public double Limit { get; private set; } = DefaultLimit;

    /// <summary>Null if the beam is the same at all times.</summary>
    public BeamModulation? Modulation { get; }

    public PrimaryBeam WithLimit(double limit)
    {
        var copy = (PrimaryBeam)MemberwiseClone();
        copy.Limit = limit;
        return copy;
    }

    /// <summary>The mean over the observed times, at direction cosines about the phase centre.</summary>
    public double MeanPower(double l, double m, double frequencyHz)
    {
        ((double east, double north), double sum) = (pointing.OffsetOf(l, m), 0);
        foreach ((double sin, double cos) in turns)
        {
            sum += Pattern.Power((east * cos) - (north * sin), (east * sin) + (north * cos), frequencyHz);
        }

        return sum / turns.Length;
    }

    public double PowerAt(double l, double m, int time, double frequencyHz)
    {
        if (Modulation is null)
        {
            return MeanPower(l, m, frequencyHz);
        }

        (double side, double up) = TurningBeam.Turned(pointing.OffsetOf(l, m), Angles[time]);
        return Pattern.Power(side, up, frequencyHz);
    }

    public static bool AreAlike(PrimaryBeam? a, PrimaryBeam? b) => a is null || b is null
        ? a == b
        : a.Pattern.Kind == b.Pattern.Kind && a.Pattern.Parameters().SequenceEqual(b.Pattern.Parameters());
}
