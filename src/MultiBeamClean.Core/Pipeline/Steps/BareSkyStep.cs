using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// With few antennas, pixels and gains can each make up for the other's errors, and neither will give way by itself.
/// This tries the bright sources alone, under gains of their own.
/// </summary>
internal sealed class BareSkyStep : IStep
{
    // Cleaning a true sky leaves no negative pixel this deep.
    private const double DeepSigmas = 10;

    // Sources and gains are fitted in turns, while each turn at least halves what is lost.
    private const int MostTurns = 6;

    public Proposal? Propose(Fit fit)
    {
        double deepestJy = fit.Model.Pixels.Select(pixel => -pixel.Coefficients[0]).DefaultIfEmpty().Max();
        if (fit.State.Instrument.Gains is null || fit.Imager.Settings.Calibration.Mode == SelfCalibration.None
            || deepestJy < DeepSigmas * fit.Imager.NoiseJy || !BandGainStep.CanMove(fit.Model))
        {
            return null;
        }

        // Sources no brighter than these errors may be some of them. A true one is found again.
        SkyModel kept = fit.Model.Where(one => one.Pixel < 0 && one.StrengthJy > deepestJy);
        double refund = Objective.PriceOf(1, (fit.Model.Count - kept.Count) * fit.Imager.Spectra.Length);
        (Fit bare, double lost) = (fit.With(kept), double.PositiveInfinity);
        for (int turn = 0; turn < MostTurns && !kept.IsEmpty; turn++)
        {
            bare = GainStep.SolvedAgain(bare);
            Proposal proposal =
                GainStep.Measured(fit, bare, -refund, "Took away pixels that only made up for the gains.");
            if (proposal.Gain > proposal.Price || -proposal.Gain > lost / 2)
            {
                return proposal;
            }

            lost = -proposal.Gain;
        }

        return null;
    }
}
