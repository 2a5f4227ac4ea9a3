using MultiBeamClean.Deconvolution;
using MultiBeamClean.Gridding;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Variability;

/// <summary>
/// Images the residual under a few cosines of time, to find what varies even where the mean sky is empty.
/// </summary>
internal static class VariabilitySearch
{
    public const int TermCount = 10;

    // The search only has to find peaks, so a tenth of a radian of w-term can go uncorrected.
    private const double Accuracy = 0.1;

    /// <summary>
    /// A peak can be anywhere within a beam, so the search makes many more tries than the image has beams.
    /// </summary>
    public static double TrialsIn(ImageGeometry geometry, RestoringBeam beam) =>
        20 * Math.Max(1, geometry.PixelCount * geometry.Cell.Radians * geometry.Cell.Radians / beam.AreaSteradians);

    /// <param name="loudness">The power at each time that stands out from the others, and zero elsewhere.</param>
    /// <returns>A map whose square root is the RMS change with time, in Jy.</returns>
    public static ScoreMap Map(MeasurementOperator data, Explanation model, double[] timeShares, double[] loudness,
        double totalWeight,
        bool[]? mask, Job job)
    {
        OrthonormalSeries cosines = TimeSeries.Family(
            data.Set.Survey.TimesMjd, timeShares, (order, x) => double.CosPi(order * x), TermCount + 1);

        // A burst of one integration is lost among slow functions, but shows in the power.
        cosines.TryAdd(loudness, 1e-3);
        double[] flat = SampledTerm.Ones(data.Set.Survey.FrequenciesHz.Length);
        SampledTerm[] terms = [.. cosines.Functions.Skip(1).Select(overTime => new SampledTerm(overTime, flat))];
        float[][] images = Vectors.Zeros<float>(terms.Length, data.Samples.Geometry.PixelCount);
        using (var gridder =
            new Gridder(data.Grid.Layout, data.Samples.Extent.MaxW, Accuracy, data.Memory.GridBytes / 2))
        {
            data.ForEachChunk(model, job, chunk =>
                gridder.AddImages(chunk, SampleGrid.OrderOf(chunk, gridder.Layout, job), chunk.Residuals, terms, images,
                    1 / totalWeight, job));
        }

        Array.ForEach(images, image => data.Set.Processes.Sum(image));
        var map = new ScoreMap(data.Samples.Geometry, mask);
        map.Compute(images, job);
        return map;
    }
}
