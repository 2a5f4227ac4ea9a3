using System.Globalization;
using System.Text;
using System.Xml.Linq;
using MultiBeamClean.Analysis;
using MultiBeamClean.Plots;
using SkiaSharp;

namespace MultiBeamClean.Tests.Plots;

/// <summary>These read the finished pictures back.</summary>
public class ChartTests
{
    private static readonly PlotOptions Svg = new() { Format = PlotFormat.Svg };

    private static bool IsPeakColour(SKColor colour) => colour is { Red: > 240, Green: > 240, Blue: > 130 and < 190 };

    private static List<SKPointI> Find(byte[] png, Func<SKColor, bool> test)
    {
        using SKBitmap bitmap = SKBitmap.Decode(png);
        return [.. bitmap.Pixels.Index().Where(pixel => test(pixel.Item)).Select(pixel => new SKPointI(pixel.Index % bitmap.Width, pixel.Index / bitmap.Width))];
    }

    private static string[] Texts(byte[] svg) => [.. XDocument.Parse(Encoding.UTF8.GetString(svg)).Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value.Trim())];

    [Fact]
    public void One_bright_pixel_to_the_north_east_of_a_large_image_shows_at_the_upper_left()
    {
        SkyImage image = MadeImages.Of(2048, 2048, (east, north) => double.Hypot(east - 51.2, north - 76.8) < 0.05 ? 1 : 0);
        SKPointI source = Assert.Single(Find(SkyChart.Draw([new("", image)], new PlotOptions(), Job.Default), IsPeakColour), point => point.X < Figure.LeftMargin + 640);
        Assert.Equal(Figure.LeftMargin + (640 / 4), source.X, 1.0);
        Assert.Equal(Figure.TopOf(new PlotOptions { Caption = "" }) + (640 / 8), source.Y, 1.0);
    }

    [Fact]
    public void A_beam_at_45_degrees_points_to_the_upper_left()
    {
        SkyImage image = MadeImages.Of(64, 64, (_, _) => 0, beam: new(Angle.FromArcsec(1), Angle.FromArcsec(0.2), Angle.FromDegrees(45)));
        List<SKPointI> beam = Find(SkyChart.Draw([new("", image)], new PlotOptions(), Job.Default), colour => colour == SKColors.White)
            .FindAll(point => point.X is > Figure.LeftMargin + 2 and < 400 && point.Y is > 300 and < 647);
        Assert.Equal(Math.PI * 50 * 10, beam.Count, 200.0);
        Assert.True(MathNet.Numerics.Statistics.Correlation.Pearson(beam.Select(point => (double)point.X), beam.Select(point => (double)point.Y)) > 0.85);
    }

    [Fact]
    public void Images_side_by_side_share_their_colours()
    {
        static SkyImage Disc(double peak) => MadeImages.Of(64, 64, (east, north) => double.Hypot(east, north) < 1 ? peak : 0);
        byte[] png = SkyChart.Draw([new("faint", Disc(0.3)), new("bright", Disc(1))], new PlotOptions { Stretch = Stretch.Linear }, Job.Default);
        List<SKPointI> peak = Find(png, IsPeakColour);
        Assert.True(peak.Count > 15_000);
        Assert.All(peak, point => Assert.True(point.X > Figure.LeftMargin + 512));
    }

    [Fact]
    public void Text_stays_text_and_numbers_keep_their_points_in_any_culture()
    {
        const string Title = "</text><script>1 & \"2\"</script>";
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "," } };
        string[] texts = Texts(SkyChart.Draw([new(null, MadeImages.Of(16, 16, (east, _) => east))], Svg with { Title = Title + "\0" }, Job.Default));
        Assert.Contains(Title, texts);
        Assert.Contains("East offset (arcsec)", texts);
        Assert.Contains("−0.4", texts);
        Assert.DoesNotContain(texts, text => text.Contains(',', StringComparison.Ordinal));
    }

    [Fact]
    public void A_close_view_takes_a_smaller_unit() =>
        Assert.Contains("North offset (mas)", Texts(SkyChart.Draw([new(null, MadeImages.Of(64, 64, (east, _) => east))], Svg with { Radius = Angle.FromArcsec(0.3) }, Job.Default)));

    [Fact]
    public void A_line_does_not_bridge_a_gap()
    {
        LightCurvePoint[] curve = [.. Enumerable.Range(0, 100).Where(step => step is < 40 or >= 60).Select(step => new LightCurvePoint(60000 + (step / 1000.0), step, 0))];
        int[] columns = [.. Find(LightCurveChart.Draw([new(null, curve)], new PlotOptions(), Job.Default), colour => colour.Blue - colour.Red > 100).Select(point => point.X).Distinct().Order()];
        Assert.Equal(21 / 99.0, columns.Zip(columns.Skip(1), (one, next) => next - one).Max() / (double)(columns[^1] - columns[0]), 0.01);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-3)]
    [InlineData(double.NaN)]
    public void Flat_blank_and_tiny_inputs_are_drawn_at_the_size_asked_for(double value)
    {
        var options = new PlotOptions { Width = 400, Height = 300, ContourLevels = [] };
        SkyImage image = MadeImages.Of(1, 3, (_, _) => value);
        byte[][] pictures =
        [
            SkyChart.Draw([new(null, image)], options, Job.Default),
            SpectrumChart.Draw(new DynamicSpectrum([60000], [1e9], [(float)value], [1], default, image.Metadata), options, Job.Default),
            LightCurveChart.Draw([new("one", [new(60000, 1, value)])], options, Job.Default),
            LogCharts.RadialProfiles([new("one", [new(1, 1), new(2, value)])], options),
            CoverageChart.Draw(RandomData.Visibilities(1, 20, 1, 1e5, 0), options, Job.Default),
        ];
        Assert.All(pictures, png => Assert.Equal(new SKSizeI(400, 300), SKBitmap.DecodeBounds(png).Size));
    }
}
