using MathNet.Numerics.LinearAlgebra;
using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;

namespace MultiBeamClean.Tests.Deconvolution;

public class MinorCycleTests
{
    private const int Size = 16;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_engine_takes_the_same_components_as_the_three_steps_written_plainly(int seed)
    {
        const double Cell = 1e-5, Gain = 0.3;
        const int Iterations = 25;
        VisibilitySet set = RandomData.Visibilities(seed, 60, 5, 0.4 / Cell, 0);
        BasisCurve[] curves = seed % 3 == 0 ? [BasisCurve.From("curve", set.Survey.TimesMjd.Select((mjd, at) => (mjd, (double)(at * at % 7))), false)] : [];
        var basis = new BasisSet((TimeFamily)(seed % 4), 1 + (seed % 2), (FrequencyFamily)(seed % 3), seed % 5 / 2, curves);
        var beams = DirtyBeamSet.Create(set, basis, new ImagingSettings(Size, Angle.FromRadians(Cell), Weighting.Natural), Job.Default);
        CleanRequest request = CleanPlanner.Plan(beams, new CleanOptions { Gain = Gain, Iterations = Iterations, MajorGain = 0.99 }, Job.Default);
        CleanResult result = CleanPlanner.Run(request, Job.Default);

        Sample[] samples = [.. DirectSum.Samples(set.Source)];
        var bound = BoundBasis.Of(basis, set);
        int n = basis.TermCount;
        double total = samples.Sum(sample => (double)sample.Weight);
        Matrix<double> f = Matrix<double>.Build.Dense(samples.Length, n, (at, term) => bound.Term(term, samples[at].TimeMjd, samples[at].FrequencyHz));
        Vector<double> Weighted(Func<Sample, double> value) => Vector<double>.Build.Dense(samples.Length, at => samples[at].Weight * value(samples[at]) / total);
        Vector<double> Fringe(int dx, int dy) => Weighted(sample => Math.Cos(DirectSum.Phase(sample, -dx * Cell, dy * Cell)));
        Matrix<double> m = f.TransposeThisAndMultiply(Matrix<double>.Build.DiagonalOfDiagonalVector(Fringe(0, 0)) * f), inverse = m.Inverse();
        Vector<double>[] r = [.. Enumerable.Range(0, Size * Size).Select(pixel => f.TransposeThisAndMultiply(Weighted(sample =>
            DirectSum.Dirty([sample], beams.Geometry.LOf(pixel % Size), beams.Geometry.MOf(pixel / Size)))))];
        Dictionary<int, Vector<double>> expected = [];
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            int peak = Enumerable.Range(0, r.Length).MaxBy(pixel => r[pixel] * (inverse * r[pixel]));
            Vector<double> c = Gain * (inverse * r[peak]), flux = f * c;
            expected[peak] = expected.TryGetValue(peak, out Vector<double>? earlier) ? earlier + c : c;
            for (int pixel = 0; pixel < r.Length; pixel++)
            {
                r[pixel] -= f.TransposeThisAndMultiply(Fringe((pixel % Size) - (peak % Size), (pixel / Size) - (peak / Size)).PointwiseMultiply(flux));
            }
        }

        Assert.InRange((Matrix<double>.Build.DenseOfArray(request.Beams.M) - m).FrobeniusNorm(), 0, 1e-6 * m.FrobeniusNorm());
        CleanComponent[] components = CleanComponent.AllOf(result.Record);
        Assert.Equal(expected.Keys.Order(), components.Select(component => (int)((component.Y * Size) + component.X)).Order());
        foreach (CleanComponent component in components)
        {
            Vector<double> wanted = expected[(int)((component.Y * Size) + component.X)], error = Vector<double>.Build.DenseOfEnumerable(component.Coefficients) - wanted;
            Assert.InRange(Math.Sqrt(error * (m * error)), 0, 1e-4 * Math.Sqrt(wanted * (m * wanted)));
        }

        Assert.All(Enumerable.Range(0, r.Length), pixel => Assert.Equal(r[pixel][0], result.ResidualImage.Pixels[pixel], 1e-5));
    }
}
