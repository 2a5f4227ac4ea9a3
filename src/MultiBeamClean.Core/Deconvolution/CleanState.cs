using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Noise;

namespace MultiBeamClean.Deconvolution;

public enum StopReason
{
    /// <summary>The iterations allowed were spent.</summary>
    IterationLimit,

    /// <summary>The peak fell to the threshold.</summary>
    Threshold,

    /// <summary>
    /// The peak fell to the automatic threshold, and the noise is within 1.5 times the thermal noise.
    /// </summary>
    NoiseLevel,

    /// <summary>What is left is rounding error.</summary>
    Converged,

    /// <summary>Further cycles no longer lowered the residual.</summary>
    Stalled,

    /// <summary>The components made the fit worse. The result holds the model from before that.</summary>
    Diverged,

    /// <summary>The result is a checkpoint of a clean that was still running.</summary>
    Unfinished,

    /// <summary>Nothing more can be cleaned, but errors keep the noise above 1.5 times the thermal noise.</summary>
    LimitedByErrors,
}

/// <summary>The residual after one refresh. The peak is that of the score, which for one term is the residual's own.</summary>
public sealed record MajorCycle(int Number, int Iterations, double PeakJy, double NoiseJy, double ModelFluxJy)
{
    public int Number { get; } = Number;

    public int Iterations { get; } = Iterations;

    public double PeakJy { get; } = PeakJy;

    public double NoiseJy { get; } = NoiseJy;

    public double ModelFluxJy { get; } = ModelFluxJy;
}

/// <summary>Something that was left open, what was chosen, and why.</summary>
public sealed record CleanChoice(string Name, string Value, string Reason)
{
    public string Name { get; } = Name;

    public string Value { get; } = Value;

    public string Reason { get; } = Reason;

    public override string ToString() => $"{Name}: {Value} ({Reason})";
}

/// <summary>All that one major cycle hands to the next, and so all that a checkpoint needs besides the data.</summary>
internal sealed record CleanState(SkyModel Model)
{
    public int Iterations { get; init; }

    public MajorCycle[] History { get; init; } = [];

    /// <summary>How often a cycle has overshot. Each time, later cycles go less deep.</summary>
    public int Setbacks { get; init; }

    /// <summary>
    /// The automatic mask, once the peak is below its level. See <see cref="ScaleSpace.Surroundings"/>.
    /// </summary>
    public int[]? DeepMask { get; init; }

    public InstrumentModel Instrument { get; init; } = InstrumentModel.Perfect;

    /// <summary>Null while the file's weights and flags are taken as they are.</summary>
    public NoiseModel? Noise { get; init; }

    /// <summary>The image's noise when gains were first solved, in Jy/beam. NaN until then.</summary>
    public double UncalibratedJy { get; init; } = double.NaN;

    public Explanation Explanation => new(Model, Instrument);

    public CleanState Calibrated(GainTable? gains) => this with
    {
        Instrument = Instrument with { Gains = gains },
        UncalibratedJy = gains is null ? double.NaN : Instrument.Gains is null ? History[^1].NoiseJy : UncalibratedJy,
    };
}
