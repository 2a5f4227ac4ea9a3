namespace MultiBeamClean.Plots;

/// <summary>Ticks at round values of RA or Dec, where the lines of those values cross an edge of an image.</summary>
internal static class SkyTicks
{
    private const double PixelsPerCharacter = 8, LeastGapPixels = 64;

    // In seconds of time or of arc, so that steps divide a minute, an hour or a circle.
    private static readonly double[] LongSteps =
        [1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 10_800, 18_000, 36_000, 54_000];

    /// <param name="degrees">The coordinate at each pixel along the edge, with no jump at 360.</param>
    /// <returns>Positions in those pixels. A label of seconds leaves out what its neighbour has shown.</returns>
    public static List<(double Position, string Label)> Along(double[] degrees, bool isRa)
    {
        double[] seconds = Array.ConvertAll(degrees, value => value * (isRa ? 240 : 3600));
        double perPixel = (seconds.Max() - seconds.Min()) / (seconds.Length - 1);
        double step = StepAbove(perPixel * LeastGapPixels);
        List<(double Position, string Label)> ticks = At(seconds, step, isRa);
        while (isRa && step < LongSteps[^1] && ticks.Zip(ticks.Skip(1)).Any(pair => Touch(pair.First, pair.Second)))
        {
            step = StepAbove(1.1 * step);
            ticks = At(seconds, step, isRa);
        }

        return ticks;
    }

    private static bool Touch((double Position, string Label) left, (double Position, string Label) right) =>
        right.Position - left.Position < PixelsPerCharacter * (left.Label.Length + right.Label.Length + 2) / 2;

    private static List<(double Position, string Label)> At(double[] seconds, double step, bool isRa)
    {
        List<(double Position, double Seconds)> crossings = [];
        for (int at = 1; at < seconds.Length; at++)
        {
            (double from, double to) = (seconds[at - 1], seconds[at]);
            if (Math.Floor(Math.Max(from, to) / step) * step is var value && value > Math.Min(from, to))
            {
                crossings.Add((at - 1 + ((value - from) / (to - from)), value));
            }
        }

        // Labels are read from the left, and from the top.
        crossings = isRa ? crossings : [.. Enumerable.Reverse(crossings)];
        string[][] parts = [.. crossings.Select(crossing => PartsOf(crossing.Seconds, step, isRa))];
        return [.. crossings.Select((crossing, at) => (crossing.Position, string.Concat(parts[at].SkipWhile(
            (part, unit) => at > 0 && step < 60 && unit < 2 && part == parts[at - 1][unit]))))];
    }

    private static double StepAbove(double least)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return least < 1
            ? decade * (least / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 }
            : LongSteps.FirstOrDefault(step => step >= least, LongSteps[^1]);
    }

    private static int DecimalsOf(double step) => Math.Clamp((int)Math.Ceiling(-Math.Log10(step) - 1e-9), 0, 10);

    private static string[] PartsOf(double seconds, double step, bool isRa)
    {
        int decimals = DecimalsOf(step);
        long perSecond = (long)Math.Pow(10, decimals), day = 86_400 * perSecond;
        long ticks = (long)Math.Round(seconds * perSecond);
        string sign = isRa ? "" : ticks < 0 ? "−" : "+", marks = isRa ? "hms" : "°′″";
        ticks = isRa ? ((ticks % day) + day) % day : Math.Abs(ticks);
        string fraction = decimals == 0 ? "" : "." + Invariant($"{ticks % perSecond}").PadLeft(decimals, '0');
        string[] parts =
        [
            Invariant($"{sign}{ticks / (3600 * perSecond):00}{marks[0]}"),
            Invariant($"{ticks / (60 * perSecond) % 60:00}{marks[1]}"),
            Invariant($"{ticks / perSecond % 60:00}{fraction}{marks[2]}"),
        ];
        return parts[..(step >= 3600 ? 1 : step >= 60 ? 2 : 3)];
    }
}
