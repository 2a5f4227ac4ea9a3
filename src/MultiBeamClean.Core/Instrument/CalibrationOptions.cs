namespace MultiBeamClean.Instrument;

public enum SelfCalibration
{
    /// <summary>Phases and then amplitudes, each only if it lowers the objective by more than its price.</summary>
    Auto,
    None,
    Phase,

    /// <summary>Phases and amplitudes.</summary>
    Full,
}

/// <param name="IntervalSeconds">Null lets the signal-to-noise ratio choose how smooth each gain is.</param>
/// <param name="ReferenceAntenna">The one whose phase is shown as zero. It changes no visibility.</param>
internal sealed record CalibrationOptions(
    SelfCalibration Mode = SelfCalibration.None, double? IntervalSeconds = null, string? ReferenceAntenna = null)
{
    /// <summary>A phase needs a triangle of antennas to be checked against, and an amplitude a quadrangle.</summary>
    public const int AntennasForPhases = 3, AntennasForAmplitudes = 4;

    /// <summary>Below this signal-to-noise ratio a free gain fits noise, and can make a source of it.</summary>
    public const double LeastSignalToNoise = 3;
}
