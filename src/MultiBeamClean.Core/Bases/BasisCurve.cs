namespace MultiBeamClean.Bases;

/// <summary>A light curve used as a function of time: straight lines between its points, and level beyond its ends.</summary>
/// <param name="TimesMjd">Strictly ascending.</param>
/// <param name="IsMeasured">Whether it was measured from visibilities, and so holds some of the steady emission too.</param>
internal sealed record BasisCurve(string Name, double[] TimesMjd, double[] Values, bool IsMeasured)
{
    /// <summary>Sorts the points, and averages those that share a time.</summary>
    public static BasisCurve From(string name, IEnumerable<(double Mjd, double Value)> points, bool isMeasured)
    {
        var byTime = points.Where(point => double.IsFinite(point.Mjd) && double.IsFinite(point.Value)).GroupBy(point => point.Mjd).OrderBy(time => time.Key).ToList();
        return byTime.Count >= 2
            ? new BasisCurve(name, [.. byTime.Select(time => time.Key)], [.. byTime.Select(time => time.Average(point => point.Value))], isMeasured)
            : throw new MultiBeamCleanException("InvalidLightCurve", $"{name}: a light curve needs values at two or more times. Give it more points, or use a shorter -Interval.");
    }

    public static double Interpolate(double[] xs, double[] ys, double x)
    {
        int found = Array.BinarySearch(xs, x), after = ~found;
        return found >= 0 ? ys[found]
            : after == 0 ? ys[0]
            : after == xs.Length ? ys[^1]
            : double.Lerp(ys[after - 1], ys[after], (x - xs[after - 1]) / (xs[after] - xs[after - 1]));
    }

    public double ValueAt(double mjd) => Interpolate(TimesMjd, Values, mjd);

    /// <summary>Refuses a curve from another time altogether, and warns of one that leaves the ends of the data uncovered.</summary>
    public void CheckCoverage(double[] observedMjd, Job job)
    {
        double firstMjd = TimesMjd[0] - (TimesMjd[1] - TimesMjd[0]), lastMjd = TimesMjd[^1] + (TimesMjd[^1] - TimesMjd[^2]);
        int outside = observedMjd.Count(mjd => mjd < firstMjd || mjd > lastMjd);
        string spans = Invariant($"The curve runs from MJD {TimesMjd[0]:0.00000} to {TimesMjd[^1]:0.00000}, and the data from {observedMjd[0]:0.00000} to {observedMjd[^1]:0.00000}.");
        if (outside == observedMjd.Length)
        {
            throw new MultiBeamCleanException("LightCurveOutsideData", $"{Name}: the light curve does not cover the observation. {spans} Check its dates and their kind (MJD, JD or ISO, in UTC).");
        }

        if (outside > 0)
        {
            job.Warn(Invariant($"{Name}: {outside} of {observedMjd.Length} integrations lie beyond the light curve, which is taken as level there. {spans}"));
        }
    }
}
