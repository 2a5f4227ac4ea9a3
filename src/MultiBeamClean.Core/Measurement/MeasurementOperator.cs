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
/// the grid or a direct sum, whichever is quicker. A chunk that stays in memory remembers whose residuals it holds, and
/// goes on from those where that is quicker than starting from the data.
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
            Complete(chunk, model, job);
            visit(chunk);
        });

    /// <summary>
    /// Visits each slice with its residuals and weights loaded. Under the imaging weights sources are being fitted, so
    /// they are subtracted on the way and not stored. Under natural weights one model is tested in several passes.
    /// </summary>
    /// <param name="parts">Ranges of time. Threads work on different ones at once.</param>
    public void ForEachSlice(
        Explanation model, bool natural, Range[] parts, Func<DirectSum, ISliceConsumer> newConsumer, Job job) =>
        Samples.ForEachChunk(memory, job, chunk =>
        {
            if (natural)
            {
                Complete(chunk, model, job);
            }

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

    private void Complete(SampleChunk chunk, Explanation model, Job job)
    {
        if (Prepare(chunk, model, job) is { Length: > 0 } sources)
        {
            chunk.ResidualsOf = null;
            EquationOf(model).SubtractMore(chunk, sources, job);
            chunk.ResidualsOf = new Held(functions, model.Instrument, model.Sky);
        }
    }

    // Leaves the residuals of the pixels at least in the chunk, and gives the sources that are still to be subtracted.
    private Emitter[] Prepare(SampleChunk chunk, Explanation model, Job job)
    {
        (Component[] pixels, Component[] sources) = (model.Sky.Pixels, model.Sky.Sources);
        SkyModel? held = chunk.ResidualsOf is Held own && own == new Held(functions, model.Instrument, own.Sky)
            ? own.Sky
            : null;
        bool holdsSources = held?.Sources == sources;
        if (held is null || held.Pixels != pixels || (!holdsSources && held.Sources.Length > 0))
        {
            chunk.ResidualsOf = null;
            var terms = new GriddedTerms(functions, pixels, model.Instrument.Beam?.Modulation);
            (double direct, double gridded) = (DirectCycles(pixels), GridCycles(terms.Sampled.Length));
            Component[] changes = held is null ? [] : model.Sky.PixelsBeyond(held);
            Component[] undone = held is null || holdsSources ? [] : held.Sources;
            MeasurementEquation equation = EquationOf(model);
            if (held is not null && DirectCycles(changes.Concat(undone)) < Math.Min(direct, gridded))
            {
                equation.Unsmeared.SubtractMore(chunk, Array.ConvertAll(changes, functions.EmitterOf), job);
                equation.SubtractMore(chunk, Array.ConvertAll(undone, one => functions.EmitterOf(one.Scaled(-1))), job);
            }
            else
            {
                holdsSources = false;
                equation.Unsmeared.Subtract(
                    chunk, direct <= gridded ? Array.ConvertAll(pixels, functions.EmitterOf) : [], job);
                if (direct > gridded)
                {
                    SubtractThroughGrid(chunk, pixels, terms, job);
                }
            }

            chunk.ResidualsOf = new Held(functions, model.Instrument, new(pixels, holdsSources ? sources : []));
        }

        return holdsSources ? [] : Array.ConvertAll(sources, functions.EmitterOf);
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
    private double DirectCycles(IEnumerable<Component> components) => components.Sum(one =>
        ((one.Shape is PointShape ? 0.6 : 2) * (Set.SampleCount + Set.FlaggedCount)) + (8.0 * Set.RowCount));

    private double GridCycles(int terms) =>
        ((Set.SampleCount + Set.FlaggedCount) * (60.0 + (12 * Math.Clamp(Gridder.Planes.Count, 2, 8) * terms)))
        + (12.0 * terms * Gridder.Planes.Count * Samples.Geometry.PixelCount * Set.Processes.Size);

    // The model's lists are compared as objects, not by their contents.
    private sealed record Held(ModelFunctions Functions, InstrumentModel Instrument, SkyModel Sky);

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
