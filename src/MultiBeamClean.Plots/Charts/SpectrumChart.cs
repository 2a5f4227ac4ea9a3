using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>A dynamic spectrum. Each cell lies at its own time and frequency, and gaps stay empty.</summary>
internal static class SpectrumChart
{
    private const int NarrowestScanPixels = 12;

    public static byte[] Draw(DynamicSpectrum spectrum, PlotOptions options, Job job)
    {
        PlotLibrary.Require();
        var clock = new ClockAxis([.. spectrum.TimesMjd]);
        (double Low, double High)[] times = [.. Gaps.Cells(spectrum.TimesMjd, 60 / Mjd.SecondsPerDay)
            .Zip(spectrum.TimesMjd, (cell, mjd) => (clock.PositionOf(mjd) + (cell.Low - mjd), clock.PositionOf(mjd) + (cell.High - mjd)))];
        (double Low, double High)[] channels = Gaps.Cells(spectrum.FrequenciesHz, spectrum.Metadata.BandwidthHz is > 0 and double width ? width : spectrum.FrequenciesHz[0] / 100);
        using var figure = new Figure(options.Width ?? 900, options.Height ?? 520, options);
        SKRectI area = Figure.Area(Figure.LeftMargin, figure.Top, figure.Width - Figure.LeftMargin - ColourScale.BarMargin, figure.Height - figure.Top - Figure.BottomMargin - clock.ExtraHeight);
        WidenShortScans(times, Gaps.Runs(spectrum.TimesMjd), NarrowestScanPixels * clock.Length / area.Width);
        ColourScale scale = ColourScale.Fit([WellMeasured(spectrum)], "Jy", Stretch.Linear, options);
        float[] pixels = Raster.Resample(spectrum.FluxJy, times.Length, Raster.Uneven(times, area.Width), [.. Raster.Uneven(channels, area.Height).Reverse()], job);
        figure.AddRaster(area, Array.ConvertAll(pixels, scale.ColourOf));
        AxisUnit unit = AxisUnit.WithPrefix(channels[^1].High, "Hz");
        Plot plot = figure.AddAxes(area, "", unit.Label("Frequency"));
        figure.AddText(clock.Label, area.MidX, figure.Height - 10, area.Width);
        clock.Apply(plot, times[0].Low, times[^1].High, area.Width);
        Ticks.SetLinear(plot.Axes.Left, channels[0].Low / unit.Size, channels[^1].High / unit.Size, area.Height);
        scale.AddBar(figure, area, "Flux density");
        return figure.Encode();
    }

    /// <summary>A short scan in a long track would be a hairline. It is stretched about its middle, into at most a third of the gap on each side.</summary>
    private static void WidenShortScans((double Low, double High)[] cells, List<System.Range> scans, double narrowest)
    {
        (double Low, double High)[] spans = [.. scans.Select(scan => (cells[scan.Start].Low, cells[scan.End.Value - 1].High))];
        foreach ((int scan, (double low, double high)) in spans.Index())
        {
            double gap = Math.Min(scan > 0 ? low - spans[scan - 1].High : double.MaxValue, scan + 1 < spans.Length ? spans[scan + 1].Low - high : double.MaxValue);
            double middle = (low + high) / 2, factor = Math.Max(1, Math.Min(narrowest, high - low + (gap / 1.5)) / (high - low));
            foreach (ref var cell in cells.AsSpan(scans[scan]))
            {
                cell = (middle + (factor * (cell.Low - middle)), middle + (factor * (cell.High - middle)));
            }
        }
    }

    /// <summary>Cells that are nearly all flagged are too noisy to set the colours by.</summary>
    private static float[] WellMeasured(DynamicSpectrum spectrum)
    {
        float limit = 3 * MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(Statistics.Sample(spectrum.ErrorJy));
        return [.. spectrum.FluxJy.Where((_, cell) => !(spectrum.ErrorJy[cell] > limit))];
    }
}
