namespace MultiBeamClean.Variability;

/// <summary>What a candidate turned out to be. The first four are reported, and the others rejected.</summary>
public enum Verdict
{
    /// <summary>It varies, and no rival explains that.</summary>
    Variable,

    /// <summary>It moves, and no rival explains that.</summary>
    Moving,

    /// <summary>
    /// It holds nearly all the flux, so its change cannot be told from a gain common to all antennas.
    /// </summary>
    VariableOrGain,

    /// <summary>It comes from a clean that tests no rivals: one with a basis, or one saved in format 1.</summary>
    NotVetted,

    /// <summary>The errors of these data change as much on this timescale.</summary>
    Chance,

    AntennaGains,

    /// <summary>All sources share the change.</summary>
    CommonGain,

    /// <summary>It goes when one antenna is left out.</summary>
    OneAntenna,

    SteadyStructure,

    /// <summary>It follows the parallactic angle.</summary>
    PrimaryBeam,
}

/// <summary>What is left of a candidate when one rival explanation is allowed for.</summary>
/// <param name="Share">1 if the change is all sky, and 0 if the rival explains it all.</param>
/// <param name="Significance">Of what is left, in sigma.</param>
public sealed record RivalScore(Verdict Rival, double Share, double Significance)
{
    public Verdict Rival { get; } = Rival;

    public double Share { get; } = Share;

    public double Significance { get; } = Significance;

    public override string ToString() => Invariant($"{Rival}: {Share:0%} left, at {Significance:0.0} sigma");
}
