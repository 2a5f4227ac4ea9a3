using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>A dynamic spectrum. Each cell lies at its own time and frequency, and gaps stay empty.</summary>
internal static class SpectrumChart
{
    public static byte[] Draw(DynamicSpectrum spectrum, PlotOptions options, Job job)
    {
        PlotLibrary.Require();
        var clock = new ClockAxis([.. spectrum.TimesMjd]);
        (double Low, double High)[] times = [.. Gaps.Cells(spectrum.TimesMjd, 60 / Mjd.SecondsPerDay)
            .Zip(spectrum.TimesMjd, (cell, mjd) => (clock.PositionOf(mjd) + (cell.Low - mjd), clock.PositionOf(mjd) + (cell.High - mjd)))];
        (double Low, double High)[] channels = Gaps.Cells(spectrum.FrequenciesHz, spectrum.Metadata.BandwidthHz is > 0 and double width ? width : spectrum.FrequenciesHz[0] / 100);
        using var figure = new Figure(options.Width ?? 900, options.Height ?? 520, options);
        SKRectI area = Figure.Area(Figure.LeftMargin, figure.Top, figure.Width - Figure.LeftMargin - ColourScale.BarMargin, figure.Height - figure.Top - Figure.BottomMargin - clock.ExtraHeight);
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

    /// <summary>Cells that are nearly all flagged are too noisy to set the colours by.</summary>
    private static float[] WellMeasured(DynamicSpectrum spectrum)
    {
        float limit = 3 * MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(Statistics.Sample(spectrum.ErrorJy));
        return [.. spectrum.FluxJy.Where((_, cell) => !(spectrum.ErrorJy[cell] > limit))];
    }
}
