using MultiBeamClean.Bases;
using MultiBeamClean.Beams;

namespace MultiBeamClean.Tests.Beams;

public class BeamSetTests
{
    private const double Cell = 1e-5;
    private const int Size = 24;

    [Theory]
    [InlineData(Weighting.Natural, 0)]
    [InlineData(Weighting.Uniform, 0)]
    [InlineData(Weighting.Briggs, -0.5)]
    [InlineData(Weighting.Briggs, 1)]
    public void Weights_follow_their_definitions_and_long_baselines_are_left_out(Weighting weighting, double robust)
    {
        VisibilitySet set = RandomData.Visibilities(1, 600, 3, 0.6 / Cell, 1e6);
        List<string> warnings = [];
        var beams = DirtyBeamSet.Create(set, new BasisSet(), new ImagingSettings(Size, Angle.FromRadians(Cell), weighting, robust), new Job { Warn = warnings.Add });

        Sample[] kept = [.. DirectSum.Samples(set.Source).Where(sample => Math.Max(Math.Abs(sample.U), Math.Abs(sample.V)) < 0.5 / Cell)];
        static (double, double) CellOf(Sample sample) => (Math.Floor(Math.Sign(sample.V) * sample.U * Size * Cell), Math.Floor(Math.Abs(sample.V) * Size * Cell));
        var density = kept.GroupBy(CellOf).ToDictionary(cell => cell.Key, cell => cell.Sum(sample => (double)sample.Weight));
        double fSquared = Math.Pow(5 * Math.Pow(10, -robust), 2) / (density.Values.Sum(value => value * value) / density.Values.Sum());
        Sample[] weighted = [.. kept.Select(sample => sample with
        {
            Weight = sample.Weight / (float)(weighting == Weighting.Natural ? 1 : weighting == Weighting.Uniform ? density[CellOf(sample)] : 1 + (density[CellOf(sample)] * fSquared)),
        })];
        Assert.Contains($"{set.SampleCount - kept.Length} of", Assert.Single(warnings));
        Assert.All(Enumerable.Range(0, Size), x => Assert.Equal(DirectSum.Dirty(weighted, beams.Geometry.LOf(x), beams.Geometry.MOf(3)), beams.DirtyImage.GetPixel(x, 3), 1e-6));
    }

    [Theory]
    [InlineData(TimeFamily.Cosine, FrequencyFamily.Chebyshev, 8)]
    [InlineData(TimeFamily.Chebyshev, FrequencyFamily.Taylor, 8)]
    [InlineData(TimeFamily.Fourier, FrequencyFamily.LogTaylor, 14)]
    [InlineData(TimeFamily.Taylor, FrequencyFamily.Chebyshev, 8)]
    public void The_last_beam_is_the_dirty_image_of_its_function(TimeFamily time, FrequencyFamily frequency, int count)
    {
        VisibilitySet set = RandomData.Visibilities(2, 300, 4, 0.4 / Cell, 1e6, timeCount: 10);
        var beams = DirtyBeamSet.Create(set, new BasisSet(time, 3, frequency, 1), new ImagingSettings(Size, Angle.FromRadians(Cell), Weighting.Natural), Job.Default);
        Sample[] samples = [.. DirectSum.Samples(set.Source).Select(sample =>
        {
            double x = (sample.TimeMjd - 59999.995) / 0.1, s = (2 * x) - 1, ratio = sample.FrequencyHz / set.MidFrequencyHz;
            double overTime = time switch { TimeFamily.Cosine => Math.Cos(3 * Math.PI * x), TimeFamily.Chebyshev => Math.Cos(3 * Math.Acos(s)), TimeFamily.Fourier => Math.Sin(6 * Math.PI * x), _ => s * s * s };
            double overBand = frequency switch { FrequencyFamily.Chebyshev => (ratio - 1) / ((set.MaxFrequencyHz / set.MidFrequencyHz) - 1), FrequencyFamily.Taylor => ratio - 1, _ => Math.Log(ratio) };
            return sample with { Value = new ComplexFloat((float)(overTime * overBand), 0) };
        })];
        Assert.Equal(count, beams.Beams.Count);
        Assert.All(Enumerable.Range(0, Size), y => Assert.Equal(DirectSum.Dirty(samples, beams.Geometry.LOf(5), beams.Geometry.MOf(y)), beams.Beams[^1].GetPixel(5, y), 1e-6));
    }

