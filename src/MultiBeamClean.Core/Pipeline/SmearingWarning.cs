using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Says when smearing costs much at the edge of the image, unless the sources show that there is none.
/// </summary>
internal static class SmearingWarning
{
    private const double MostLoss = 0.1;

    // A source that should have lost so many times the noise, and is a point, was not smeared.
    private const double RefutingSigmas = 10;

    public static void Give(CleanResult result, Job job)
    {
        CleanRecord record = result.Record;
        if (record.State.Instrument.Smearing is not { } found)
        {
            return;
        }

        Smearing smearing = found.IsApplied ? found : found with { InFrequency = true, InTime = true };
        double LossAt(double l, double m) => smearing.LossAt(l, m, record.Basis!.MidFrequencyHz, record.Beam);
        bool Refutes(Component source) => source.Shape is PointShape
            && source.StrengthJy * LossAt(source.L, source.M) > RefutingSigmas * result.NoiseJy;
        double loss = Math.Max(
            LossAt(Math.Min(1, record.Geometry.LOf(0)), 0), LossAt(0, Math.Max(-1, record.Geometry.MOf(0))));
        bool isAbsent = BeamRequest.IsSimulated(record.Visibilities!.Observation) || record.Model.Sources.Any(Refutes);
        if (loss > MostLoss && (found.IsApplied || !isAbsent))
        {
            job.Warn(Invariant($"Smearing by {smearing.Cause} costs a point about {loss:0%} of its peak ")
                + "at the edge of the image. "
                + (found.IsApplied ? "Fitted sources are corrected for it, and fainter ones are not. " : "")
                + "Use data that are averaged less, or a smaller -Size.");
        }
    }
}
