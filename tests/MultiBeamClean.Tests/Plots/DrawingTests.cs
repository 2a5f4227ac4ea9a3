using MultiBeamClean.Plots;

namespace MultiBeamClean.Tests.Plots;

public class DrawingTests
{
    [Theory]
    [InlineData(1000, 333)]
    [InlineData(1000, 999)]
    [InlineData(700, 64)]
    public void Shrinking_keeps_every_point_source_and_the_strength_of_the_noise(int size, int pixels)
    {
        var noise = new MathNet.Numerics.Distributions.Normal(0, 1, new Random(size + pixels));
        float[] values = [.. noise.Samples().Take(size * size).Select(value => (float)value)];
        float[] fluxes = [.. Enumerable.Range(0, 30).Select(source => (source % 2 == 0 ? 1 : -1) * (7f + source))];
        foreach ((int source, float flux) in fluxes.Index())
        {
            values[source * (size - 1) / 29 * (size + 1)] = flux;
        }

        float[] shrunk = Raster.Resample(values, size, Raster.Even(size, pixels), Raster.Even(size, pixels), Job.Default);
        Assert.Equal(fluxes, shrunk.Where(value => Math.Abs(value) >= 7));
        Assert.Equal(1, Math.Sqrt(shrunk.Where(value => Math.Abs(value) < 7).Average(value => value * value)), 0.06);
    }

    [Fact]
    public void A_change_of_cadence_is_no_gap_but_a_pause_is()
    {
        Assert.Equal([0..10], Gaps.Runs([0, 1, 2, 3, 4, 14, 24, 34, 44, 54]));
        Assert.Equal([0..4, 4..5, 5..9], Gaps.Runs([0, 1, 2, 3, 20, 40, 41, 42, 43]));
    }

    [Fact]
    public void Uneven_cells_lie_at_their_own_places_and_leave_gaps_empty()
    {
        CellRange[] columns = Raster.Uneven(Gaps.Cells([0.5, 1.5, 2.5, 11, 13, 15], 1), 16);
        float[] row = Raster.Resample([1, 2, 3, 4, 5, 6], 6, columns, [new(0, 1)], Job.Default);
        Assert.Equal([1, 2, 3, .. Enumerable.Repeat(float.NaN, 7), 4, 4, 5, 5, 6, 6], row);
    }

    [Fact]
    public void Days_between_epochs_are_cut_out_but_a_calibrator_scan_is_not()
    {
        double[] track = [.. Enumerable.Range(0, 100).Where(step => step is < 20 or > 80).Select(step => 60000 + (step / 990.0))];
        Assert.Equal(0.1, new ClockAxis(track).Length, 1e-9);
        var clock = new ClockAxis([.. track, .. track.Select(mjd => mjd + 30), .. track.Select(mjd => mjd + 61)]);
        Assert.InRange(clock.Length, 0.3, 0.35);
        Assert.Equal(0.1, clock.PositionOf(60030.1) - clock.PositionOf(60030), 1e-9);
    }

    [Fact]
    public void The_contour_of_a_cone_is_a_circle()
    {
        float[] cone = [.. Enumerable.Range(0, 50 * 40).Select(at => float.Hypot((at % 50) - 22, (at / 50) - 19))];
        var pieces = Contours.Trace(cone, 50, 12.3).ToList();
        Assert.All(pieces, piece => Assert.Equal(12.3, double.Hypot(piece.From.X - 22, piece.From.Y - 19), 0.02));
        Assert.Equal(2 * Math.PI * 12.3, pieces.Sum(piece => (piece.To - piece.From).Length), 0.2);
    }

    [Fact]
    public void The_usual_stretch_shows_a_source_a_thousand_times_fainter_than_the_peak()
    {
        var noise = new MathNet.Numerics.Distributions.Normal(0, 1e-4, new Random(2));
        ColourScale scale = ColourScale.Fit([[1, .. noise.Samples().Take(5000).Select(value => (float)value)]], "Jy/beam", Stretch.Asinh, new PlotOptions());
        Assert.True(scale.PositionOf(1e-3) - scale.PositionOf(0) > 0.15);
        Assert.Equal(1, scale.High);
    }

    [Fact]
    public void A_negative_source_is_on_the_scale()
    {
        var noise = new MathNet.Numerics.Distributions.Normal(0, 1e-4, new Random(2));
        Assert.Equal(-1, ColourScale.Fit([[-1, .. noise.Samples().Take(5000).Select(value => (float)value)]], "Jy/beam", Stretch.Asinh, new PlotOptions()).Low);
    }

    [Fact]
    public void Coverage_has_each_usable_sample_until_there_are_too_many()
    {
        VisibilitySet small = RandomData.Visibilities(1, 200, 4, 1e5, 0), large = RandomData.Visibilities(1, 8000, 64, 1e5, 0);
        var samples = CoverageChart.Sample(small, Job.Default);
        Assert.Equal(small.SampleCount, samples.Length);
        Assert.Equal(small.MaxUvWavelengths, samples.Max(sample => double.Hypot(sample.U, sample.V)), 0.1);
        Assert.InRange(CoverageChart.Sample(large, Job.Default).Length, 145_000, 155_000);
    }
}
