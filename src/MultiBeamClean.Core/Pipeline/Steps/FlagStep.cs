using MultiBeamClean.Noise;

namespace MultiBeamClean.Pipeline;

/// <summary>Flags residuals that cannot be sky.</summary>
/// <param name="isFinal">Judges all samples afresh, and so gives back those that the model has come to explain.</param>
internal sealed class FlagStep(bool isFinal) : IStep
{
    public Proposal? Propose(Fit fit)
    {
        // While bright points stand far above the noise, what bad samples add to it holds nothing up.
        if (fit.Imager.Settings.Flagging == Flagging.None || (fit.Imager.IsLean && !isFinal))
        {
            return null;
        }

        (VisibilitySet set, NoiseModel noise) = (fit.Data.Set, fit.State.Noise ?? NoiseModel.For(fit.Data.Set));
        var levels = new RobustLevels(set, noise, fit.Residuals, fit.Job);
        FlagChange change = Flagger.Find(set, noise, fit.Residuals, levels, fit.State.Instrument.Gains, isFinal,
            fit.LeastVariance, fit.Job);

        // New flags mean new beams. They are worth that once they could move one integration's flux by a sigma or,
        // while the sky is still being cleaned, the image's noise by a hundredth.
        double price = Math.Max(Objective.PriceOf(set.SampleCount), isFinal
            ? 2.0 * set.SampleCount / set.IntegrationCount : 0.04 * set.SampleCount);

        // Good samples add little, but no more of them may stay flagged than chance would allow.
        bool givesBack = noise.Flags.Count - change.Flags.Count > Objective.FalseAlarmRate / 2 * set.SampleCount;
        price = givesBack ? 0 : price;
        return new Proposal(
            () => fit.Reweighted(DataScreen.RequireEnough(noise with { Flags = change.Flags }, set)),
            change.Gain,
            price,
            Invariant($"Flagged {change.Flags.Count:N0} samples in all."));
    }
}

/// <summary>Corrects the weights where the residuals show another noise than they claim.</summary>
internal sealed class WeightStep : IStep
{
    public Proposal? Propose(Fit fit)
    {
        if (fit.Imager.Equations.Noise.WhiteVariance <= fit.LeastVariance)
        {
            return null;
        }

        VisibilitySet set = fit.Data.Set;
        (NoiseModel change, double gain) = NoiseFitter.Fit(set, fit.Residuals, fit.Job);

        // As with flags, new beams must be worth something: here half a per cent in the noise of the image.
        return new Proposal(
            () => fit.Reweighted((fit.State.Noise ?? NoiseModel.For(set)).Times(change)), gain, 0.01 * set.SampleCount,
                "Measured the weights from the residuals.");
    }
}