    [Theory]
    [InlineData(Formulation.Visibility, 1, 3, "time Cosine 1", 2)]
    [InlineData(Formulation.Image, 1, 3, "time Cosine 1", 2)]
    [InlineData(Formulation.Visibility, 2, 1, "frequency Chebyshev 1", 2)]
    [InlineData(Formulation.Visibility, 2, 3, "time Cosine 2", 4)]
    public void A_term_that_the_data_cannot_tell_apart_is_dropped_by_name(Formulation formulation, int timeCount, int channelCount, string name, int kept)
    {
        VisibilitySet set = RandomData.Visibilities(3, 200, channelCount, 0.4 / Cell, 0, timeCount);
        var settings = new ImagingSettings(Size, Angle.FromRadians(Cell), Weighting.Uniform, Formulation: formulation);
        List<string> warnings = [];
        OrthogonalBeamSet beams = DirtyBeamSet.Create(set, new BasisSet(TimeFamily.Cosine, 2, FrequencyFamily.Chebyshev, 1), settings, Job.Default).Orthogonalize(new Job { Warn = warnings.Add });
        Assert.Equal(kept, beams.TermCount);
        Assert.Equal(6 - kept, warnings.Count);
        Assert.Contains(warnings, warning => warning.Contains($"'{name}'"));
        Assert.InRange(beams.ConditionNumber, 1, 10);
    }

    [Theory]
    [InlineData(3, 3, 0)]
    [InlineData(9, 4, 30)]
    [InlineData(20, 2.5, -70)]
    public void The_restoring_beam_is_found_with_its_angle_from_north_through_east(double majorPixels, double minorPixels, double angleDegrees)
    {
        var geometry = new ImageGeometry(128, 128, Angle.FromRadians(1e-6), default);
        (double sin, double cos) = Math.SinCos(angleDegrees * Math.PI / 180);
        float[] pixels = [.. Enumerable.Range(0, geometry.PixelCount).Select(pixel =>
        {
            double east = 64 - (pixel % 128), north = (pixel / 128) - 64;
            return (float)Math.Pow(0.5, 4 * (Math.Pow(((east * sin) + (north * cos)) / majorPixels, 2) + Math.Pow(((east * cos) - (north * sin)) / minorPixels, 2)));
        })];
        RestoringBeam beam = BeamFit.Fit(geometry, pixels);
        Assert.Equal(majorPixels, beam.Major.Radians * 1e6, 1e-3);
        Assert.Equal(minorPixels, beam.Minor.Radians * 1e6, 1e-3);
        Assert.True(majorPixels == minorPixels || Math.Abs(beam.PositionAngle.Degrees - angleDegrees) < 0.01);
    }

    [Fact]
    public void Days_between_epochs_do_not_use_up_the_time_axis()
    {
        double[] timesMjd = [.. from day in new[] { 0, 30 } from step in Enumerable.Range(0, 100) select 60000 + day + (step * 0.002)];
        Assert.Equal(0.4, TimeAxis.Of(timesMjd).PositionOf(timesMjd[99] + 0.001), 1e-6);
    }

    [Fact]
    public void A_job_that_cannot_fit_is_refused_at_once_with_the_estimate()
    {
        var settings = new ImagingSettings(16384, Angle.FromRadians(Cell), Weighting.Natural);
        var error = Assert.Throws<MultiBeamCleanException>(() => DirtyBeamSet.Create(RandomData.Visibilities(1, 9, 1, 1, 0), new BasisSet(), settings, new Job { MemoryLimitBytes = 1L << 30 }));
        Assert.Matches(@"needs about \d+\.\d GB .* limit is 1\.0 GB", error.Message);
    }
}
