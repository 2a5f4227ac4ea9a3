using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// The last fit of each steady point that stands alone. With the rest of the sky subtracted, natural weights measure it
/// with the least noise, and a power law replaces the polynomial wherever it fits.
/// </summary>
internal sealed class PointPolisher(ResidualVisibilities visibilities, ModelFunctions functions, OrthogonalBeamSet beams)
{
    private const double AloneWidths = 2;
    private const double AgreementSigmas = 3.5;

    // Natural weights see large, faint emission that the image missed. Blank places tell whether there is any.
    private const int BlankPlaces = 36;
    private const double MostExcessVariance = 1.4;

    /// <param name="sigmasJy">The noise of each term's image.</param>
    /// <param name="noiseScale">The variance of a visibility of unit natural weight.</param>
    public SkyModel Polish(SkyModel model, double[] sigmasJy, double noiseScale, Job job)
    {
        (double L, double M)[] others =
        [
            .. (model with { Points = [] }).Components(beams.Geometry).Where(pixel => Math.Abs(pixel.Coefficients[0]) > sigmasJy[0]).Select(pixel => (pixel.L, pixel.M)),
            .. model.Variables.Select(part => (part.L, part.M)),
        ];
        int[] alone = [.. Enumerable.Range(0, model.Points.Length).Where(at => others.Concat(model.Points.Where((_, other) => other != at).Select(point => (point.L, point.M)))
            .All(other => beams.RestoringBeam.SquaredWidths(other.L - model.Points[at].L, other.M - model.Points[at].M) > AloneWidths * AloneWidths))];
        if (alone.Length == 0)
        {
            return model;
        }

        double[][] imagePrecision = Vectors.Diagonal(Array.ConvertAll(sigmasJy, sigma => 1 / (sigma * sigma)));
        (double[][] Precision, double[][] Changes)? natural = MeasureNaturally(model, alone, noiseScale, job);
        var powerLaws = new PowerLaws(visibilities.Data.Basis.Bound, beams.Terms);
        SteadyPoint[] points = [.. model.Points];
        foreach ((int place, int at) in alone.Index())
        {
            (double[] free, double[][] precision) = natural is { } measured && Math.Abs(measured.Changes[place][0]) < AgreementSigmas * sigmasJy[0]
                ? (Vectors.Sum(points[at].Coefficients, 1, measured.Changes[place]), measured.Precision)
                : (points[at].Coefficients, imagePrecision);
            (double[] coefficients, double[][] covariance) = AsPowerLaw(free, precision, powerLaws) ?? (free, Covariance(precision));
            points[at] = points[at] with { Coefficients = coefficients, Covariance = covariance };
        }

        return model with { Points = points };
    }

    private (double[][] Precision, double[][] Changes)? MeasureNaturally(SkyModel model, int[] alone, double noiseScale, Job job)
    {
        var moments = new TimeMoments(visibilities.Data.Samples, functions.OverChannels, MomentWeight.Natural, visibilities.Memory, job);
        int[] terms = [.. Enumerable.Range(0, beams.TermCount)];
        double[][] precision = Array.ConvertAll(terms, row => Array.ConvertAll(terms, column => moments[row, column].Sum() / noiseScale));
        var factor = new GramFactor(precision, 1e-9);

        // A sunflower's spiral spreads the places evenly without lining them up.
        double radius = beams.Geometry.MOf(0);
        IEnumerable<SteadyPoint> blanks = Enumerable.Range(0, BlankPlaces).Select(place => (Reach: radius * Math.Sqrt((place + 0.5) / BlankPlaces), Turn: Math.SinCos(2.39996 * place)))
            .Select(place => new SteadyPoint(place.Reach * place.Turn.Sin, place.Reach * place.Turn.Cos, new double[terms.Length]));
        PointTerms[] places = [.. alone.Select(at => model.Points[at]).Concat(blanks).Select(functions.TermsOf)];
        double[][] changes = Array.ConvertAll(visibilities.Probe(model, places, functions.OverChannels, natural: true, job).Sums, sums => factor.Solve(Vectors.Scaled(sums.Totals(), 1 / noiseScale)));
        int tested = Math.Min(2, terms.Length);
        double excess = changes[alone.Length..].Average(change => terms[..tested].Sum(term => change[term] * change[term] * precision[term][term])) / tested;
        return excess < MostExcessVariance ? (precision, changes) : null;
    }

    private static double[][] Covariance(double[][] precision) => Array.ConvertAll(Vectors.Identity(precision.Length), new GramFactor(precision, 1e-12).Solve);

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
        return fits ? (fitted, Vectors.Multiply(Vectors.Multiply(Vectors.Transpose(slopes), Covariance(normal)), slopes)) : null;
    }
}
