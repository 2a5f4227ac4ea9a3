using System.Net;
using System.Security.Cryptography;
using System.Text;
using MultiBeamClean.Deconvolution;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>
/// The part of a report that shows the sky at a time that the reader chooses. The frames share the mean residual, so
/// each after the first holds only the pixels in which it differs, and lies on top of that one.
/// </summary>
internal static class TimeSlider
{
    // Each frame takes as long to draw as any other image of the report.
    private const int MostFrames = 20;

    private const string OnInput =
        "const box = this.closest('figure'), frames = box.querySelectorAll('img');"
        + " const time = frames[this.value].dataset.time;"
        + " frames.forEach((frame, at) => frame.hidden = at > 0 && at != this.value);"
        + " box.querySelector('output').value = this.ariaValueText = time;";

    /// <summary>The directive that lets the page run the slider's handler, and no other code.</summary>
    public static string Policy { get; } = "script-src 'unsafe-hashes' "
        + $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(OnInput)))}'";

    /// <summary>Adds nothing if the model does not change with time.</summary>
    public static void AddTo(HtmlPage page, CleanResult result, Job job)
    {
        var record = result.Record;
        bool changes = record.Terms.Count > record.Terms.SteadyCount || record.Model.Sources.Any(one => one.Changes);
        if (record.Basis is null || !changes || !PlotLibrary.IsAvailable)
        {
            return;
        }

        var options = new CubeOptions { OnMeanResidual = true };
        var cube = new SkyCube(result, CubeAxis.Of(record, options, job).AtMost(MostFrames), options, job);
        string[] times = Array.ConvertAll(cube.Axis.Planes, plane => Readable.Time(plane.Mean));
        page.Text("h3", "The sky over time");
        page.Within("div", "row", () => page.Within("figure", "slider", () =>
        {
            page.Within("div", "frames", () => AddFrames(page, cube, times, job));
            page.Markup(
                Invariant($"<input type=\"range\" min=\"0\" max=\"{times.Length - 1}\" value=\"0\" ")
                + $"autocomplete=\"off\" aria-label=\"Time\" aria-valuetext=\"{times[0]}\" "
                + $"oninput=\"{WebUtility.HtmlEncode(OnInput)}\">");
            page.Within("figcaption", null, () =>
            {
                page.Within("b", null, () => page.Text("output", times[0]));
                page.Text("span", "The model around this time, on the residual of the whole observation.");
            });
        }));
    }

    private static void AddFrames(HtmlPage page, SkyCube cube, string[] times, Job job)
    {
        PlotOptions picture = CleanReport.Picture;
        IEnumerable<float[]> planes = cube.Planes(job).Select(plane => plane.Pixels);
        var scale = ColourScale.Fit(planes, cube.Metadata.Unit, Stretch.Asinh, picture);
        SKColor[]? first = null;
        foreach ((string time, SkyImage plane) in times.Zip(cube.Planes(job)))
        {
            byte[] png = SkyChart.Draw([new("", plane)], picture, job, scale);
            using var frame = SKBitmap.Decode(png);
            png = first is null ? png : Difference(frame, first);
            page.Markup(
                Invariant($"<img data-time=\"{time}\" alt=\"The sky at {time}.\"{(first is null ? "" : " hidden")} ")
                + Invariant($"width=\"{frame.Width}\" height=\"{frame.Height}\" ")
                + $"src=\"data:image/png;base64,{Convert.ToBase64String(png)}\">\n");
            first ??= frame.Pixels;
        }
    }

    private static byte[] Difference(SKBitmap frame, SKColor[] first)
    {
        SKColor[] pixels = frame.Pixels;
        for (int at = 0; at < pixels.Length; at++)
        {
            pixels[at] = pixels[at] == first[at] ? SKColors.Empty : pixels[at];
        }

        using var changed = new SKBitmap(frame.Width, frame.Height) { Pixels = pixels };
        using SKPixmap map = changed.PeekPixels();
        using SKData data = map.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, 6))!;
        return data.ToArray();
    }
}
