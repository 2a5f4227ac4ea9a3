namespace MultiBeamClean.Analysis;

/// <summary>One bin of a folded light curve. Flux and its one-sigma error are in Jy.</summary>
public sealed class ProfilePoint
{
    internal ProfilePoint(double phase, double flux, double error, int count) =>
        (Phase, Flux, Error, Count) = (phase, flux, error, count);

    /// <summary>The middle of the bin, in turns from 0 to 1.</summary>
    public double Phase { get; }

    public double Flux { get; }

    public double Error { get; }

    /// <summary>The points of the curve that fell in the bin.</summary>
    public int Count { get; }
}

internal static class FoldedProfile
{
    private const int MostDefaultBins = 64;

    /// <summary>
    /// Bins that no point falls in are left out. Points are weighted by their errors, if they have any.
    /// </summary>
    /// <param name="epochMjd">The middle of the first bin. The default is the earliest point.</param>
    public static ProfilePoint[] Fold(
        IEnumerable<LightCurvePoint> curve, Duration period, double? epochMjd, int? binCount)
    {
        LightCurvePoint[] points = [.. curve.Where(point => double.IsFinite(point.Mjd + point.Flux + point.Error))];
        double[] times = [.. points.Select(point => point.Mjd).Distinct().Order()];
        double[] steps =
            [.. times.Zip(times.Skip(1), (earlier, later) => (later - earlier) * Mjd.SecondsPerDay).Order()];
        double stepSeconds = steps.ElementAtOrDefault((steps.Length - 1) / 2), spanSeconds = steps.Sum() + stepSeconds;
        if (!(period.Seconds >= 2 * stepSeconds && period.Seconds <= spanSeconds && steps.Length > 0))
        {
            throw new MultiBeamCleanException(
                "OutsideSearchRange", $"A period of {period} cannot be folded. " + (steps.Length > 0
                ? $"This curve can show from {Duration.FromSeconds(2 * stepSeconds)} " +
                    $"to {Duration.FromSeconds(spanSeconds)}."
                : "The curve needs points at two times or more."));
        }

        bool hasErrors = Array.TrueForAll(points, point => point.Error > 0);
        if (!hasErrors && Array.Exists(points, point => point.Error != 0))
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", "Some points have an Error above zero and some do not, so they " +
                "cannot be weighted. Give all of them errors, or none.");
        }

        int count = binCount ?? (int)Math.Min(MostDefaultBins, Math.Round(period.Seconds / stepSeconds));
        int BinOf(LightCurvePoint point)
        {
            double turns = (point.Mjd - (epochMjd ?? times[0])) * Mjd.SecondsPerDay / period.Seconds;
            return (int)Math.Round((turns - Math.Floor(turns)) * count) % count;
        }

        double WeightOf(LightCurvePoint point) => hasErrors ? 1 / (point.Error * point.Error) : 1;
        return
        [
            .. from bin in points.GroupBy(BinOf)
               orderby bin.Key
               let weight = bin.Sum(WeightOf)
               let flux = bin.Sum(point => WeightOf(point) * point.Flux) / weight
               let error = hasErrors
                   ? 1 / Math.Sqrt(weight)
                   : Math.Sqrt(bin.Sum(point => Math.Pow(point.Flux - flux, 2)) / (weight * (weight - 1)))
               select new ProfilePoint((double)bin.Key / count, flux, error, bin.Count()),
        ];
    }
}
