using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Simulation;

/// <summary>A set's visibilities plus those of some simulated sources. Weights and flags stay as they are.</summary>
internal sealed class InjectedSource : IVisibilitySource
{
    private static readonly Job OneThread = new() { ThreadCount = 1 };

    private readonly VisibilitySet set;
    private readonly MeasurementEquation equation;
    private readonly Emitter[] emitters;

    /// <param name="instrument">What the telescope did to the real sky, as far as that is known.</param>
    public InjectedSource(VisibilitySet set, IReadOnlyList<ScenarioSource> sources, InstrumentModel instrument)
    {
        SimulationLimits.RequireWork(string.Join(", ", set.Origins), set.SampleCount, sources.Count);
        (var span, double midHz) = (ObservedSpan.Of(set), set.Survey.UsedFrequenciesHz().Average());
        (int, double)[] times = Array.ConvertAll(set.Survey.TimesMjd, mjd => (0, span.FractionAt(mjd)));
        double[] logRatios = Array.ConvertAll(set.Survey.FrequenciesHz, hz => Math.Log(hz / midHz));
        double[] hours = Array.ConvertAll(set.Survey.TimesMjd, mjd => (span.FractionAt(mjd) - 0.5) * span.Hours);
        (this.set, equation) = (set, new MeasurementEquation(hours, instrument));
        emitters = [.. sources.Select(source => source.EmitterOn(times, logRatios))];
    }

    public Observation Observation => set.Observation;

    public int BlockCount => set.Source.BlockCount;

    public IVisibilitySource? Product(Correlation product) => set.Source.Product(product);

    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = set.Source.ReadBlock(index);
        var chunk = new SampleChunk(set.Survey, block.Rows.Length, block.Values.Length);
        chunk.Load(block, Observation);
        equation.Observe(chunk, emitters, OneThread);
        VisibilityBlock sum = chunk.Unload(block);
        for (int at = 0; at < sum.Values.Length; at++)
        {
            sum.Values[at].Real += block.Values[at].Real;
            sum.Values[at].Imaginary += block.Values[at].Imaginary;
        }

        return sum;
    }
}
