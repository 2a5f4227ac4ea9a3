namespace MultiBeamClean.Instrument;

/// <summary>
/// A real factor on a component's flux that depends on its direction: A(t, ν), such as a primary beam.
/// </summary>
internal interface IDirectionTerm
{
    /// <summary>Multiplies by the factor at one of a set's times, for its channels from the given one on.</summary>
    void Apply(double l, double m, int time, int firstChannel, Span<float> values);
}

/// <summary>What the telescope does to the sky: the factors g and A of the measurement equation.</summary>
internal sealed record InstrumentModel(GainTable? Gains, IReadOnlyList<IDirectionTerm> DirectionTerms)
{
    public static InstrumentModel Perfect { get; } = new(null, []);

    /// <summary>
    /// The model holds the sky as the beam's mean over time dims it, so only the beam's turning is a direction term.
    /// </summary>
    public PrimaryBeam? Beam { get; private init; }

    /// <summary>It acts on fitted sources, and not on components on pixels.</summary>
    public Smearing? Smearing { get; init; }

    public InstrumentModel WithBeam(PrimaryBeam? beam) =>
        this with { Beam = beam, DirectionTerms = beam?.Modulation is { } turning ? [turning] : [] };
}
