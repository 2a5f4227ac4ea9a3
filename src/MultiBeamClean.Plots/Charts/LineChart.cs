using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>The frame that curves share: axes, a grid, colours, and a key above the data so that it hides none of them.</summary>
internal sealed class LineChart : IDisposable
{
    private const int KeyRowHeight = 20, KeySampleWidth = 26, RightMargin = 24;

    // Okabe and Ito's colours, which stay apart for the colour-blind.
    private static readonly Color[] Palette = Color.FromHex(["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#808080"]);
    private static readonly LinePattern[] Patterns = [LinePattern.Solid, LinePattern.DenselyDashed, LinePattern.Dashed, LinePattern.Dotted];

    private readonly Figure figure;
    private readonly bool[] isPoints;

    /// <param name="series">The label of each series, and whether it is drawn as points.</param>
    public LineChart(IReadOnlyList<Labelled<bool>> series, string xLabel, string yLabel, PlotOptions options, int extraBottom = 0)
    {
        figure = new Figure(options.Width ?? 900, options.Height ?? 520, options);
        isPoints = [.. series.Select(one => one.Value)];
        int top = AddKey(series);
        Area = Figure.Area(Figure.LeftMargin, top, figure.Width - Figure.LeftMargin - RightMargin, figure.Height - top - Figure.BottomMargin - extraBottom);
        Plot = figure.AddAxes(Area, "", yLabel);
        figure.AddText(xLabel, Area.MidX, figure.Height - 10, Area.Width);
        Plot.ShowGrid();
        Plot.Grid.MajorLineColor = Colors.Gray.WithAlpha(0.18);
    }

    public Plot Plot { get; }

    public SKRectI Area { get; }

    public static Color ColourOf(int series) => Palette[series % Palette.Length];

    public void AddLine(int series, double[] xs, double[] ys, bool withMarkers)
    {
        var line = Plot.Add.Scatter(xs, ys, ColourOf(series));
        (line.LineWidth, line.LinePattern, line.MarkerSize) = (1.8f, PatternOf(series), withMarkers || xs.Length == 1 ? 5 : 0);
    }

    public byte[] Encode() => figure.Encode();

    public void Dispose() => figure.Dispose();

    /// <summary>Lines differ in their dashes too, so that one that lies on another leaves it in view.</summary>
    private LinePattern PatternOf(int series) => Patterns[isPoints.Take(series).Count(points => !points) % Patterns.Length];

    private int AddKey(IReadOnlyList<Labelled<bool>> series)
    {
        float x = Figure.LeftMargin, y = figure.Top, room = Math.Max(40, figure.Width - Figure.LeftMargin - RightMargin - KeySampleWidth - 6);
        foreach ((int index, string label) in series.Select(one => one.Label ?? "").Index().Where(entry => entry.Item.Length > 0))
        {
            using SKFont font = PlotFont.FontFor(Figure.Printable(label), Figure.TextSize);
            float textWidth = Math.Min(room, (font.MeasureText(Figure.Printable(label)) * 1.03f) + 2);
            (x, y) = x > Figure.LeftMargin && x + textWidth > Figure.LeftMargin + room ? (Figure.LeftMargin, y + KeyRowHeight) : (x, y);
            var start = new SKPoint(x, y + 9);
            figure.Draw(canvas =>
            {
                using var paint = new SKPaint { Color = ColourOf(index).ToSKColor(), StrokeWidth = 2, IsAntialias = true };
                if (isPoints[index])
                {
                    canvas.DrawCircle(start.X + (KeySampleWidth / 2f), start.Y, 3, paint);
                    return;
                }

                (paint.IsStroke, paint.PathEffect) = (true, PatternOf(index).GetPathEffect());
                canvas.DrawLine(start, start + new SKPoint(KeySampleWidth, 0), paint);
            });
            figure.AddText(label, x + KeySampleWidth + 6 + (textWidth / 2), y + 14, textWidth);
            x += KeySampleWidth + textWidth + 24;
        }

        return (int)y + (x > Figure.LeftMargin ? KeyRowHeight + 4 : 0);
    }
}
