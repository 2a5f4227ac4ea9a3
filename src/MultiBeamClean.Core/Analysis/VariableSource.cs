using MultiBeamClean.Variability;

namespace MultiBeamClean.Analysis;

/// <summary>A source whose flux changes by more than noise can explain.</summary>
public sealed class VariableSource
{
    internal VariableSource() { }

    public double EastArcsec { get; internal init; }

    public double NorthArcsec { get; internal init; }

    public Angle East => Angle.FromArcsec(EastArcsec);

    public Angle North => Angle.FromArcsec(NorthArcsec);

    public SkyDirection Direction { get; internal init; }

    public double RaDegrees => Direction.RaDegrees;

    public double DecDegrees => Direction.DecDegrees;

    /// <summary>The plain average over the integrations, at the middle of the band.</summary>
    public double MeanFluxJy { get; internal init; }

    /// <summary>The RMS of the light curve about that mean.</summary>
    public double RmsJy { get; internal init; }

    /// <summary>
    /// The mean power by which the fluxes were divided. It is 1 without a beam, and NaN below the beam's limit, where
    /// they are the apparent ones.
    /// </summary>
    public double PrimaryBeam { get; internal init; } = 1;

    /// <summary>Half the light curve's range, over the size of its mean: d for 1 + d sin t.</summary>
    public double ModulationDepth { get; internal init; }

    /// <summary>In sigma: noise at this one position varies so much as rarely as a Gaussian strays this far.</summary>
    public double Significance { get; internal init; }

    /// <summary>The chance that noise would give such a source anywhere in the search.</summary>
    public double FalseAlarmProbability { get; internal init; }

    /// <summary>How the light curve is described.</summary>
    public string Shape { get; internal init; } = "";

    public Verdict Verdict { get; internal init; }

    /// <summary>The verdict in plain words.</summary>
    public string Reason { get; internal init; } = "";

    /// <summary>What is left of the change under each rival explanation that was tried.</summary>
    public IReadOnlyList<RivalScore> Rivals { get; internal init; } = [];

    /// <summary>One sigma. Like all that follow, it is NaN where it was not measured.</summary>
    public double EastErrorArcsec { get; internal init; }

    public double NorthErrorArcsec { get; internal init; }

    /// <summary>Zero unless it moves. The position is then that at the middle of the observation.</summary>
    public double EastArcsecPerHour { get; internal init; }

    public double NorthArcsecPerHour { get; internal init; }

    public double EastErrorArcsecPerHour { get; internal init; }

    public double NorthErrorArcsecPerHour { get; internal init; }

    /// <summary>The full width at half maximum of a resolved source, at the middle of the observation.</summary>
    public double MajorArcsec { get; internal init; }

    public double MajorErrorArcsec { get; internal init; }

    public double MinorArcsec { get; internal init; }

    /// <summary>Of the major axis, from north through east.</summary>
    public double AngleDegrees { get; internal init; }

    /// <summary>Of the major axis.</summary>
    public double GrowthArcsecPerHour { get; internal init; }

    public double GrowthErrorArcsecPerHour { get; internal init; }

    public override string ToString() => Invariant($"{East} east, {North} north, {Significance:0.0} sigma");
}
