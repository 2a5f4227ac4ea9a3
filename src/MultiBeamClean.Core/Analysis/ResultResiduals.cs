using MultiBeamClean.Beams;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>Passes through a result's data as its clean last saw them: weighted, calibrated, less the model.</summary>
internal sealed class ResultResiduals : IDisposable
{
    private readonly Job job;

    /// <param name="product">What the caller makes, for the error if there are no visibilities.</param>
    public ResultResiduals(CleanRecord record, string product, Job job)
    {
        VisibilitySet set = record.RequireVisibilities(product);

        // The clean has given any warning about baselines that the image leaves out.
        (Record, this.job) = (record, set.WithLimit(job) with { Warn = _ => { } });
        var data = ImagedVisibilities.Create(set, record.Basis!.Basis, record.Imaging!, this.job, record.State.Noise);
        var memory = MemoryPlan.For(this.job, record.Geometry, set, record.Terms.Count + 4);
        Operator = new MeasurementOperator(data.Grid, ModelFunctions.Of(record.Basis, record.Terms, set), memory);
    }

    public CleanRecord Record { get; }

    public MeasurementOperator Operator { get; }

    public VisibilitySet Set => Operator.Set;

    public void ForEachChunk(Action<SampleChunk> visit) => Operator.ForEachChunk(Record.State.Explanation, job, visit);

    public void Dispose() => Operator.Dispose();
}
