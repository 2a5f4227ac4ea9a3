using System.Runtime.CompilerServices;
using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Results;
using MultiBeamClean.Samples;

namespace MultiBeamClean.Analysis;

/// <summary>
/// Images the calibrated residuals of each plane of a cube, under the imaging weights of the whole. Each pass makes as
/// many planes as its share of the memory holds.
/// </summary>
internal sealed class PlaneResiduals(CleanRecord record, ImagedVisibilities data, CubeAxis axis)
{
    // The planes of one pass take up to an eighth of the memory, and up to this much.
    private const long MostPassBytes = 512L << 20;

    // The gridder takes a vector of terms for the price of one.
    private const int PlanesAtOnce = Simd.Lanes;

    // The model, the plane that is being written and the beam's change.
    private const int OtherImages = 8;

    private readonly int[] planeOf = PlanesOf(record, data.Set, axis);

    /// <summary>In Jy per the plane's own dirty beam.</summary>
    public IEnumerable<float[]> Images(Job job)
    {
        long passBytes = Math.Min(MostPassBytes, MemoryBudget.LimitBytes(job) / 8);
        long fitting = passBytes / (sizeof(float) * (long)data.Geometry.PixelCount);

        // All processes must make the same passes, whatever memory each has.
        int perPass = (int)Math.Clamp(-data.Set.Processes.Max(-fitting), 1, axis.Planes.Length);
        MemoryPlan memory = MemoryPlan.For(job, data.Geometry, data.Set, perPass + OtherImages);
        using var residuals =
            new MeasurementOperator(data.Grid, ModelFunctions.Of(record.Basis!, record.Terms, data.Set), memory);
        Job quiet = job with { Progress = (_, _) => { } };
        foreach (int[] planes in Enumerable.Range(0, axis.Planes.Length).Chunk(perPass))
        {
            float[][] images = Vectors.Zeros<float>(planes.Length, data.Geometry.PixelCount);
            var weights = new double[axis.Planes.Length];
            residuals.ForEachChunk(record.State.Explanation, quiet, chunk =>
            {
                foreach (int[] some in planes.Chunk(PlanesAtOnce))
                {
                    job.Progress("Imaging planes", (double)some[0] / axis.Planes.Length);
                    float[][] targets = Array.ConvertAll(some, plane => images[plane - planes[0]]);
                    Add(chunk, residuals.Gridder, some, targets, weights, quiet);
                }
            });
            data.Set.Processes.Sum(weights);
            foreach ((int plane, float[] image) in planes.Zip(images))
            {
                data.Set.Processes.Sum(image);
                float scale = weights[plane] > 0 ? (float)(data.Basis.Moments.Total / weights[plane]) : 0;
                System.Numerics.Tensors.TensorPrimitives.Multiply(image, scale, image);
                yield return image;
            }
        }
    }

    // The plane of each of the set's times or channels, or -1.
    private static int[] PlanesOf(CleanRecord record, VisibilitySet set, CubeAxis axis)
    {
        double[] places = axis.IsFrequency ? record.Basis!.ChannelsHz : record.Basis!.TimesMjd;
        var known = axis.Planes.SelectMany((plane, index) => plane.Members.Select(at => (places[at], index)))
            .ToDictionary();
        return axis.IsFrequency
            ? Array.ConvertAll(set.Survey.FrequenciesHz, hz => known.GetValueOrDefault(hz, -1))
            : Array.ConvertAll(places, mjd => known.GetValueOrDefault(mjd, -1));
    }

    // The samples of other planes are hidden from the sort, so that each sample is gridded once in all.
    private void Add(SampleChunk chunk, Gridder gridder, int[] planes, float[][] images, double[] weights, Job job)
    {
        float[] natural = System.Buffers.ArrayPool<float>.Shared.Rent(chunk.SampleCount);
        Array.Copy(chunk.NaturalWeights, natural, chunk.SampleCount);
        CellOrder order;
        try
        {
            HideOthers(chunk, planes[0], planes[^1], weights);
            chunk.IsOrdered = false;
            order = SampleGrid.OrderOf(chunk, gridder.Layout, job);
        }
        finally
        {
            chunk.IsOrdered = false;
            Array.Copy(natural, chunk.NaturalWeights, chunk.SampleCount);
            System.Buffers.ArrayPool<float>.Shared.Return(natural);
        }

        SampledTerm all = SampledTerm.Constant(data.Set.Survey);
        SampledTerm TermOf(int plane)
        {
            double[] selection = Array.ConvertAll(planeOf, own => own == plane ? 1.0 : 0);
            return axis.IsFrequency ? all with { OverChannels = selection } : all with { OverTime = selection };
        }

        SampledTerm[] terms = Array.ConvertAll(planes, TermOf);
        gridder.AddImages(chunk, order, chunk.Residuals, terms, images, 1 / data.Basis.Moments.Total, job);
    }

    [MethodImpl(Simd.Hot)]
    private void HideOthers(SampleChunk chunk, int firstPlane, int lastPlane, double[] weights)
    {
        (float[] natural, float[] imaging) = (chunk.NaturalWeights, chunk.ImagingWeights);
        bool isFrequency = axis.IsFrequency;
        foreach (ref readonly ChunkRow row in chunk.Part(0, 1))
        {
            for (int channel = 0, sample = row.FirstSample; channel < row.ChannelCount; channel++, sample++)
            {
                int plane = planeOf[isFrequency ? row.FirstChannel + channel : row.Time];
                if (plane >= firstPlane && plane <= lastPlane)
                {
                    weights[plane] += imaging[sample];
                }
                else
                {
                    natural[sample] = 0;
                }
            }
        }
    }
}
