using MultiBeamClean.Bases;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// The last fit of each steady source that stands alone. With the rest of the sky subtracted, natural weights measure
/// it with the least noise, and a power law replaces the polynomial wherever it fits.
/// </summary>
internal static class PointPolisher
{
    private const double AloneWidths = 2;

    // Natural weights see large, faint emission that the image missed. Blank places tell whether there is any.
    private const int BlankPlaces = 36;

    private static readonly double AgreementSigmas = Math.Sqrt(Objective.PriceOf(1));

    public static SkyModel Polish(Fit fit)
    {
        (SkyModel model, double[] sigmasJy) = (fit.Model, fit.Imager.Rules.Noise.SigmasJy);
        Component[] others =
            [.. model.Components().Where(other => other.Pixel < 0 || Math.Abs(other.Coefficients[0]) > sigmasJy[0])];
        Component[] alone =
            Array.FindAll(model.Sources, source => !source.Changes && source.Shape is PointShape && Array.TrueForAll(
            others, other => ReferenceEquals(other, source)
                || fit.Beam.SquaredWidths(other.L - source.L, other.M - source.M) > AloneWidths * AloneWidths));
        if (alone.Length == 0)
        {
            return model;
        }

        double[][] imagePrecision = Vectors.Diagonal(Array.ConvertAll(sigmasJy, sigma => 1 / (sigma * sigma)));
        SourceSums[]? natural = MeasureNaturally(fit, alone);
        var powerLaws = new PowerLaws(fit.Imager.Beams.Dirty.Data!.Basis.Bound, fit.Imager.Beams.Terms);
        foreach ((int at, Component source) in alone.Index())
        {
            (double[] free, double[][] precision) =
                natural?[at].FluxStep() is { } change && Math.Abs(change[0]) < AgreementSigmas * sigmasJy[0]
                ? (Vectors.Sum(source.Coefficients, 1, change),
                    Array.ConvertAll(natural[at].FluxMatrix(), row => Vectors.Scaled(row, 1 / fit.NoiseScale)))
                : (source.Coefficients, imagePrecision);
            (double[] coefficients, double[][] covariance) = AsPowerLaw(free, precision, powerLaws) ?? (free, Covariance(precision));
            model = model.Replace(source, source with { Coefficients = coefficients, Covariance = covariance });
        }

        return model;
    }

    private static SourceSums[]? MeasureNaturally(Fit fit, Component[] alone)
    {
        IEnumerable<Emitter> blanks = BlankSky.Places(fit.Imager.Beams.Geometry, BlankPlaces)
            .Select(place => new Emitter(place.L, place.M, Emitter.OneJansky));
        Emitter[] places = [.. alone.Select(fit.Data.Functions.EmitterOf), .. blanks];
        SourceSums[] sums = SourceProbe.Measure(fit.Data, fit.State.Explanation, places, fit.Imager.Spectra,
            natural: true, fit.Job).Sources;
        double squares =
            sums[alone.Length..].Sum(blank => Vectors.Dot(blank.FluxStep(), blank.FluxGradient())) / fit.NoiseScale;
        return squares < Objective.PriceOf(1, BlankPlaces * fit.Imager.Spectra.Length) ? sums : null;
    }

    private static double[][] Covariance(double[][] precision) =>
        Array.ConvertAll(Vectors.Identity(precision.Length), new GramFactor(precision, 1e-12).Solve);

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
