namespace MultiBeamClean.Simulation;

/// <summary>
/// From the start of a set's first integration to the end of its last. It stands for a scenario's hour-angle range.
/// </summary>
/// <param name="StepSeconds">The usual time from one integration to the next.</param>
internal readonly record struct ObservedSpan(double StartMjd, double Seconds, double StepSeconds)
{
    /// <summary>Its length in hour angle.</summary>
    public double Hours => Seconds / 3600 * Scenario.SiderealDaysPerDay;

    public static ObservedSpan Of(VisibilitySet set)
    {
        double[] timesMjd = set.Survey.TimesMjd;
        double[] steps = [.. timesMjd.Skip(1).Zip(timesMjd, (next, mjd) => (next - mjd) * Mjd.SecondsPerDay).Order()];

        // A lone integration is at the middle of a span of any length.
        double step = steps.Length == 0 ? 1 : steps[(steps.Length - 1) / 2];
        double seconds = ((set.EndMjd - set.StartMjd) * Mjd.SecondsPerDay) + step;
        return new(set.StartMjd - (step / 2 / Mjd.SecondsPerDay), seconds, step);
    }

    /// <summary>The x of the light curves.</summary>
    public double FractionAt(double mjd) => (mjd - StartMjd) * Mjd.SecondsPerDay / Seconds;
}
