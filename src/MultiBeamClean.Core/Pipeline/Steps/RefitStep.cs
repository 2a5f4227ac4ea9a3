namespace MultiBeamClean.Pipeline;

/// <summary>Fits the sources as well as the noise now allows, so that their errors pass for nothing else.</summary>
internal sealed class RefitStep : IStep
{
    public Proposal? Propose(Fit fit) => SourceFitter.Refit(fit, 2 * fit.Imager.NoiseJy) is var next && next != fit
        ? Proposal.Measured(fit, next, fit.WorthRefining(fit.Model.Sources.Length), "Fitted the sources again.")
        : null;
}
