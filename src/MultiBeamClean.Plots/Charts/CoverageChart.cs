using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>The uv coverage: usable samples and their conjugates, coloured by frequency.</summary>
internal static class CoverageChart
{
    private const int MostPoints = 150_000, MostBlocks = 256;

    public static byte[] Draw(VisibilitySet set, PlotOptions options, Job job)
    {
        PlotLibrary.Require();
        options = options with { Title = options.Title ?? (options.ForWebPage ? null : $"{set.Field}: uv coverage") };

        // In a narrow band the channels lie on one another, and colours would tell nothing.
        bool hasBand = set.MaxFrequencyHz > 1.05 * set.MinFrequencyHz;
        int beside = Figure.LeftMargin + (hasBand ? ColourScale.BarMargin : 24), around = Figure.TopOf(options) + Figure.BottomMargin;
        int? roomWidth = options.Width - beside, roomHeight = options.Height - around;
        int side = Math.Min(roomWidth ?? roomHeight ?? 640, roomHeight ?? int.MaxValue);
        using var figure = new Figure(options.Width ?? (side + beside), options.Height ?? (side + around), options);
        SKRectI area = Figure.Area(Figure.LeftMargin + ((figure.Width - beside - side) / 2), figure.Top + ((figure.Height - around - side) / 2), side, side);
        var scale = new ColourScale(set.MinFrequencyHz, set.MaxFrequencyHz, Stretch.Linear, 1, AxisUnit.WithPrefix(set.MaxFrequencyHz, "Hz")) { IsCool = true };
        double reach = 1.05 * Math.Max(1, set.MaxUvWavelengths);
        var pixels = new SKColor[side * side];
        (float U, float V, float Hz)[] samples = Sample(set, job);
        int dot = samples.Length switch { < 10_000 => 3, < 60_000 => 2, _ => 1 };
        foreach ((float u, float v, float hz) in samples)
        {
            SKColor colour = hasBand ? scale.ColourOf(hz) : LineChart.ColourOf(0).ToSKColor();
            int x = (int)((1 - (u / reach)) * side / 2), y = (int)((1 - (v / reach)) * side / 2);
            for (int part = 0; part < dot * dot; part++)
            {
                int at = (Math.Min(side - 1, y + (part / dot)) * side) + Math.Min(side - 1, x + (part % dot));
                pixels[at] = pixels[^(at + 1)] = colour;
            }
        }

        figure.AddRaster(area, pixels);
        AxisUnit unit = AxisUnit.WithPrefix(reach, "λ");
        Plot plot = figure.AddAxes(area, unit.Label("u"), unit.Label("v"));
        Ticks.SetLinear(plot.Axes.Bottom, reach / unit.Size, -reach / unit.Size, side);
        Ticks.SetLinear(plot.Axes.Left, -reach / unit.Size, reach / unit.Size, side);
        if (hasBand)
        {
            scale.AddBar(figure, area, "Frequency");
        }

        return figure.Encode();
    }

    /// <summary>In wavelengths. The choice is random, as a stride would keep to some baselines or windows, and seeded, so that it repeats.</summary>
    internal static (float U, float V, float Hz)[] Sample(VisibilitySet set, Job job)
    {
        int[] blocks = [.. Enumerable.Range(0, set.Source.BlockCount).Where(block => set.Survey.BlockShapes[block].Samples > 0)];
        double share = MostPoints / (set.SampleCount * Math.Min(1, (double)MostBlocks / blocks.Length));
        new Random(0).Shuffle(blocks);
        var found = new List<(float, float, float)>[Math.Min(MostBlocks, blocks.Length)];
        job.For(found.Length, index =>
        {
            VisibilityBlock block = set.Source.ReadBlock(blocks[index]);
            double[] frequenciesHz = set.Observation.Layouts[block.LayoutIndex].FrequenciesHz;
            var random = new Random(index);
            int Skip() => share >= 1 ? 0 : (int)Math.Min(1e9, Math.Log(1 - random.NextDouble()) / Math.Log(1 - share));
            found[index] = [];
            for (int at = Skip(); at < block.Weights.Length; at += 1 + Skip())
            {
                if (block.Weights[at] > 0)
                {
                    VisibilityRow row = block.Rows[at / frequenciesHz.Length];
                    double hz = frequenciesHz[at % frequenciesHz.Length], perMetre = hz / VisibilityBlock.SpeedOfLightMetresPerSecond;
                    found[index].Add(((float)(row.UMetres * perMetre), (float)(row.VMetres * perMetre), (float)hz));
                }
            }

            job.Progress("Reading the uv coverage", (index + 1.0) / found.Length);
        });
        double[] all = set.Processes.Gather([.. found.SelectMany(points => points).SelectMany(point => (double[])[point.Item1, point.Item2, point.Item3])]);
        return [.. all.Chunk(3).Select(point => ((float)point[0], (float)point[1], (float)point[2]))];
    }
}
