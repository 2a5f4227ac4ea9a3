namespace MultiBeamClean.Instrument;

/// <summary>
/// How the two hands of each antenna differ: the first has the gain g h and the second g / h, where g is the gain that
/// Stokes I shows once they are balanced.
/// </summary>
/// <param name="Table">Of h.</param>
/// <param name="Names">A letter for each hand: RL or XY.</param>
internal sealed record HandGains(GainTable Table, string Names)
{
    /// <summary>The parallel hands that a set's Stokes I is the mean of. Null if it is not made so.</summary>
    public static (Correlation First, Correlation Second)? ParallelOf(Observation observation)
    {
        IReadOnlyList<Correlation> held = observation.Correlations;
        bool HoldsOnly(Correlation first, Correlation last) =>
            held.Contains(first) && held.Contains(last) && held.All(product => product >= first && product <= last);
        return observation.HandsAreCopies ? null
            : HoldsOnly(Correlation.RR, Correlation.LL) ? (Correlation.RR, Correlation.LL)
            : HoldsOnly(Correlation.XX, Correlation.YY) ? (Correlation.XX, Correlation.YY)
            : null;
    }
}
