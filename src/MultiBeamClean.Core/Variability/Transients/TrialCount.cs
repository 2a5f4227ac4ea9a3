using MathNet.Numerics.Distributions;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// How many independent chances noise has to make a detection. Neighbouring positions and boxcars are more alike than
/// not, and how much so depends on the level, so the counts are those of the maxima of a Gaussian field.
/// </summary>
internal sealed class TrialCount(
    ImageGeometry geometry, Coverage coverage, SearchAxes axes, SearchLimits limits, int signs)
{
    /// <summary>A train's phase, and its drift over the track, are tried in steps of this share of a pulse.</summary>
    public const int StepsPerPulse = 4;

    // The number of boxcars of each width that the limits allow.
    private readonly int[] boxCounts = [.. Enumerable.Range(1, axes.Count / 2)
        .Select(width =>
            Enumerable.Range(0, axes.Count - width + 1).Count(first => limits.Allows(new TimeRange(first, width))))];

    /// <summary>The log of the number of false detections expected at this level in the whole search.</summary>
    public double LogExpected(double sigmas, bool isTrain, BandRange bands) =>
        LogExpectedAtOnePlace(sigmas, isTrain, bands) + Math.Log(Positions(sigmas));

    public double LogExpectedAtOnePlace(double sigmas, bool isTrain, BandRange bands)
    {
        // The false alarms are shared equally by bursts and trains, and by the whole band and all its parts together.
        double shares = (limits.Folds ? 2 : 1) * (axes.Ranges.Length > 1 ? 2 : 1)
            * (bands.Count < axes.BandCount ? axes.Ranges.Length - 1 : 1);
        return Statistics.LogTailOf(sigmas) + Math.Log(signs / 2.0 * shares * (isTrain ? Trains() : Bursts(sigmas)));
    }

    /// <summary>The level, in sigma, at which noise gives this many detections.</summary>
    public double Level(double expected, bool isTrain, BandRange bands)
    {
        (double low, double high) = (2, 40);
        while (high - low > 1e-3)
        {
            double middle = (low + high) / 2;
            (low, high) = LogExpected(middle, isTrain, bands) > Math.Log(expected) ? (middle, high) : (low, middle);
        }

        return high;
    }

    // The expected Euler characteristic of the part of a rectangle above the level, over the tail at one point.
    private double Positions(double sigmas)
    {
        double spanL = geometry.Width * geometry.Cell.Radians, spanM = geometry.Height * geometry.Cell.Radians;
        double edges = (spanL * Math.Sqrt(coverage.UU)) + (spanM * Math.Sqrt(coverage.VV));
        double area = spanL * spanM * Math.Sqrt(Math.Max(0, (coverage.UU * coverage.VV) - (coverage.UV * coverage.UV)));
        return 1 + (Math.Sqrt(Math.Tau) * edges * sigmas) + (Math.Tau * area * sigmas * sigmas);
    }

    // Each end of a boxcar moves its score like a random walk, which has Siegmund's correction for whole steps.
    private double Bursts(double sigmas)
    {
        double total = 0;
        for (int width = 1; width <= boxCounts.Length; width++)
        {
            double half = Math.Max(1, sigmas) / Math.Sqrt(width * (1 - ((double)width / axes.Count))) / 2;
            double below = Normal.CDF(0, 1, half);
            double perEnd = 2 * half * (below - 0.5) / ((half * below) + Normal.PDF(0, 1, half));

            // Where the limits leave few widths, the ends cannot move apart from each other.
            bool isAtLimit = width == 1 || boxCounts[width - 2] == 0;
            total += boxCounts[width - 1] * perEnd * (isAtLimit ? 1 : perEnd);
        }

        return Math.Max(1, total);
    }

    // Every period, phase and width that a fit could try. Widths rise by √2, so they sum to twice the narrowest.
    private double Trains() => limits.Tracks.Sum(track =>
    {
        double span = axes.SpanSeconds(track.First, track.Count), steps = StepsPerPulse / limits.MinSeconds;
        double periods = Math.Min(limits.MaxPeriodSeconds, span / 2) - limits.MinPeriodSeconds;
        return 2 * steps * steps * span * Math.Max(axes.StepSeconds, periods);
    });
}
