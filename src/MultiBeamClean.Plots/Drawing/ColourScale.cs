using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>Maps values to colours, and draws the bar that says how.</summary>
/// <param name="Softening">Where an asinh stretch turns from linear to logarithmic.</param>
internal sealed record ColourScale(double Low, double High, Stretch Stretch, double Softening, AxisUnit Unit)
{
    /// <summary>The room that a bar and its labels take to the right of an area.</summary>
    public const int BarMargin = 98;

    private const int BarGap = 10, BarWidth = 14;

    // A simulation has no noise, and its rounding errors are not worth half of the colours.
    private const double DeepestSoftening = 2e-5;

    private static readonly SKColor[] Heat = Table(new ScottPlot.Colormaps.Inferno()), Cool = Table(new ScottPlot.Colormaps.Viridis());

    // Grey is in neither table, and shows on light and dark pages.
    private static readonly SKColor Blank = new(128, 128, 128, 80);

    /// <summary>Tells a scale of something other than brightness by its colours.</summary>
    public bool IsCool { get; init; }

    /// <summary>One scale for several sets of values. It reaches down to the noise of the quietest.</summary>
    public static ColourScale Fit(IEnumerable<float[]> sets, string unit, Stretch usual, PlotOptions options)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity, sigma = double.PositiveInfinity;
        foreach (float[] values in sets)
        {
            foreach (float value in values)
            {
                (low, high) = float.IsFinite(value) ? (double.MinNative(low, value), double.MaxNative(high, value)) : (low, high);
            }

            sigma = double.MinNumber(sigma, Statistics.RobustSigma(values));
        }

        (low, high) = low <= high ? (low, high) : (0, 0);
        Stretch stretch = options.Stretch ?? usual;
        double largest = Math.Max(Math.Abs(options.Minimum ?? low), Math.Abs(options.Maximum ?? high));
        double softening = Math.Max(double.IsFinite(sigma) ? 3 * sigma : 0, largest > 0 ? DeepestSoftening * largest : 1);
        if (stretch == Stretch.Log)
        {
            high = options.Maximum ?? high;
            low = high > 0 && !(options.Minimum <= 0) ? Math.Max(low, Math.Min(softening / 3, high / 10)) : throw new MultiBeamCleanException(
                "InvalidArgument", "A Log stretch needs values and limits above zero. Use Asinh, which shows negative values too.");
        }
        else if (stretch != Stretch.Linear && -low < high / 2)
        {
            // Negative values get few of the colours, unless they rival the peak as in a residual or in Stokes V.
            low = Math.Max(low, -softening);
        }

        (low, high) = options.Limits(low, high);
        return new ColourScale(low, high, stretch, softening, AxisUnit.OfValue(Math.Max(-low, high), unit)) { IsCool = unit.Length == 0 };
    }

    /// <summary>From 0 at <see cref="Low"/> to 1 at <see cref="High"/>.</summary>
    public double PositionOf(double value) => (Stretched(Math.Clamp(value, Low, High)) - Stretched(Low)) / (Stretched(High) - Stretched(Low));

    public SKColor ColourOf(float value) => float.IsFinite(value) ? ColourAt(PositionOf(value)) : Blank;

    public void AddBar(Figure figure, SKRectI beside, string quantity = "")
    {
        var area = SKRectI.Create(beside.Right + BarGap, beside.Top, BarWidth, beside.Height);
        figure.AddRaster(area, [.. Enumerable.Range(0, BarWidth * area.Height).Select(pixel => ColourAt(1 - (((pixel / BarWidth) + 0.5) / area.Height)))]);
        Plot plot = figure.AddAxes(area, "", "");
        Ticks.Set(plot.Axes.Bottom, 0, 1, []);
        Ticks.Set(plot.Axes.Left, 0, 1, []);
        Ticks.Set(plot.Axes.Right, 0, 1, TickValues(area.Height).Select(value => (PositionOf(value * Unit.Size), Ticks.Label(value))));
        figure.AddText(Unit.Label(quantity), beside.Right + BarMargin - 10, area.MidY, area.Height, degrees: -90);
    }

    private static SKColor[] Table(IColormap map) => [.. Enumerable.Range(0, 256).Select(level => map.GetColor(level / 255.0).ToSKColor())];

    private SKColor ColourAt(double position) => (IsCool ? Cool : Heat)[(int)Math.Round(255 * position)];

    private double Stretched(double value) => Stretch switch
    {
        Stretch.Asinh => Math.Asinh(value / Softening),
        Stretch.Sqrt => Math.Sqrt(value - Low),
        Stretch.Log => Math.Log(value),
        _ => value,
    };

    /// <summary>The roundest values that keep their distance on the bar.</summary>
    private List<double> TickValues(int pixels)
    {
        double low = Low / Unit.Size, high = High / Unit.Size, top = Math.Floor(Math.Log10(Math.Max(-low, high)));
        IEnumerable<double> Decades(int digit) => Enumerable.Range(0, 12).Select(down => digit * Math.Pow(10, top - down)).SelectMany(value => new[] { value, -value });
        bool nearlyLinear = Math.Abs(PositionOf((Low + High) / 2) - 0.5) < 0.15 && Math.Abs(PositionOf(Low + ((High - Low) / 4)) - 0.25) < 0.15;
        IEnumerable<double> candidates = nearlyLinear ? Ticks.Round(low, high, pixels / 42.0) : [0, .. Decades(1), .. Decades(3)];
        List<double> chosen = [];
        foreach (double value in candidates.Where(value => value >= low && value <= high))
        {
            if (chosen.TrueForAll(other => Math.Abs(PositionOf(other * Unit.Size) - PositionOf(value * Unit.Size)) * pixels > (nearlyLinear ? 15 : 24)))
            {
                chosen.Add(value);
            }
        }

        return chosen;
    }
}
