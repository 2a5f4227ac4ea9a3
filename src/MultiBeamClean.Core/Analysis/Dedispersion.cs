namespace MultiBeamClean.Analysis;

/// <summary>
/// Moves each sample to the integration in which its signal reached the highest channel. Nothing is interpolated, so
/// the noise of different integrations stays independent.
/// </summary>
internal sealed class Dedispersion
{
    /// <summary>The delay in seconds at 1 GHz for 1 pc/cm³.</summary>
    public const double DelaySeconds = 4.148808e-3;

    private readonly double[] timesMjd, delaysDays;
    private readonly double reachDays;

    /// <param name="measure">In pc/cm³.</param>
    public Dedispersion(VisibilitySet set, double measure)
    {
        double DelayDays(double hz) =>
            DelaySeconds * 1e18 * (Math.Pow(hz, -2) - Math.Pow(set.MaxFrequencyHz, -2)) / Mjd.SecondsPerDay;
        timesMjd = set.Survey.TimesMjd;
        double most = (set.EndMjd - set.StartMjd) / DelayDays(set.MinFrequencyHz);
        if (!(Math.Abs(measure) <= most))
        {
            throw new MultiBeamCleanException("InvalidArgument", Invariant(
                $"A -DispersionMeasure of {measure} delays the lowest channel by more than the whole observation. ")
                + Invariant($"These data can show up to {double.MaxNumber(0, most):G3} pc/cm3."));
        }

        delaysDays = Array.ConvertAll(set.Survey.FrequenciesHz, hz => measure * DelayDays(hz));

        // A little over half a step, so that jitter loses nothing.
        reachDays = 0.6 * Statistics.Median(timesMjd.Skip(1).Zip(timesMjd, (later, earlier) => later - earlier));
    }

    /// <summary>The time that a sample counts at, or -1 if nothing was observed then.</summary>
    public int TimeOf(int time, int channel)
    {
        double mjd = timesMjd[time] - delaysDays[channel];
        int found = Array.BinarySearch(timesMjd, mjd);
        int after = Math.Min(found < 0 ? ~found : found, timesMjd.Length - 1);
        int nearest = after > 0 && mjd - timesMjd[after - 1] < timesMjd[after] - mjd ? after - 1 : after;
        return Math.Abs(timesMjd[nearest] - mjd) <= reachDays ? nearest : -1;
    }
}
