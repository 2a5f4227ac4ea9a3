using System.Text;
using System.Text.RegularExpressions;
using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>A picture made of layers, in pixels from the top left. Axes are placed exactly, so that rasters match them pixel for pixel.</summary>
internal sealed partial class Figure(int width, int height, PlotOptions options) : IDisposable
{
    public const int LeftMargin = 72, BottomMargin = 54, HeadingHeight = 28;
    public const float TextSize = 14;

    private const int TitleHeight = 34, CaptionHeight = 22, SmallestArea = 40;

    // ScottPlot shares its fonts among all plots, and does not promise that threads may.
    private static readonly Lock Rendering = new();

    private readonly List<Action<SKCanvas>> layers = [];
    private readonly List<IDisposable> owned = [];

    public int Width => width;

    public int Height => height;

    /// <summary>The first row below the title.</summary>
    public int Top => TopOf(options);

    public SKColor Ink { get; } = SKColor.Parse(options.ForWebPage ? "#767d87" : "#22262b");

    public static int TopOf(PlotOptions options) =>
        (string.IsNullOrWhiteSpace(options.Title) ? 10 : TitleHeight) + (options.Caption is null ? 0 : CaptionHeight);

    public static SKRectI Area(int left, int top, int width, int height) => width >= SmallestArea && height >= SmallestArea
        ? SKRectI.Create(left, top, width, height)
        : throw new MultiBeamCleanException("InvalidArgument", "The picture is too small for what it must hold. Give a larger -Width and -Height, or leave them out.");

    /// <summary>Without the characters that XML forbids or that would break the line.</summary>
    public static string Printable(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? " " : rune.ToString()));

    public void Draw(Action<SKCanvas> layer) => layers.Add(layer);

    public Plot AddAxes(SKRectI area, string xLabel, string yLabel, int leftMargin = LeftMargin)
    {
        var plot = new Plot();
        owned.Add(plot);
        plot.FigureBackground.Color = plot.DataBackground.Color = Colors.Transparent;
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        plot.Layout.Fixed(new PixelPadding(area.Left, width - area.Right, height - area.Bottom, area.Top));
        plot.HideGrid();
        plot.Axes.Color(Color.FromSKColor(Ink));
        plot.Legend.IsVisible = false;
        foreach (IAxis axis in plot.Axes.GetAxes())
        {
            axis.TickLabelStyle.FontSize = TextSize - 1;
        }

        Draw(canvas => plot.Render(canvas, width, height));
        AddText(xLabel, area.MidX, area.Bottom + BottomMargin - 10, area.Width + LeftMargin);
        AddText(yLabel, area.Left - leftMargin + 18, area.MidY, area.Height + BottomMargin, degrees: -90);
        return plot;
    }

    /// <summary>Fills an area with one colour a pixel, given row by row from the top.</summary>
    public void AddRaster(SKRectI area, SKColor[] colours)
    {
        using var bitmap = new SKBitmap(area.Width, area.Height) { Pixels = colours };
        SKImage image = SKImage.FromBitmap(bitmap);
        owned.Add(image);
        Draw(canvas => canvas.DrawImage(image, area, new SKSamplingOptions(SKFilterMode.Nearest)));
    }

    /// <summary>Centred on a point of its baseline, and shrunk or cut short if it is wider than the room.</summary>
    public void AddText(string text, float x, float y, float room, float size = TextSize, float degrees = 0, SKColor? colour = null) => Draw(canvas =>
    {
        string line = Printable(text);
        using SKFont font = PlotFont.FontFor(line, size);
        using var paint = new SKPaint { Color = colour ?? Ink, IsAntialias = true };
        font.Size = Math.Clamp(size * 0.98f * room / Math.Max(1, font.MeasureText(line)), 0.7f * size, size);
        line = font.MeasureText(line) > room ? line[..font.BreakText(line, room - size)] + "…" : line;
        canvas.Translate(x, y);
        canvas.RotateDegrees(degrees);
        canvas.DrawText(line, 0, 0, SKTextAlign.Center, font, paint);
    });

    public byte[] Encode()
    {
        AddText(options.Title ?? "", width / 2f, TitleHeight - 11, width - 20, TextSize + 3);
        AddText(options.Caption ?? "", width / 2f, Top - 9, width - 20, TextSize - 1);
        lock (Rendering)
        {
            return options.Format switch
            {
                PlotFormat.Svg => EncodeSvg(),
                PlotFormat.Pdf => EncodePdf(),
                _ => EncodePng(),
            };
        }
    }

    public void Dispose() => owned.ForEach(item => item.Dispose());

    [GeneratedRegex("(<text [^>]*font-family=\")Inter[^\"]*")]
    private static partial Regex OwnFontFamily();

    // Skia places each letter, which spaces them badly in any other font. Only the first place is kept.
    [GeneratedRegex("(<text [^>]* x=\"[^\",]*)[^\"]*(\" y=\"[^\",]*)[^\"]*")]
    private static partial Regex LaterLetterPlaces();

    private byte[] EncodePng()
    {
        int scale = options.ForWebPage ? 2 : 1;
        using var surface = SKSurface.Create(new SKImageInfo(scale * width, scale * height));
        surface.Canvas.Scale(scale);
        Render(surface.Canvas);
        using SKPixmap pixels = surface.PeekPixels();
        using SKData data = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, 6))!;
        return data.ToArray();
    }

    private byte[] EncodeSvg()
    {
        using var stream = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(width, height), stream))
        {
            Render(canvas);
        }

        string svg = LaterLetterPlaces().Replace(OwnFontFamily().Replace(Encoding.UTF8.GetString(stream.ToArray()), "$1" + PlotFont.SvgFamilies), "$1$2");
        return Encoding.UTF8.GetBytes(svg.Replace("<svg ", Invariant($"<svg viewBox=\"0 0 {width} {height}\" "), StringComparison.Ordinal));
    }

    /// <summary>A pixel is a point. Images are not compressed as JPEG, which would make sources of its own.</summary>
    private byte[] EncodePdf()
    {
        const int Lossless = 101;
        using var stream = new MemoryStream();
        var metadata = new SKDocumentPdfMetadata(SKDocument.DefaultRasterDpi, Lossless)
        {
            Title = Printable(options.Title ?? options.Caption ?? ""),
            Creator = "MultiBeamClean",
        };
        using (var document = SKDocument.CreatePdf(stream, metadata))
        {
            Render(document.BeginPage(width, height));
            document.EndPage();
            document.Close();
        }

        return stream.ToArray();
    }

    private void Render(SKCanvas canvas)
    {
        canvas.Clear(options.ForWebPage ? SKColors.Transparent : SKColors.White);
        foreach (Action<SKCanvas> layer in layers)
        {
            int state = canvas.Save();
            layer(canvas);
            canvas.RestoreToCount(state);
        }
    }
}
