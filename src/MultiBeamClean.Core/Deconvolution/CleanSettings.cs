using MultiBeamClean.Instrument;
using MultiBeamClean.Noise;

namespace MultiBeamClean.Deconvolution;

/// <summary>How deep to clean, and where.</summary>
internal sealed record CleanSettings
{
    public const int DefaultIterations = 200_000;
    public const double DefaultAutoMask = 5;
    public const double DefaultAutoThreshold = 1;

    public double Gain { get; init; } = 0.1;

    /// <summary>The gains of orders 1, 2 and so on; the last serves for all higher orders. Empty gives all the one gain.</summary>
    public double[] OrderGains { get; init; } = [];

    /// <summary>The share of the peak that one major cycle removes.</summary>
    public double MajorGain { get; init; } = 0.8;

    /// <summary>Counted from the start of the clean, through any restarts.</summary>
    public int Iterations { get; init; } = DefaultIterations;

    public double ThresholdJy { get; init; }

    /// <summary>In sigma; 0 is off.</summary>
    public double AutoThreshold { get; init; }

    /// <summary>In sigma; 0 is off. Below this level only the surroundings of earlier components are cleaned.</summary>
    public double AutoMask { get; init; }

    /// <summary>True where components may go.</summary>
    public bool[]? Mask { get; init; }

    /// <summary>Null refines just the curves that were measured from visibilities.</summary>
    public bool? RefineCurves { get; init; }

    /// <summary>Whether the clean places points and chooses each source's terms itself.</summary>
    public bool IsUnattended { get; init; }

    /// <summary>The full widths of the components, ascending from 0 for points. Empty is points alone.</summary>
    public double[] ScalesPixels { get; init; } = [];

    /// <summary>Whether fitted sources may have a size.</summary>
    public bool FitsSizes { get; init; }

    /// <summary>Null restores with the fitted beam. The clean itself always measures resolution by that one.</summary>
    public RestoringBeam? RestoringBeam { get; init; }

    public Flagging Flagging { get; init; } = Flagging.None;

    public CalibrationOptions Calibration { get; init; } = new();

    public double GainOf(int order) => order == 0 || OrderGains.Length == 0 ? Gain : OrderGains[Math.Min(order, OrderGains.Length) - 1];
}
