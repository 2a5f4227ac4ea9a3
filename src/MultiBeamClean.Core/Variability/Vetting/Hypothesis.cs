using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// A change that a candidate is said to make to the visibilities, against a sky in which it is steady.
/// </summary>
/// <param name="Signal">Emitters whose sum is that change.</param>
/// <param name="IsInModel">Whether the change has been subtracted from the residuals already.</param>
/// <param name="Bins">Numbers the stretches of time over which the change is about constant.</param>
internal sealed record Hypothesis(Component Candidate, Emitter[] Signal, bool IsInModel, int[] Bins);

/// <summary>
/// The multiple of a signal that the data hold: 1 if the hypothesis is right, and 0 if there is no change.
/// </summary>
internal readonly record struct Estimate(double Value, double Error)
{
    public double Sigmas => Error > 0 && double.IsFinite(Error) ? Value / Error : 0;

    /// <summary>From Σ w s* r and Σ w |s|², for residuals of the given variance at unit weight.</summary>
    public static Estimate Of(double overlap, double power, double variance) =>
        power > 0 ? new(overlap / power, Math.Sqrt(variance / power)) : new(0, double.PositiveInfinity);
}
