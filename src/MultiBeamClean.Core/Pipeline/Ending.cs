using MultiBeamClean.Instrument;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Noise;
using MultiBeamClean.Results;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Pipeline;

/// <summary>Lets a clean claim the noise only if it has reached it, and otherwise says why it may not have.</summary>
internal static class Ending
{
    public const double MostThermalRatio = 1.5;

    // Noise-free data end in rounding errors, this far below their first peak, which are no fault of theirs.
    private const double RoundingShare = 1e-5;

    public static CleanResult Of(CleanResult result, Job job)
    {
        CleanRecord record = result.Record;
        double ratio = result.NoiseJy / result.ThermalNoiseJy;
        bool isLimited = ratio > MostThermalRatio && result.NoiseJy > RoundingShare * result.History[0].PeakJy;
        if (result.StopReason is not (StopReason.NoiseLevel or StopReason.Stalled))
        {
            return result;
        }

        if (isLimited)
        {
            job.Warn(Invariant($"The noise is {ratio:0.0} times the thermal noise of ")
                + Invariant($"{FluxDensity.FromJy(result.ThermalNoiseJy)}/beam. {CauseOf(record)}"));
        }

        return new CleanResult(
            record with { StopReason = isLimited ? StopReason.LimitedByErrors : StopReason.NoiseLevel });
    }

    private static string CauseOf(CleanRecord record)
    {
        Verdict[] verdicts =
            [.. record.Rejected.Concat(record.Model.Sources).Select(one => one.Finding?.Verdict).OfType<Verdict>()];
        return !record.Settings.IsUnattended
                ? "Sources that vary, errors of calibration and interference are the likely causes. Try the "
                    + "unattended clean, without a basis."
            : record.Settings.Calibration.Mode is SelfCalibration.None or SelfCalibration.Phase
                ? "Errors of the antennas' gains are the likely cause. Try -SelfCalibration Full."
            : record.Settings.Flagging == Flagging.None
                ? "Interference or bad samples are the likely cause. Try -Flagging Auto."
            : verdicts.Contains(Verdict.OneAntenna)
                ? "A faulty antenna is the likely cause. Look at Get-DataQuality, and leave it out with "
                    + "Select-Visibility -ExcludeAntenna."
            : "Errors on single baselines, or emission that is too large or too far out for this image, are the "
                + "likely cause. Look at Get-DataQuality -By Baseline, and try a larger -Size or a lower -Robust.";
    }
}
