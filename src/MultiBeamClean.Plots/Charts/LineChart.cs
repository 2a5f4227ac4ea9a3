using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>The frame that curves share: axes, a grid, colours, and a key above the data so that it hides none of them.</summary>
internal sealed class LineChart : IDisposable
{
    public const float NameSize = 11;

    private const int KeyRowHeight = 20, KeySampleWidth = 26, RightMargin = 24, PanelGap = 16;

    // Okabe and Ito's colours, which stay apart for the colour-blind.
    private static readonly Color[] Palette = Color.FromHex(["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#808080"]);
    private static readonly float[][] Dashes = [[], [5, 4], [11, 6], [2, 4]];

    private readonly Figure figure;
    private readonly bool[] isPoints;

    /// <param name="series">The label of each series, and whether it is drawn as points.</param>
    public LineChart(IReadOnlyList<Labelled<bool>> series, string xLabel, string yLabel, PlotOptions options, int extraBottom = 0)
        : this(series, xLabel, [yLabel], options, extraBottom)
    {
    }

    /// <param name="yLabels">One for each panel, from the top. They share the horizontal axis.</param>
    public LineChart(
        IReadOnlyList<Labelled<bool>> series, string xLabel, string[] yLabels, PlotOptions options, int extraBottom = 0)
    {
        figure = new Figure(options.Width ?? 900, options.Height ?? (400 + (120 * yLabels.Length)), options);
        isPoints = [.. series.Select(one => one.Value)];
        int top = AddKey(series);
        int width = figure.Width - Figure.LeftMargin - RightMargin;
        int step = (figure.Height - top - Figure.BottomMargin - extraBottom + PanelGap) / yLabels.Length;
        Panels = [.. yLabels.Select((label, panel) =>
        {
            SKRectI area = Figure.Area(Figure.LeftMargin, top + (panel * step), width, step - PanelGap);
            Plot plot = figure.AddAxes(area, "", label);
            plot.ShowGrid();
            plot.Grid.MajorLineColor = Colors.Gray.WithAlpha(0.18);
            plot.Axes.Bottom.TickLabelStyle.IsVisible = panel == yLabels.Length - 1;
            return (plot, area);
        })];
        figure.AddText(xLabel, Area.MidX, figure.Height - 10, Area.Width);
    }

    /// <summary>How many lines differ in their colour or dashes.</summary>
    public static int StyleCount => Palette.Length * Dashes.Length;

    public (Plot Plot, SKRectI Area)[] Panels { get; }

    /// <summary>That of the first panel.</summary>
    public Plot Plot => Panels[0].Plot;

    public SKRectI Area => Panels[0].Area;

    public static Color ColourOf(int series) => Palette[series % Palette.Length];

    public void AddLine(int series, double[] xs, double[] ys, bool withMarkers, int panel = 0)
    {
        (Plot plot, SKRectI area) = Panels[panel];
        if (withMarkers)
        {
            plot.Add.ScatterPoints(xs, ys, ColourOf(series)).MarkerSize = 5;
        }

        figure.Draw(canvas =>
        {
            // Points far beyond the limits are brought nearer, or their lines would have too many dashes to draw.
            SKPoint Near(Pixel pixel) => new(pixel.X, Math.Clamp(pixel.Y, -10f * area.Bottom, 10f * area.Bottom));
            canvas.ClipRect(area);
            DrawLine(canvas, series, [.. xs.Zip(ys, (x, y) => Near(plot.GetPixel(new Coordinates(x, y))))]);
        });
    }

    /// <summary>Labels the horizontal axis with names that read upwards, for when they are many or long.</summary>
    public void AddNames(IEnumerable<(double Share, string Name)> names, int room)
    {
        SKRectI area = Panels[^1].Area;
        foreach ((double share, string name) in names)
        {
            using SKFont font = PlotFont.FontFor(Figure.Printable(name), NameSize);
            float length = Math.Min(room, font.MeasureText(Figure.Printable(name)));
            float x = area.Left + (float)(share * area.Width) + (NameSize / 3);
            figure.AddText(name, x, area.Bottom + 8 + (length / 2), room, NameSize, degrees: -90);
        }
    }

    public byte[] Encode() => figure.Encode();

    public void Dispose() => figure.Dispose();

    /// <summary>Lines differ in their dashes too, so that one that lies on another leaves it in view.</summary>
    private void DrawLine(SKCanvas canvas, int series, SKPoint[] points)
    {
        float[] dashes = Dashes[isPoints.Take(series).Count(isDots => !isDots) % Dashes.Length];
        using var path = new SKPath();
        path.AddPoly(points, close: false);

        // Skia cannot write dashes to SVG, so the path itself is cut into them.
        using SKPathEffect? effect = dashes.Length == 0 ? null : SKPathEffect.CreateDash(dashes, 0);
        using var cutter = new SKPaint { IsStroke = true, StrokeWidth = 0, PathEffect = effect };
        using var dashed = new SKPath();
        cutter.GetFillPath(path, dashed);
        using var paint = new SKPaint
        {
            Color = ColourOf(series).ToSKColor(),
            IsStroke = true,
            StrokeWidth = isPoints.Length > Palette.Length ? 1.1f : 1.8f,
            StrokeJoin = SKStrokeJoin.Round,
            IsAntialias = true,
        };
        canvas.DrawPath(dashed, paint);
    }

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
                using var paint = new SKPaint { Color = ColourOf(index).ToSKColor(), IsAntialias = true };
                if (isPoints[index])
                {
                    canvas.DrawCircle(start.X + (KeySampleWidth / 2f), start.Y, 3, paint);
                    return;
                }

                DrawLine(canvas, index, [start, start + new SKPoint(KeySampleWidth, 0)]);
            });
            figure.AddText(label, x + KeySampleWidth + 6 + (textWidth / 2), y + 14, textWidth);
            x += KeySampleWidth + textWidth + 24;
        }

        return (int)y + (x > Figure.LeftMargin ? KeyRowHeight + 4 : 0);
    }
}
