using MultiBeamClean.Calibration;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Where the phases are arbitrary, as in VLBI, there is no image to start from. This starts from a point.
/// </summary>
internal sealed class ColdStartStep : IStep
{
    // Free phases can move any one source to the centre. Only if they raise the peak this much were the data
    // incoherent.
    private const double LeastRise = 2;

    public Proposal? Propose(Fit fit)
    {
        Imager imager = fit.Imager;
        if (imager.Settings.Calibration.Mode == SelfCalibration.None || fit.State.Iterations > 0 || !fit.Model.IsEmpty)
        {
            return null;
        }

        double priceJy2 = Math.Pow(LeastRise * imager.Rules.PointMap.PeakJy, 2);
        double signalJy2 = fit.MisfitJy2 * (1 - Math.Min(1, imager.WhiteVariance / fit.NoiseScale));
        if (!(fit.MisfitJy2 > priceJy2))
        {
            return null;
        }

        // Rapid phase errors pass for noise, so the signal may be anything up to the whole.
        double[] coefficients =
            [Math.Sqrt(Math.Max(signalJy2, fit.MisfitJy2 / 4)), .. new double[imager.Spectra.Length - 1]];
        Fit point = fit.With(SkyModel.Empty with { Sources = [new Component(0, 0, coefficients)] });
        var calibrator = new SelfCalibrator(fit.Data, imager.Settings.Calibration with { Mode = SelfCalibration.Phase },
            imager.WhiteVariance, fit.Job);
        GainSolution solution = calibrator.Solve(point.State.Explanation, withAmplitudes: false, null);
        if (solution.Gains is null)
        {
            return null;
        }

        Fit next = GainStep.Under(point, solution);
        const string Description = "The phases are arbitrary, so they were solved against a point.";

        // Free phases gather noise into the point too, on top of any peak that they move there.
        double ofNoise = Objective.PriceOf(1, Math.Max(1, solution.Gains.Parameters));
        double price = (priceJy2 / (imager.NoiseJy * imager.NoiseJy)) + ofNoise;
        var cold = Proposal.Measured(fit, next, price, Description);

        // A bright source outside the image makes the phases look arbitrary too, and so does one with no mean flux.
        IStep[] rivals = cold.Gain > cold.Price ? [new OutsideStep(), new VariableStep(isBlind: true)] : [];
        return rivals.Select(step => step.Propose(fit)).FirstOrDefault(rival =>
            rival?.Gain > rival?.Price && rival!.MeasuredGain > cold.Gain / (LeastRise * LeastRise)) ?? cold;
    }
}
