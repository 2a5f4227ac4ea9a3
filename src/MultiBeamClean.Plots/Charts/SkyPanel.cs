using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>The part of one image that is in view, with north up and east to the left.</summary>
internal sealed class SkyPanel
{
    private const int DeclinationPixels = 72;

    private static readonly SKColor PositiveContour = new(255, 255, 255, 190), NegativeContour = new(90, 200, 255, 190), MarkColour = new(110, 240, 200);

    private readonly PlotOptions options;
    private readonly int left, bottom;

    public SkyPanel(SkyImage image, PlotOptions options)
    {
        (Image, this.options) = (image, options);
        if (options.Radius is not { } radius)
        {
            (Columns, Rows, Values) = (image.Width, image.Height, image.Pixels);
            return;
        }

        (int, int) Crop(double centre, int size)
        {
            double reach = Math.Max(1, radius.Radians / image.Cell.Radians);
            int first = (int)Math.Clamp(Math.Round(centre - reach), 0, size);
            return (first, (int)Math.Clamp(Math.Round(centre + reach) + 1, 0, size) - first);
        }

        (Angle east, Angle north) = options.Centre?.OffsetFrom(image.Geometry.Centre, image.Metadata.Frame) ?? default;
        (left, Columns) = Crop(image.Geometry.XOf(east.Radians), image.Width);
        (bottom, Rows) = Crop(image.Geometry.YOf(north.Radians), image.Height);
        if (Columns == 0 || Rows == 0 || radius.Radians <= 0)
        {
            throw new MultiBeamCleanException(
                "EmptyRegion", $"The view holds none of the image of {image.Geometry}. " +
                "Check its position and -Radius, and their units.");
        }

        Values = new float[Columns * Rows];
        for (int row = 0; row < Rows; row++)
        {
            Array.Copy(image.Pixels, ((bottom + row) * image.Width) + left, Values, row * Columns, Columns);
        }
    }

    public SkyImage Image { get; }

    public int Columns { get; }

    public int Rows { get; }

    public float[] Values { get; }

    /// <summary>The middle of a close view, or else the image's centre.</summary>
    public SkyDirection Middle =>
        options.Centre?.OffsetFrom(Image.Geometry.Centre, Image.Metadata.Frame) is var (east, north)
            ? Image.Geometry.Centre.Offset(east.Radians, north.Radians)
            : Image.Geometry.Centre;

    /// <summary>Room for the labels at the left, which are longer for a declination.</summary>
    public int LeftMargin => HasRaDec ? Figure.LeftMargin + DeclinationPixels : Figure.LeftMargin;

    /// <summary>A view that reaches the horizon has edges that are not on the sky, and keeps its offsets.</summary>
    private bool HasRaDec => options.Axes == SkyAxes.RaDec && double.Hypot(
        Math.Max(Math.Abs(Image.Geometry.LOf(left - 1)), Math.Abs(Image.Geometry.LOf(left + Columns))),
        Math.Max(Math.Abs(Image.Geometry.MOf(bottom - 1)), Math.Abs(Image.Geometry.MOf(bottom + Rows)))) < 1;

    public void Draw(Figure figure, SKRectI area, ColourScale scale, Job job)
    {
        figure.AddRaster(area, Array.ConvertAll(Resample(area.Width, area.Height, job), scale.ColourOf));
        if (options.ContourLevels is { } levels)
        {
            DrawContours(figure, area, levels.Count > 0 ? levels : Contours.Levels(Values, Image.Pixels), job);
        }

        DrawBeam(figure, area);
        DrawMarks(figure, area);
        ImageGeometry geometry = Image.Geometry;
        double[] edges = [geometry.LOf(left - 0.5), geometry.LOf(left + Columns - 0.5), geometry.MOf(bottom - 0.5), geometry.MOf(bottom + Rows - 0.5)];
        if (HasRaDec)
        {
            AddRaDecAxes(figure, area, edges);
            return;
        }

        AxisUnit unit = AxisUnit.OfAngle(edges.Max(Math.Abs) / Angle.RadiansPerArcsec);
        edges = Array.ConvertAll(edges, radians => radians / Angle.RadiansPerArcsec / unit.Size);
        Plot plot = figure.AddAxes(area, unit.Label("East offset"), unit.Label("North offset"));
        Ticks.SetLinear(plot.Axes.Bottom, edges[0], edges[1], area.Width);
        Ticks.SetLinear(plot.Axes.Left, edges[2], edges[3], area.Height);
    }

    private static SKPaint Stroke(SKColor colour, float width) => new() { Color = colour, IsStroke = true, StrokeWidth = width, IsAntialias = true };

