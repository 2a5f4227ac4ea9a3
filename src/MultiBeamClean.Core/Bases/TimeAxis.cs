namespace MultiBeamClean.Bases;

/// <summary>
/// Maps time to x, from 0 at the start of the first integration to 1 at the end of the last. Long gaps between epochs
/// are shortened, or the functions would spend their detail where there are no data.
/// </summary>
internal sealed record TimeAxis(double[] KnotsMjd, double[] KnotPositions)
{
    private const double EpochGapDays = 3.0 / 24;

    public static TimeAxis Of(double[] timesMjd)
    {
        double[] steps = [.. timesMjd.Zip(timesMjd.Skip(1), (earlier, later) => later - earlier).Order()];
        double stepDays = steps.Length == 0 ? 1 / Mjd.SecondsPerDay : steps[(steps.Length - 1) / 2];
        int[] starts = EpochStarts(timesMjd), ends = [.. starts.Skip(1).Select(start => start - 1), timesMjd.Length - 1];
        double marginDays = Math.Min(stepDays, EpochGapDays) / 2;
        double[] knotsMjd = [.. starts.Zip(ends).SelectMany(epoch => (double[])[timesMjd[epoch.First] - marginDays, timesMjd[epoch.Second] + marginDays])];
        double longestGapDays = Enumerable.Range(0, starts.Length).Average(epoch => knotsMjd[(2 * epoch) + 1] - knotsMjd[2 * epoch]) / 2;
        var positions = new double[knotsMjd.Length];
        for (int knot = 1; knot < positions.Length; knot++)
        {
            double days = knotsMjd[knot] - knotsMjd[knot - 1];
            positions[knot] = positions[knot - 1] + (knot % 2 == 0 ? Math.Min(days, longestGapDays) : days);
        }

        return new TimeAxis(knotsMjd, Vectors.Scaled(positions, 1 / positions[^1]));
    }

    /// <summary>The index of the first time, and of each that follows a gap of over three hours.</summary>
    public static int[] EpochStarts(double[] timesMjd) =>
        [.. Enumerable.Range(0, timesMjd.Length).Where(time => time == 0 || timesMjd[time] - timesMjd[time - 1] > EpochGapDays)];

    public double PositionOf(double mjd) => BasisCurve.Interpolate(KnotsMjd, KnotPositions, mjd);
}
