using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// The last fit of each steady point that stands alone. With the rest of the sky subtracted, natural weights measure it
/// with the least noise, and a power law replaces the polynomial wherever it fits.
/// </summary>
internal static class PointPolisher
{
    private const double AloneWidths = 2;

    // Natural weights see large, faint emission that the image missed; a change beyond this many sigma is not noise.
    private const double AgreementSigmas = 3.5;

    public static SkyModel Polish(SkyModel model, ResidualVisibilities visibilities, ModelFunctions functions, OrthogonalBeamSet beams, double noiseJy, double noiseScale, Job job)
    {
        (double L, double M)[] others = [.. (model with { Points = [] }).Components(beams.Geometry).Where(pixel => Math.Abs(pixel.Coefficients[0]) > noiseJy).Select(pixel => (pixel.L, pixel.M)), .. model.Variables.Select(part => (part.L, part.M))];
        int[] alone = [.. Enumerable.Range(0, model.Points.Length).Where(at => others.Concat(model.Points.Where((_, other) => other != at).Select(point => (point.L, point.M)))
            .All(other => beams.RestoringBeam.SquaredWidths(other.L - model.Points[at].L, other.M - model.Points[at].M) > AloneWidths * AloneWidths))];
        if (alone.Length == 0)
        {
            return model;
        }

        var moments = new TimeMoments(visibilities.Data.Samples, functions.OverChannels, MomentWeight.Natural, visibilities.Memory, job);
        int[] terms = [.. Enumerable.Range(0, beams.TermCount)];
        double[][] precision = Array.ConvertAll(terms, row => Array.ConvertAll(terms, column => moments[row, column].Sum() / noiseScale));
        var factor = new GramFactor(precision, 1e-9);
        var powerLaws = new PowerLaws(visibilities.Data.Basis.Bound, beams.Terms);
        PointSums[] sums = visibilities.Probe(model, Array.ConvertAll(alone, at => functions.TermsOf(model.Points[at])), functions.OverChannels, natural: true, job).Sums;
        SteadyPoint[] points = [.. model.Points];
        foreach ((int at, PointSums measured) in alone.Zip(sums))
        {
            double[] change = factor.Solve(Vectors.Scaled(measured.Totals(), 1 / noiseScale));
            if (Math.Abs(change[0]) < AgreementSigmas * noiseJy)
            {
                double[] free = Vectors.Sum(points[at].Coefficients, 1, change);
                (double[] coefficients, double[][] covariance) = AsPowerLaw(free, precision, powerLaws) ?? (free, Covariance(factor, terms.Length));
                points[at] = points[at] with { Coefficients = coefficients, Covariance = covariance };
            }
        }

        return model with { Points = points };
    }

    private static double[][] Covariance(GramFactor precision, int count) =>
        [.. Enumerable.Range(0, count).Select(row => precision.Solve([.. Enumerable.Range(0, count).Select(column => row == column ? 1.0 : 0)]))];

    private static (double[] Coefficients, double[][] Covariance)? AsPowerLaw(double[] free, double[][] precision, PowerLaws powerLaws)
    {
        if (free.Length < 3 || powerLaws.IndexOf(free[1] / free[0]) is var index && double.IsNaN(index))
        {
            return null;
        }

        double fluxJy = free[0] / powerLaws.Coefficients(index)[0];
        double[][] slopes = [], normal = [];
        for (int step = 0; step < 4; step++)
        {
            slopes = [powerLaws.Coefficients(index), Vectors.Scaled(powerLaws.Slopes(index), fluxJy)];
            double[][] weighted = Vectors.Multiply(slopes, precision);
            normal = Vectors.Multiply(weighted, Vectors.Transpose(slopes));
            double[] change = new GramFactor(normal, 1e-12).Solve(Vectors.Multiply(weighted, Vectors.Sum(free, -fluxJy, slopes[0])));
            (fluxJy, index) = (fluxJy + change[0], index + Math.Clamp(change[1], -1, 1));
        }

        double[] fitted = Vectors.Scaled(powerLaws.Coefficients(index), fluxJy), misfit = Vectors.Sum(free, -1, fitted);
        bool fits = Statistics.LogChiSquaredTail(Vectors.Dot(misfit, Vectors.Multiply(precision, misfit)), free.Length - 2) > Statistics.LogTailOf(AgreementSigmas);
        return fits ? (fitted, Vectors.Multiply(Vectors.Multiply(Vectors.Transpose(slopes), Covariance(new GramFactor(normal, 1e-12), 2)), slopes)) : null;
    }
}
