namespace MultiBeamClean.Visibilities;

internal static class TimeScans
{
    private const double GapSteps = 3;

    /// <summary>For data without scan numbers: a scan ends where several integrations are missing.</summary>
    public static int[] Number(double[] timesMjd)
    {
        double[] steps = [.. timesMjd.Zip(timesMjd.Skip(1), (earlier, later) => later - earlier)];
        double usualDays = steps.Order().ElementAtOrDefault(steps.Length / 2);
        return Binning.Number(timesMjd.Length, time => steps[time - 1] > GapSteps * usualDays);
    }
}
