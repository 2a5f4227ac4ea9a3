using MultiBeamClean.Calibration;
using MultiBeamClean.Instrument;

namespace MultiBeamClean.Pipeline;

/// <summary>Adds a delay across the band, or gains for each window, where the residuals ask for them.</summary>
internal sealed class BandGainStep : IStep
{
    // Each is linear, and these many follow a delay of a radian or two across the band.
    private const int MostSteps = 6;

    public Proposal? Propose(Fit fit)
    {
        CalibrationOptions options = fit.Imager.Settings.Calibration;
        if (options.Mode == SelfCalibration.None || (fit.State.Instrument.Gains is null && !fit.HoldsMoreThanNoise))
        {
            return null;
        }

        var calibrator = new SelfCalibrator(fit.Data, options, fit.Imager.WhiteVariance, fit.Job);
        double price = Math.Max(Objective.PriceOf(1, fit.Data.Set.Antennas.Count), fit.WorthRefining(1));
        Fit next = fit;
        for (int step = 0; step < MostSteps; step++)
        {
            GainSolution solution =
                calibrator.SolveAcrossBand(next.State.Explanation, options.Mode != SelfCalibration.Phase);
            if (solution.Evidence < (step == 0 ? price : Objective.PriceOf(1)))
            {
                break;
            }

            next = GainStep.Under(next, solution);
        }

        return next == fit ? null : GainStep.Measured(fit, next, price, "Solved gains across the band.");
    }
}
