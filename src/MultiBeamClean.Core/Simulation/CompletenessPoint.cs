using MathNet.Numerics.Distributions;

namespace MultiBeamClean.Simulation;

/// <summary>How many injected bursts of one flux density and duration were found again.</summary>
public sealed class CompletenessPoint
{
    // What a Gaussian has beyond one sigma on one side.
    private const double Tail = 0.158655;

    internal CompletenessPoint() { }

    public double DurationSeconds { get; internal init; }

    public Duration Duration => Duration.FromSeconds(DurationSeconds);

    /// <summary>While the burst lasts.</summary>
    public double FluxJy { get; internal init; }

    public int Injected { get; internal init; }

    public int Recovered { get; internal init; }

    public double Share => (double)Recovered / Injected;

    /// <summary>The lower end of the share's 68% Clopper-Pearson interval.</summary>
    public double ShareLow => Recovered == 0 ? 0 : Beta.InvCDF(Recovered, Injected - Recovered + 1, Tail);

    public double ShareHigh => Recovered == Injected ? 1 : Beta.InvCDF(Recovered + 1, Injected - Recovered, 1 - Tail);

    /// <summary>
    /// The flux density from which bursts of this duration are found as often as <see cref="Confidence"/> says, and so
    /// a limit on any that was not found. Null if even the brightest were missed more often.
    /// </summary>
    public double? UpperLimitJy { get; internal init; }

    public double Confidence { get; internal init; }

    public override string ToString() =>
        Invariant($"{Recovered} of {Injected} bursts of {FluxDensity.FromJy(FluxJy)} for {Duration}");
}
