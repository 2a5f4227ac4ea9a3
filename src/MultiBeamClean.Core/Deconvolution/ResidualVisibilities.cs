using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution;

/// <summary>Passes through the data less a model. Each pass starts from the data, so nothing is kept that a restart would lose.</summary>
internal sealed class ResidualVisibilities(ImagedVisibilities data, GramFactor factor, MemoryPlan memory) : IDisposable
{
    private Gridder? gridder;
    private float[]? modelImage;

    public ImagedVisibilities Data => data;

    public MemoryPlan Memory => memory;

    public Gridder Gridder => gridder ??= data.Grid.NewGridder(memory);

    public ModelFunctions Functions { get; } =
        new(data.Basis.Time.Functions, data.Basis.Frequency.Functions, Array.ConvertAll(factor.Kept, term => data.Basis.Pairs[term]), factor.Inverse);

    /// <summary>Visits each chunk with its residuals in place.</summary>
    public void ForEachChunk(SkyModel model, Job job, Action<SampleChunk> visit)
    {
        bool direct = DirectSumIsQuicker(model.Pixels.Length);
        PointTerms[] points = [.. (direct ? model.Components(data.Geometry) : model.Points).Select(Functions.TermsOf), .. model.Variables.Select(Functions.TermsOf)];
        double[][] expanded = direct ? [] : Array.ConvertAll(model.Coefficients, Functions.Expand);
        float[] ImageOf(int term)
        {
            modelImage ??= new float[data.Geometry.PixelCount];
            Array.Clear(modelImage);
            for (int at = 0; at < expanded.Length; at++)
            {
                modelImage[model.Pixels[at]] = (float)expanded[at][term];
            }

            return modelImage;
        }

        data.Samples.ForEachChunk(memory, job, chunk =>
        {
            PointPredictor.Subtract(chunk, points, Functions.OverChannels, job);
            if (!direct)
            {
                Gridder.Subtract(chunk, SampleGrid.OrderOf(chunk, Gridder.Layout, job), chunk.Residuals, Functions.Sampled(), ImageOf, job);
            }

            visit(chunk);
        });
    }

    /// <summary>The sums at some points, and the weighted mean of |residual|² in Jy².</summary>
    public (PointSums[] Sums, double MeanSquareJy2) Probe(SkyModel model, PointTerms[] points, double[][] overChannels, bool natural, Job job, Action<SampleChunk>? also = null)
    {
        int timeCount = data.Set.IntegrationCount;
        PointSums[] sums = Array.ConvertAll(points, _ => new PointSums(timeCount, overChannels.Length));
        double[] squares = [0];
        ForEachChunk(model, job, chunk =>
        {
            squares[0] += PointProbe.Add(chunk, natural ? chunk.NaturalWeights : chunk.ImagingWeights, points, overChannels, sums, timeCount, job);
            also?.Invoke(chunk);
        });
        Array.ForEach([squares, .. sums.Select(point => point.All)], values => data.Set.Processes.Sum(values));
        return (sums, squares[0] / data.Basis.Moments.Total);
    }

    /// <summary>Gives back the grids, which are made again when next needed.</summary>
    public void Dispose()
    {
        gridder?.Dispose();
        gridder = null;
    }

    // The constants are rough counts of processor cycles.
    private bool DirectSumIsQuicker(int componentCount)
    {
        (double samples, double rows) = (data.Set.SampleCount + data.Set.FlaggedCount, data.Set.RowCount);
        double tableBytes = (double)componentCount * Functions.OverChannels.Length * sizeof(float) * (Functions.OverTime.Length > 1 ? data.Set.IntegrationCount : 1);
        double direct = componentCount * ((2.2 * samples) + (25 * rows));
        double grids = Functions.Pairs.Length * Gridder.Planes.Count;
        double gridded = (samples * (60 + (12 * Math.Clamp(Gridder.Planes.Count, 2, 16) * Functions.Pairs.Length))) + (grids * 12 * data.Geometry.PixelCount * data.Set.Processes.Size);
        return direct <= gridded && tableBytes < memory.GridBytes / 4;
    }
}
