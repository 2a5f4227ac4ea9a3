using MultiBeamClean.Calibration;
using MultiBeamClean.Instrument;
using MultiBeamClean.Noise;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Balances the two hands of each antenna where they differ. That changes Stokes I only in the second order, so unless
/// other polarisations or self-calibration were asked for, it is done only where Stokes I gains by it.
/// </summary>
internal sealed class HandGainStep : IStep
{
    // A difference that harms Stokes I stands far out in the hands, so a million samples are enough to see it.
    private const int SampledBlocks = 8;

    // Faint data give only the first term of the ratio, and these many passes follow a radian or two.
    private const int MostPasses = 4;

    public Proposal? Propose(Fit fit)
    {
        (CalibrationOptions options, VisibilitySet set) = (fit.Imager.Settings.Calibration, fit.Data.Set);
        HandGains? present = fit.State.Noise?.Hands;
        bool isForI = present is null && options.Mode == SelfCalibration.Auto && set.Siblings is null;
        if (options.Mode == SelfCalibration.None
            || (isForI && fit.State.Instrument.Gains is null && !fit.HoldsMoreThanNoise))
        {
            return null;
        }

        var solver = new HandSolver(fit.Data, fit.State.Explanation, options, fit.Imager.WhiteVariance, fit.Job);
        double priceInI = Math.Max(Objective.PriceOf(1, set.Antennas.Count), fit.WorthRefining(1));
        bool Pays(HandSolution? one) => one?.Gain > one?.Price && (!isForI || one!.Closure > priceInI);
        bool isSampled = isForI && set.Processes.Max(set.Source.BlockCount) > SampledBlocks;
        if ((isSampled && !Pays(solver.Solve(null, SampledBlocks)))
            || solver.Solve(present) is not { } first || !Pays(first))
        {
            return null;
        }

        Fit Next()
        {
            HandSolution last = first;
            for (int pass = 1;
                pass < MostPasses && solver.Solve(last.Hands) is { } more && more.Gain > more.Price;
                pass++)
            {
                last = more;
            }

            Fit next = fit.Reweighted((fit.State.Noise ?? NoiseModel.For(set)) with { Hands = last.Hands });

            // Pixels may have fitted the closure errors that are now gone.
            return present is null && last.Closure > priceInI ? next.Trusted() : next;
        }

        return new Proposal(Next, first.Gain, first.Price,
            first.Hands is null ? "The hands no longer ask for gains of their own." : "Solved gains for each hand.");
    }
}
