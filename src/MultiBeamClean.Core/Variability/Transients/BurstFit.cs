namespace MultiBeamClean.Variability.Transients;

/// <summary>Finds the single boxcar that fits a curve best.</summary>
internal static class BurstFit
{
    // The height of a burst's top is measured over as short a time as still gives this signal-to-noise ratio.
    private const double PeakSigmas = 20;

    /// <summary>Over all ranges of sub-bands, the boxcar that noise is least likely to have made.</summary>
    public static Pulses Best(SourceCurve curve, int sign, SearchLimits limits, TrialCount trials) => curve.Axes.Ranges
        .Select(bands => new Pulses(bands, [Best(curve, bands, sign, limits)]))
        .MinBy(burst => trials.LogExpectedAtOnePlace(Math.Max(0, sign * curve.Fit(burst).Sigmas), false, burst.Bands))!;

    /// <summary>
    /// The height of the highest part of a burst that is well measured. For a faint one, that is all of it.
    /// </summary>
    public static double PeakJy(SourceCurve curve, Pulses pulses)
    {
        (double fluxJy, double sigmas) = curve.Fit(pulses);
        TimeRange whole = pulses.Runs[0];
        int count = (int)Math.Min(whole.Count, Math.Ceiling(whole.Count * Math.Pow(PeakSigmas / sigmas, 2)));
        return pulses.IsTrain || count == whole.Count
            ? fluxJy
            : curve.Heights(pulses, Enumerable.Range(whole.First, whole.Count - count + 1)
                .Select(first => new TimeRange(first, count)))
                .Where(part => Math.Abs(part.FluxJy) * Math.Sqrt(part.Weight) > PeakSigmas / 2)
                .Select(part => part.FluxJy).Append(fluxJy).MaxBy(height => height * Math.Sign(fluxJy));
    }

    private static TimeRange Best(SourceCurve curve, BandRange bands, int sign, SearchLimits limits)
    {
        double Score(TimeRange box) => sign * curve.Fit(bands, box).Sigmas;
        TimeRange best = limits.Boxes.SelectMany(width => width).MaxBy(Score);
        for (TimeRange before = default; before != best;)
        {
            // The screen's boxcars are coarse, so each end is moved to its best place, and then both together.
            before = best;
            foreach ((int start, int end) in new[] { (1, 0), (0, 1), (1, 1) })
            {
                TimeRange from = best;
                best = Enumerable.Range(-from.Count, (2 * from.Count) + 1)
                    .Select(step => new TimeRange(from.First + (start * step), from.Count + ((end - start) * step)))
                    .Where(limits.Allows).Prepend(from).MaxBy(Score);
            }
        }

        return best;
    }
}
