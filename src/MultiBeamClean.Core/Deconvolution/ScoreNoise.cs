namespace MultiBeamClean.Deconvolution;

/// <summary>
/// The noise of a score summed over N terms. Five sigma in one image is passed by one pixel in two million, but the
/// same level is passed by most pixels of a 30-term sum; so a level in sigma here means an equal tail probability.
/// </summary>
internal sealed class ScoreNoise
{
    private readonly double scaleJy2, degrees;

    /// <param name="factor">By which the images are known to look too quiet.</param>
    public ScoreNoise(float[][] images, double leastSigmaJy, Job job, double factor = 1)
    {
        SigmasJy = new double[images.Length];
        job.For(images.Length, term => SigmasJy[term] =
            Math.Max(leastSigmaJy, factor * Statistics.ImageSigma(images[term])));

        // Satterthwaite's scaled χ², which has the mean and variance of the sum when the terms' noises differ.
        double[] variances = Vectors.Product(SigmasJy, SigmasJy);
        double mean = variances.Sum(), squares = Vectors.Dot(variances, variances);
        (scaleJy2, degrees) = squares > 0 ? (squares / mean, mean * mean / squares) : (0, 1);
    }

    public double[] SigmasJy { get; }

    public double LevelJy(double sigmas) => LevelAt(Statistics.LogTailOf(sigmas));

    public double LevelAt(double logTail) => Math.Sqrt(scaleJy2 * Statistics.ChiSquaredAt(logTail, degrees));

    public double LogTailOf(double levelJy) => Statistics.LogChiSquaredTail(levelJy * levelJy / scaleJy2, degrees);
}
