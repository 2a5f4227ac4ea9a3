using MultiBeamClean.Gridding;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Measurement;

/// <summary>All that the data are explained by, besides noise.</summary>
internal sealed record Explanation(SkyModel Sky, InstrumentModel Instrument)
{
    public static implicit operator Explanation(SkyModel sky) => new(sky, InstrumentModel.Perfect);
}

/// <summary>
/// Passes through the data less a model, and hands the residuals to whoever sums them. Components on pixels go through
/// the grid or a direct sum, whichever is quicker. Each pass starts from the data, so a restart loses nothing; a chunk
/// that stays in memory only remembers whose residuals it holds.
/// </summary>
internal sealed unsafe class MeasurementOperator(SampleGrid grid, ModelFunctions functions, MemoryPlan memory)
    : IDisposable
{
    private Gridder? gridder;
    private float[]? modelImage;

    public WeightedSamples Samples => grid.Samples;

    public SampleGrid Grid => grid;

    public VisibilitySet Set => Samples.Set;

    public MemoryPlan Memory => memory;

    public ModelFunctions Functions => functions;

    public Gridder Gridder => gridder ??= grid.NewGridder(memory);

    public MeasurementEquation EquationOf(Explanation model) => MeasurementEquation.Of(Set, model.Instrument);

    /// <summary>Visits each chunk with its residuals in place.</summary>
    public void ForEachChunk(Explanation model, Job job, Action<SampleChunk> visit) =>
        Samples.ForEachChunk(memory, job, chunk =>
        {
            if (Prepare(chunk, model, job) is { Length: > 0 } sources)
            {
                chunk.ResidualsOf = null;
                EquationOf(model).SubtractMore(chunk, sources, job);
                chunk.ResidualsOf = new Held(functions, model.Instrument, model.Sky.Pixels, model.Sky.Sources);
            }

            visit(chunk);
        });

    /// <summary>
    /// Visits each slice with its residuals and weights loaded. Sources are subtracted on the way and nothing is
    /// stored, so that fitting them does not predict the pixels again.
    /// </summary>
    /// <param name="parts">Ranges of time. Threads work on different ones at once.</param>
    public void ForEachSlice(
        Explanation model, bool natural, Range[] parts, Func<DirectSum, ISliceConsumer> newConsumer, Job job) =>
        Samples.ForEachChunk(memory, job, chunk =>
        {
            (Emitter[] sources, MeasurementEquation equation) = (Prepare(chunk, model, job), EquationOf(model));
            float[] weights = natural ? chunk.NaturalWeights : chunk.ImagingWeights;
            job.For(parts.Length, () => new Worker(equation.NewSum(chunk), newConsumer), (part, worker) =>
            {
                TimeSlice slice = worker.Sum.Slice;
                slice.ForEach(
                    parts[part],
                    () =>
                    {
                        slice.Load(chunk.Residuals, slice.Real, slice.Imaginary);
                        slice.LoadWeights(weights);
                        worker.Sum.Add(sources, -1, slice.Real, slice.Imaginary);
                        worker.Consumer.Add(part);
                    },
                    job.Cancellation);
            });
        });

    /// <summary>Gives back the grids, which are made again when next needed.</summary>
    public void Dispose()
    {
        gridder?.Dispose();
        (gridder, modelImage) = (null, null);
    }

    // Leaves the residuals of the pixels at least in the chunk, and gives the sources that are still to be subtracted.
    private Emitter[] Prepare(SampleChunk chunk, Explanation model, Job job)
    {
        var ofPixels = new Held(functions, model.Instrument, model.Sky.Pixels, null);
        if (Equals(chunk.ResidualsOf, ofPixels with { Sources = model.Sky.Sources }))
        {
            return [];
        }

        if (!Equals(chunk.ResidualsOf, ofPixels))
        {
            chunk.ResidualsOf = null;
            Component[] pixels = model.Sky.Pixels;
            var terms = new GriddedTerms(functions, pixels, model.Instrument.Beam?.Modulation);
            bool direct = DirectSumIsQuicker(pixels, terms.Sampled.Length);
            Emitter[] summed = direct ? Array.ConvertAll(pixels, functions.EmitterOf) : [];
            EquationOf(model).Unsmeared.Subtract(chunk, summed, job);
            if (!direct)
            {
                SubtractThroughGrid(chunk, pixels, terms, job);
            }

            chunk.ResidualsOf = ofPixels;
        }

        return Array.ConvertAll(model.Sky.Sources, functions.EmitterOf);
    }

    private void SubtractThroughGrid(SampleChunk chunk, Component[] pixels, GriddedTerms terms, Job job)
    {
        var painter = new Painter(Samples.Geometry, null);
        float[] ImageOf(int term)
        {
            modelImage ??= new float[Samples.Geometry.PixelCount];
            Array.Clear(modelImage);
            for (int at = 0; at < pixels.Length; at++)
            {
                painter.Add(modelImage, pixels[at], terms.FluxJy(at, term));
            }

            return modelImage;
        }

        CellOrder order = SampleGrid.OrderOf(chunk, Gridder.Layout, job);
        Gridder.Subtract(chunk, order, chunk.Residuals, terms.Sampled, ImageOf, job);
    }

    // The constants are rough counts of processor cycles.
    private bool DirectSumIsQuicker(Component[] pixels, int terms)
    {
        (double samples, double rows) = (Set.SampleCount + Set.FlaggedCount, Set.RowCount);
        double direct = pixels.Sum(pixel => ((pixel.Shape is PointShape ? 1.2 : 4) * samples) + (8 * rows));
        int planes = Gridder.Planes.Count;
        return direct <= (samples * (60 + (12 * Math.Clamp(planes, 2, 16) * terms)))
            + (12.0 * terms * planes * Samples.Geometry.PixelCount * Set.Processes.Size);
    }

    // Its lists are compared as objects, not by their contents.
    private sealed record Held(ModelFunctions Functions, InstrumentModel Instrument, Component[] Pixels,
        Component[]? Sources);

    private sealed class Worker(DirectSum sum, Func<DirectSum, ISliceConsumer> newConsumer) : IDisposable
    {
        public DirectSum Sum => sum;

        public ISliceConsumer Consumer { get; } = newConsumer(sum);

        public void Dispose()
        {
            Consumer.Dispose();
            sum.Dispose();
        }
    }
}

/// <summary>One thread's share of a sum over residuals.</summary>
internal interface ISliceConsumer : IDisposable
{
    /// <summary>Adds the slice that its direct sum now holds, which belongs to the given range of time.</summary>
    void Add(int part);
}
