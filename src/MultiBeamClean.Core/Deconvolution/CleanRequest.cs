using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution;

/// <summary>One clean to be run, from nothing or from an earlier result.</summary>
internal sealed record CleanRequest(OrthogonalBeamSet Beams, CleanSettings Settings, CleanState Start, IReadOnlyList<CleanChoice> Choices)
{
    /// <summary>Takes the result so far after each major cycle. Its images are only good until the call returns.</summary>
    public Action<CleanResult>? Checkpoint { get; init; }

    /// <summary>The cycles of a result that is being cleaned further. They do not count towards a stall.</summary>
    public int EarlierCycles { get; init; }

    public CleanResult ResultOf(OrthogonalBeamSet beams, CleanState state, ResidualImages residuals, StopReason reason, float[]? variability = null) => new(new CleanRecord(
        beams.DirtyImage, beams.MeanBeam, beams.Terms, beams.Dirty.Data?.Basis.Bound, beams.Dirty.Data?.Settings, Settings, state, residuals, variability, reason, Choices)
    {
        Visibilities = beams.Dirty.Data?.Set,
    });
}
