using ScottPlot;
using ScottPlot.TickGenerators;

namespace MultiBeamClean.Plots;

/// <summary>Tick marks whose labels are the same in every culture.</summary>
internal static class Ticks
{
    public static string Label(double value) => Invariant($"{(value == 0 ? 0 : value):G9}").Replace("E-0", "e-", StringComparison.Ordinal).Replace('-', '−');

    /// <summary>Round values, at most about <paramref name="count"/> of them.</summary>
    public static double[] Round(double low, double high, double count)
    {
        double rough = (high - low) / Math.Max(2.5, count), decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = decade * ((rough / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 });
        double first = Math.Ceiling((low / step) - 1e-9);
        return [.. Enumerable.Range(0, Math.Max(0, (int)(Math.Floor((high / step) + 1e-9) - first) + 1)).Select(index => (first + index) * step)];
    }

    public static void SetLinear(IAxis axis, double from, double to, int pixels)
    {
        double[] values = Round(Math.Min(from, to), Math.Max(from, to), pixels / (axis is IXAxis ? 56.0 : 42.0));
        Set(axis, from, to, values.Select(value => (value, Label(value))));
    }

    /// <summary>For an axis whose coordinate is log₁₀ of the value.</summary>
    public static void SetLog(IAxis axis, double low, double high, int pixels)
    {
        double from = Math.Log10(low), to = Math.Log10(high), pixelsPerDecade = pixels / (to - from);
        if (to - from < 1)
        {
            Set(axis, from, to, Round(low, high, pixels / 60.0).Select(value => (Math.Log10(value), Label(value))));
            return;
        }

        var ticks = new NumericManual();
        for (int decade = (int)Math.Floor(from); decade <= to; decade++)
        {
            for (int digit = 1; digit < 10; digit++)
            {
                double value = digit * Math.Pow(10, decade);
                bool labelled = digit == 1 ? decade % Math.Ceiling(24 / pixelsPerDecade) == 0 : digit is 2 or 5 && pixelsPerDecade > 130;
                ticks.Add(new Tick(Math.Log10(value), labelled ? Label(value) : "", labelled));
            }
        }

        (axis.Min, axis.Max, axis.TickGenerator) = (from, to, ticks);
    }

    public static void Set(IAxis axis, double from, double to, IEnumerable<(double Position, string Label)> ticks) =>
        (axis.Min, axis.Max, axis.TickGenerator) = (from, to, new NumericManual([.. ticks.Select(tick => Tick.Major(tick.Position, tick.Label))]));
}
