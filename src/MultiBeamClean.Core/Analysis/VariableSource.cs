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

    /// <summary>Half the light curve's range, over the size of its mean: d for 1 + d sin t.</summary>
    public double ModulationDepth { get; internal init; }

    /// <summary>In sigma: noise at this one position varies so much as rarely as a Gaussian strays this far.</summary>
    public double Significance { get; internal init; }

    /// <summary>The chance that noise would give such a source anywhere in the search.</summary>
    public double FalseAlarmProbability { get; internal init; }

    /// <summary>How the light curve is described.</summary>
    public string Shape { get; internal init; } = "";

    public override string ToString() => Invariant($"{East} east, {North} north, {Significance:0.0} sigma");
}
