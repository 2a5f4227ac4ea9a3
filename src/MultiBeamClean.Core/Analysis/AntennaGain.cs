namespace MultiBeamClean.Analysis;

/// <summary>One antenna's gain g at one time. The data of antennas p and q are g_p g_q* times the sky.</summary>
public sealed class AntennaGain
{
    internal AntennaGain() { }

    /// <summary>UTC.</summary>
    public DateTime Time => Sky.Mjd.ToUtc(Mjd);

    public double Mjd { get; internal init; }

    public string Antenna { get; internal init; } = "";

    /// <summary>Null if all spectral windows share the gain.</summary>
    public int? Window { get; internal init; }

    /// <summary>R or L, or X or Y. Null if both hands share the gain.</summary>
    public string? Hand { get; internal init; }

    public double Amplitude { get; internal init; }

    /// <summary>From −180 to 180, against the reference antenna. At the middle of its window or band.</summary>
    public double PhaseDegrees { get; internal init; }

    /// <summary>The slope of the phase with frequency, in turns per hertz. Null if no delay was solved.</summary>
    public double? DelaySeconds { get; internal init; }

    /// <summary>Another antenna stands in at the times when the chosen one has no solution.</summary>
    public string ReferenceAntenna { get; internal init; } = "";

    public override string ToString() => Invariant($"{Antenna}: {Amplitude:0.000} at {PhaseDegrees:0.0} degrees");
}