    /// <param name="edges">The direction cosines of the left, right, bottom and top edge.</param>
    private void AddRaDecAxes(Figure figure, SKRectI area, double[] edges)
    {
        SkyDirection centre = Image.Geometry.Centre;
        double[] ra = [.. Enumerable.Range(0, area.Width + 1)
            .Select(x => centre.Offset(double.Lerp(edges[0], edges[1], (double)x / area.Width), edges[2]).RaDegrees)];
        double[] dec = [.. Enumerable.Range(0, area.Height + 1)
            .Select(y => centre.Offset(edges[0], double.Lerp(edges[2], edges[3], (double)y / area.Height)).DecDegrees)];
        for (int x = 1; x < ra.Length; x++)
        {
            ra[x] -= 360 * Math.Round((ra[x] - ra[x - 1]) / 360);
        }

        string frame = Caption.FrameName(Image.Metadata.Frame);
        Plot plot = figure.AddAxes(area, $"Right ascension ({frame})", $"Declination ({frame})", LeftMargin);
        Ticks.Set(plot.Axes.Bottom, 0, area.Width, SkyTicks.Along(ra, isRa: true));
        Ticks.Set(plot.Axes.Left, 0, area.Height, SkyTicks.Along(dec, isRa: false));
    }

    /// <summary>Row by row from the north.</summary>
    private float[] Resample(int width, int height, Job job) => Raster.Resample(Values, Columns, Raster.Even(Columns, width), [.. Raster.Even(Rows, height).Reverse()], job);

    private void DrawContours(Figure figure, SKRectI area, IReadOnlyList<double> levels, Job job)
    {
        int width = Math.Min(Columns, area.Width), height = Math.Min(Rows, area.Height);
        float[] values = Resample(width, height, job);
        SKPoint Place(SKPoint cell) => new(area.Left + ((cell.X + 0.5f) * area.Width / width), area.Top + ((cell.Y + 0.5f) * area.Height / height));
        foreach (double level in levels)
        {
            figure.Draw(canvas =>
            {
                job.Cancellation.ThrowIfCancellationRequested();
                using var path = new SKPath();
                foreach ((SKPoint from, SKPoint to) in Contours.Trace(values, width, level))
                {
                    path.MoveTo(Place(from));
                    path.LineTo(Place(to));
                }

                using SKPaint paint = Stroke(level < 0 ? NegativeContour : PositiveContour, 0.8f);
                canvas.DrawPath(path, paint);
            });
        }
    }

    private void DrawBeam(Figure figure, SKRectI area) => figure.Draw(canvas =>
    {
        if (Image.Beam is not { } beam || Image.Unit == ImageMetadata.JyPerPixel)
        {
            return;
        }

        double pixelsPerRadian = area.Width / (Columns * Image.Cell.Radians);
        float major = (float)(beam.Major.Radians * pixelsPerRadian / 2), minor = (float)(beam.Minor.Radians * pixelsPerRadian / 2), half = major + 4;
        using var backing = new SKPaint { Color = new SKColor(0, 0, 0, 150) };
        using var fill = new SKPaint { Color = SKColors.White, IsAntialias = true };
        using SKPaint outline = Stroke(SKColors.White, 1);
        canvas.ClipRect(area);
        canvas.Translate(area.Left + half + 6, area.Bottom - half - 6);

        // In a close view a filled beam would hide the source.
        bool isSmall = half < area.Width / 8f;
        if (isSmall)
        {
            canvas.DrawRect(-half, -half, 2 * half, 2 * half, backing);
        }

        // From north through east is anticlockwise here, and the canvas turns clockwise.
        canvas.RotateDegrees((float)-beam.PositionAngle.Degrees);
        canvas.DrawOval(0, 0, minor, major, isSmall ? fill : outline);
    });

    private void DrawMarks(Figure figure, SKRectI area)
    {
        const int RingPixels = 11;
        foreach ((int index, SkyPosition mark) in options.Marks.Index())
        {
            (Angle east, Angle north) = mark.Project(Image.Geometry.Centre, Image.Metadata.Frame);
            float x = area.Left + (float)((Image.Geometry.XOf(east.Radians) - left + 0.5) * area.Width / Columns);
            float y = area.Bottom - (float)((Image.Geometry.YOf(north.Radians) - bottom + 0.5) * area.Height / Rows);
            if (float.IsFinite(x) && area.Contains((int)x, (int)y))
            {
                figure.Draw(canvas =>
                {
                    using SKPaint paint = Stroke(MarkColour, 1.2f);
                    canvas.ClipRect(area);
                    canvas.DrawCircle(x, y, RingPixels, paint);
                });
                float baseline = y - area.Top > 30 ? y - RingPixels - 4 : y + RingPixels + 14;
                figure.AddText(mark.Name ?? Readable.Count(index + 1), x, baseline, 100, colour: MarkColour);
            }
        }
    }
}
