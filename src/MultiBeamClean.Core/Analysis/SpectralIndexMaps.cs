using MultiBeamClean.Bases;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

internal static class SpectralIndexMaps
{
    private const double LeastSigmas = 5;

    /// <summary>
    /// α in S ∝ ν^α, and its one-sigma error. Pixels fainter than five sigma are blank, and so are
    /// those below the limit of the primary beam.
    /// </summary>
    public static (float[] Index, float[] Error) Of(CleanRecord record)
    {
        var powerLaws = new PowerLaws(record.RequireBasis("spectral index"), record.Terms);
        if (record.Terms.SteadyCount < 2)
        {
            throw new MultiBeamCleanException("NoFrequencyTerms", "This result has no frequency terms, so it has no spectral index. Clean data of several channels with a -Basis whose -FrequencyOrder is 1 or more.");
        }

        float[][] residuals = record.Residuals.Terms[..2];
        float[][] models = [.. residuals.Select((_, term) => Restoration.Restore(record, Vectors.Identity(record.Terms.Count)[term], null))];
        double[] sigmasJy = Array.ConvertAll(residuals, residual => Statistics.ImageSigma(residual));

        // The terms are orthogonal under the imaging weights, but their noise is not, unless those are natural.
        (float[] a, float[] b) = (Statistics.Sample(residuals[0]), Statistics.Sample(residuals[1]));
        double Spread(float sign) => Math.Pow(Statistics.ImageSigma([.. a.Zip(b, (x, y) => x + (sign * y))]), 2);
        double most = sigmasJy[0] * sigmasJy[1], ofImages = Math.Clamp((Spread(1) - Spread(-1)) / 4, -most, most);
        double[][] ofResiduals = [[sigmasJy[0] * sigmasJy[0], ofImages], [ofImages, sigmasJy[1] * sigmasJy[1]]];

        // A polished point was fitted with less noise than the image has, so under it the residual is left out.
        var polished = new Dictionary<int, double[][]>();
        foreach (Component point in record.Model.Sources.Where(point => point.Covariance is not null))
        {
            foreach (int pixel in PixelsUnder(record, point))
            {
                polished[pixel] = point.Covariance!;
            }
        }

        float[] index = new float[models[0].Length], error = new float[index.Length];
        (BeamCorrection? correction, ImageGeometry geometry) = (BeamCorrection.Of(record), record.Geometry);
        for (int pixel = 0; pixel < index.Length; pixel++)
        {
            (index[pixel], error[pixel]) = (float.NaN, float.NaN);
            if (Math.Abs(models[0][pixel] + residuals[0][pixel]) > LeastSigmas * sigmasJy[0])
            {
                double[][]? covariance = polished.GetValueOrDefault(pixel);
                double first = models[0][pixel] + (covariance is null ? residuals[0][pixel] : 0), second = models[1][pixel] + (covariance is null ? residuals[1][pixel] : 0);
                double[][] noise = covariance ?? ofResiduals;
                (double l, double m) = (geometry.LOf(pixel % geometry.Width), geometry.MOf(pixel / geometry.Width));
                double ratio = second / first;
                double variance = noise[1][1] - (ratio * ((2 * noise[0][1]) - (ratio * noise[0][0])));
                (double value, double sigma) = correction is null
                        ? (powerLaws.IndexOf(ratio),
                            powerLaws.ErrorOf(first, second, noise[0][0], noise[1][1], noise[0][1]))
                    : correction.Reaches(l, m) ? correction.IndexOf(ratio, Math.Sqrt(variance) / Math.Abs(first), l, m)
                    : (double.NaN, double.NaN);
                (index[pixel], error[pixel]) = ((float)value, (float)sigma);
            }
        }

        return (index, error);
    }

    private static IEnumerable<int> PixelsUnder(CleanRecord record, Component point)
    {
        ImageGeometry geometry = record.Geometry;
        int reach = (int)(record.Beam.Major.Radians / geometry.Cell.Radians) + 1;
        return from y in Enumerable.Range((int)geometry.YOf(point.M) - reach, (2 * reach) + 2)
               from x in Enumerable.Range((int)geometry.XOf(point.L) - reach, (2 * reach) + 2)
               where (uint)x < geometry.Width && (uint)y < geometry.Height && record.Beam.ValueAt(geometry.LOf(x) - point.L, geometry.MOf(y) - point.M) > 0.25
               select (y * geometry.Width) + x;
    }
}
