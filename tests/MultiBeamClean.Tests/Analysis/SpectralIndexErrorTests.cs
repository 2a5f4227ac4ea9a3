using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Results;
using MultiBeamClean.Tests.Results;

namespace MultiBeamClean.Tests.Analysis;

public class SpectralIndexErrorTests
{
    // Without the covariance the error is the same for all three, and wrong by a fifth or more for two of them.
    [Theory]
    [InlineData(-0.6)]
    [InlineData(0)]
    [InlineData(0.6)]
    public void The_error_is_the_scatter_of_the_index_under_correlated_noise(double correlation)
    {
        const int Size = 32, Centre = (Size * Size / 2) + (Size / 2), Draws = 500;
        var basis = new BasisSet(TimeFamily.Cosine, 0, FrequencyFamily.Chebyshev, 1);
        var imaging = new ImagingOptions(basis, Size, Angle.Parse("10mas"));
        CleanRequest request = CleanPlanner.Plan(SmallCleans.Set, imaging, new() { Iterations = 0 }, Job.Default);
        CleanRecord record = CleanPlanner.Run(request, Job.Default).Record;
        double[] steep = new PowerLaws(record.Basis!, record.Terms).Coefficients(-3);
        var sky = new SkyModel([Component.AtPixel(record.Geometry, Centre, steep)], []);
        var random = new Random(1);
        (double Index, double Error)[] draws = [.. Enumerable.Range(0, Draws).Select(_ =>
        {
            double[] Noise() => [.. Normal.Samples(random, 0, 1e-3).Take(Size * Size)];
            (double[] shared, double[] own) = (Noise(), Noise());
            float[] first = [.. shared.Select(value => (float)(3 * value))];
            double rest = Math.Sqrt(1 - (correlation * correlation));
            float[] second = [.. shared.Zip(own, (a, b) => (float)((correlation * a) + (rest * b)))];
            (float[] index, float[] error) = SpectralIndexMaps.Of(record with
            {
                State = record.State with { Model = sky },
                Residuals = new ResidualImages([first, second], first),
            });
            return ((double)index[Centre], (double)error[Centre]);
        })];

        Assert.Equal(-3, draws.Average(draw => draw.Index), 0.01);
        Assert.Equal(1, draws.Average(draw => draw.Error) / draws.Select(draw => draw.Index).StandardDeviation(), 0.12);
    }
}
