using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Results;

namespace MultiBeamClean.Pipeline;

/// <summary>Whether a checkpoint belongs to a clean. Only the rules for stopping may differ, so that a clean can be taken deeper.</summary>
internal static class CheckpointMatch
{
    /// <param name="dataFault">What the file's reader found to differ, if anything.</param>
    public static void Require(CleanRequest request, CleanResult checkpoint, string name, string? dataFault)
    {
        (CleanRecord record, OrthogonalBeamSet beams) = (checkpoint.Record, request.Beams);
        (CleanSettings old, CleanSettings wanted) = (record.Settings, request.Settings);
        string? fault = dataFault ?? (
            checkpoint.Formulation != beams.Formulation || old.IsUnattended != wanted.IsUnattended ? "another kind of clean"
            : record.Geometry != beams.Geometry ? $"another image ({record.Geometry})"
            : record.Imaging != beams.Dirty.Data?.Settings
                || (record.State.Noise is null && request.Start.Noise is null
                    && !(SameImage(record.Dirty, beams.DirtyImage) && SameImage(record.Psf, beams.MeanBeam)))
                    ? "other data, weights, taper or accuracy"
            : !record.IsFormatOne && !PrimaryBeam.AreAlike(record.State.Instrument.Beam, request.Start.Instrument.Beam)
                ? "another primary beam"
            : record.Basis?.Basis.ToString() != beams.Basis?.ToString() || !record.Terms.Names.SequenceEqual(beams.TermNames) ? $"other terms ({record.Basis?.Basis.ToString() ?? "beams from images"})"
            : record.Basis is null && !SameOverlaps(record.Terms, beams.Terms) ? "other beams"
            : (old.Gain, old.MajorGain) != (wanted.Gain, wanted.MajorGain) || !old.OrderGains.SequenceEqual(wanted.OrderGains) ? "other gains"
            : !old.Mask.AsSpan().SequenceEqual(wanted.Mask) ? "another mask"
            : !record.IsFormatOne && (old.Flagging, old.Calibration, old.FitsSizes) != (wanted.Flagging,
                wanted.Calibration, wanted.FitsSizes) ? "other flagging, self-calibration or scales"
            : !old.IsUnattended && !old.ScalesPixels.SequenceEqual(wanted.ScalesPixels) ? "other scales"
            : old.RefineCurves != wanted.RefineCurves ? "another -RefineLightCurve"
            : !record.State.History.Select(cycle => cycle.Iterations).Take(request.Start.History.Length).SequenceEqual(request.Start.History.Select(cycle => cycle.Iterations))
                || checkpoint.Iterations < request.Start.Iterations ? "another result to start from"
            : null);
        if (fault is not null)
        {
            throw new MultiBeamCleanException("CheckpointMismatch", $"{name}: this checkpoint was made with {fault}. Give another -Checkpoint, or use -Force to start again and replace it.");
        }
    }

    public static bool StopsAlike(CleanSettings a, CleanSettings b) => (a.Iterations, a.ThresholdJy, a.AutoThreshold, a.AutoMask) == (b.Iterations, b.ThresholdJy, b.AutoThreshold, b.AutoMask);

    public static bool SameImage(SkyImage a, SkyImage b)
    {
        float toleranceJy = 1e-4f * a.Pixels.Max(Math.Abs);
        return (a.Width, a.Height) == (b.Width, b.Height) && a.Pixels.Zip(b.Pixels).All(pair => Math.Abs(pair.First - pair.Second) <= toleranceJy);
    }

    private static bool SameOverlaps(TermSpace a, TermSpace b) =>
        a.Lower.Zip(b.Lower).All(rows => rows.First.Zip(rows.Second).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-4 * rows.First.Max(Math.Abs)));
}
