using System.Numerics.Tensors;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Gridding;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Variability;

/// <summary>
/// Images the residual in a few stretches of time, to find what varies even where the mean sky is empty. Each sample
/// is gridded once, however many stretches there are.
/// </summary>
internal static class VariabilitySearch
{
    public const int StretchCount = 12;

    // The search only has to find peaks, so a tenth of a radian of w-term can go uncorrected.
    private const double Accuracy = 0.1;

    /// <summary>
    /// A peak can be anywhere within a beam, so the search makes many more tries than the image has beams.
    /// </summary>
    public static double TrialsIn(ImageGeometry geometry, RestoringBeam beam) =>
        20 * Math.Max(1, geometry.PixelCount * geometry.Cell.Radians * geometry.Cell.Radians / beam.AreaSteradians);

    /// <param name="loudness">The power at each time that stands out from the others, and zero elsewhere.</param>
    /// <returns>A map whose square root is the RMS change with time, in Jy.</returns>
    public static ScoreMap Map(
        MeasurementOperator data, Explanation model, double[] timeShares, double[] loudness, double totalWeight,
        bool[]? mask, Job job)
    {
        SampledTerm[] terms = Stretches(timeShares, loudness, data.Set.Survey.FrequenciesHz.Length);
        ImageGeometry geometry = data.Samples.Geometry;
        var map = new ScoreMap(geometry, mask);
        float[] mean = HugePages.Zeroed<float>(geometry.PixelCount);

        // A pass through data that are held costs nothing, and then one image serves all the stretches.
        long imageBytes = (long)sizeof(float) * geometry.PixelCount;
        int atOnce = data.Samples.AreHeld(data.Memory)
            ? 1
            : (int)data.Set.Processes.Min(Math.Clamp(data.Memory.GridBytes / imageBytes, 1, terms.Length));
        data.Dispose();
        MemoryBudget.Reclaim(job, (atOnce * imageBytes) + data.Memory.GridBytes);
        float[][] images = Vectors.Zeros<float>(atOnce, geometry.PixelCount);
        using var gridder = new Gridder(data.Grid.Layout, data.Samples.Extent.MaxW, Accuracy, data.Memory.GridBytes);
        foreach (SampledTerm[] some in terms.Chunk(atOnce))
        {
            data.ForEachChunk(model, job, chunk =>
            {
                CellOrder order = SampleGrid.OrderOf(chunk, gridder.Layout, job);
                foreach ((SampledTerm term, float[] image) in some.Zip(images))
                {
                    gridder.AddImages(chunk, order, chunk.Residuals, [term], [image], 1 / totalWeight, job);
                }
            });
            foreach ((SampledTerm term, float[] image) in some.Zip(images))
            {
                data.Set.Processes.Sum(image);
                Drain(image, (float)Vectors.Dot(term.OverTime, timeShares), mean, map.Scores, job);
            }
        }

        map.ComputeVariance(mean, job);
        return map;
    }

    // Orthonormal functions that each mark a stretch of like weight.
    private static SampledTerm[] Stretches(double[] timeShares, double[] loudness, int channelCount)
    {
        // A burst of one integration is lost in a long stretch, but shows in the power. It gets a stretch of its own.
        (double loud, double before) = (loudness.Max() / 2, 0);
        int[] stretches = [.. timeShares.Select((share, time) => loudness[time] > loud
            ? -1
            : (int)(StretchCount * ((before += share) - (share / 2))))];
        return [.. stretches.Zip(timeShares).Where(time => time.Second > 0)
            .GroupBy(time => time.First, time => time.Second, (stretch, shares) => (stretch, share: shares.Sum()))
            .Select(one => new SampledTerm(
                Array.ConvertAll(stretches, own => own == one.stretch ? 1 / Math.Sqrt(one.share) : 0),
                SampledTerm.Ones(channelCount)))];
    }

    private static void Drain(float[] image, float rootShare, float[] mean, float[] squares, Job job)
    {
        const int Pixels = 1 << 14;
        job.For(((image.Length - 1) / Pixels) + 1, part =>
        {
            Range own = (part * Pixels)..Math.Min(image.Length, (part + 1) * Pixels);
            Vectors.AddScaled(mean.AsSpan(own), rootShare, image.AsSpan(own));
            TensorPrimitives.MultiplyAdd(
                image.AsSpan(own), image.AsSpan(own), squares.AsSpan(own), squares.AsSpan(own));
            image.AsSpan(own).Clear();
        });
    }
}
