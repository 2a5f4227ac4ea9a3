using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>Images side by side. If they have one unit they share one colour scale.</summary>
internal static class SkyChart
{
    public const int MostImages = 36;

    /// <param name="scale">A scale to share with other pictures, or null to fit one.</param>
    public static byte[] Draw(IReadOnlyList<Labelled<SkyImage>> images, PlotOptions options, Job job, ColourScale? scale = null)
    {
        PlotLibrary.Require();
        if (images.Count > MostImages)
        {
            throw new MultiBeamCleanException("InvalidArgument", Invariant($"One picture holds up to {MostImages} images, not {images.Count}. Use ForEach-Object to draw each in a file of its own."));
        }

        SkyPanel[] panels = [.. images.Select(image => new SkyPanel(image.Value, options))];
        if (!options.ForWebPage)
        {
            options = options with
            {
                Caption =
                    Caption.Of(panels.Select(panel => (panel.Image.Metadata, panel.Middle, options.Centre?.Name))),
            };
        }

        bool shared = panels.DistinctBy(panel => panel.Image.Unit, StringComparer.OrdinalIgnoreCase).Count() == 1;
        scale ??= shared ? ScaleOf(panels, options) : null;
        string[] headings = [.. images.Select(image => image.Label ?? (images.Count == 1 && (options.Title is not null || options.ForWebPage) ? "" : HeadingOf(image.Value)))];

        int columns = panels.Length <= 3 ? panels.Length : (int)Math.Ceiling(Math.Sqrt(panels.Length)), rows = (panels.Length + columns - 1) / columns;
        int headingHeight = Array.Exists(headings, heading => heading.Length > 0) ? Figure.HeadingHeight : 0;
        int leftMargin = panels.Max(panel => panel.LeftMargin);
        int besidePanel = leftMargin + (shared ? 10 : ColourScale.BarMargin);
        int aroundPanel = headingHeight + Figure.BottomMargin;
        int besideAll = (columns * besidePanel) + (shared ? ColourScale.BarMargin - 10 : 0), aroundAll = Figure.TopOf(options) + (rows * aroundPanel);

        // A side that is not given follows from the other and from the shape of the images.
        double aspect = Math.Clamp(panels.Max(panel => (double)panel.Rows / panel.Columns), 0.25, 2);
        int? givenWidth = (options.Width - besideAll) / columns, givenHeight = (options.Height - aroundAll) / rows;
        int roomWidth = givenWidth ?? (int?)(givenHeight / aspect) ?? panels.Length switch { 1 => 640, 2 => 512, _ => 384 }, roomHeight = givenHeight ?? (int)(roomWidth * aspect);
        Figure.Area(0, 0, roomWidth, roomHeight);
        using var figure = new Figure(options.Width ?? (besideAll + (columns * roomWidth)), options.Height ?? (aroundAll + (rows * roomHeight)), options);
        foreach ((int index, SkyPanel panel) in panels.Index())
        {
            job.Progress("Drawing", (double)index / panels.Length);
            double zoom = Math.Min((double)roomWidth / panel.Columns, (double)roomHeight / panel.Rows);
            int width = Math.Max(1, (int)Math.Round(zoom * panel.Columns)), height = Math.Max(1, (int)Math.Round(zoom * panel.Rows));
            var area = SKRectI.Create(
                (index % columns * (roomWidth + besidePanel)) + leftMargin + ((roomWidth - width) / 2),
                figure.Top + (index / columns * (roomHeight + aroundPanel)) + headingHeight + ((roomHeight - height) / 2),
                width,
                height);
            ColourScale colours = scale ?? ScaleOf([panel], options);
            panel.Draw(figure, area, colours, job);
            figure.AddText(headings[index], area.MidX, area.Top - 9, roomWidth + Figure.LeftMargin - 10, Figure.TextSize + 1);
            if (!shared || index % columns == columns - 1)
            {
                colours.AddBar(figure, area, panel.Image.Unit.Length == 0 ? panel.Image.Metadata.Kind : "");
            }
        }

        return figure.Encode();
    }

    public static ColourScale ScaleOf(IReadOnlyList<SkyPanel> panels, PlotOptions options)
    {
        SkyImage first = panels[0].Image;
        if (!first.Metadata.Kind.StartsWith("spectral index", StringComparison.Ordinal))
        {
            return ColourScale.Fit(panels.Select(panel => panel.Values), first.Unit, Stretch.Asinh, options);
        }

        // Indices run wild at the faint edges of sources, so the outer twentieths do not set the scale.
        float[] sorted = [.. panels.SelectMany(panel => panel.Values).Where(float.IsFinite).Order()];
        return ColourScale.Fit([sorted[(sorted.Length / 20)..^(sorted.Length / 20)]], first.Unit, Stretch.Linear, options);
    }

    private static string HeadingOf(SkyImage image) =>
        string.IsNullOrWhiteSpace(image.Metadata.ObjectName) ? image.Metadata.Kind : $"{image.Metadata.ObjectName}: {image.Metadata.Kind}";
}
