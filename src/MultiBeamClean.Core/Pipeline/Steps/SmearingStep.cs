using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Smears the fitted sources by the channels, the integrations, both or neither. A change is tried only where the
/// sources ask for about the sizes that it would give them, which the sums in hand tell without a pass.
/// </summary>
/// <param name="isSearch">Tries none at all instead, since pixels may have made up for a wrong smearing.</param>
internal sealed class SmearingStep(bool isSearch) : IStep
{
    // Pixels this near to a source may have been cleaned from its streak.
    private const double StreakWidths = 2;

    private static readonly bool[] OffAndOn = [false, true];

    public Proposal? Propose(Fit fit)
    {
        if (fit.State.Instrument.Smearing is not { } now || fit.Model.Sources.Length == 0)
        {
            return null;
        }

        if (isSearch)
        {
            return now.IsApplied ? ProposalOf(fit, now, now with { InFrequency = false, InTime = false }, 0) : null;
        }

        Smearing[] others =
        [
            .. from inFrequency in OffAndOn
               from inTime in OffAndOn
               where (inFrequency, inTime) != (now.InFrequency, now.InTime)
               select now with { InFrequency = inFrequency, InTime = inTime },
        ];
        double price = Objective.PriceOf(others.Length);
        return others.Where(next => IsAskedFor(fit, now, next, price))
            .Select(next => ProposalOf(fit, now, next, price)).MaxBy(proposal => proposal.Gain);
    }

    private static Proposal ProposalOf(Fit fit, Smearing now, Smearing next, double price) => Proposal.Measured(
        fit, Under(fit, now, next), price,
        next.IsApplied ? $"Smeared the sources by {next.Cause}." : "The sources are not smeared after all.");

    // The moments that a source gains, which are negative where it loses a streak.
    private static Ellipse Added(Fit fit, Smearing now, Smearing next, Component source) =>
        next.ExtentAt(source.L, source.M, fit.Data.Set.MidFrequencyHz)
            + (-1 * now.ExtentAt(source.L, source.M, fit.Data.Set.MidFrequencyHz));

    private static bool IsAskedFor(Fit fit, Smearing now, Smearing next, double price)
    {
        (double overlap, double power) = (0, 0);
        foreach ((Component source, SourceSums sums) in fit.Model.Sources.Zip(fit.Sums.Sources))
        {
            // A streak that is longer than the beam is no longer linear in its moments.
            Ellipse streak = Added(fit, now, next, source);
            if (Math.Max(streak.Major, (-1 * streak).Major) < fit.Beam.Major.Radians)
            {
                double[] change = sums.SizeStep(withGrowth: false).Change;
                Ellipse wanted = source.Shape.Extent + new Ellipse(change[0], change[1], change[2]);
                overlap += (sums.WorthOfSize(wanted + streak) - sums.WorthOfSize(wanted + (-1 * streak))) / 4;
                power += sums.WorthOfSize(streak);
            }
        }

        double unit = fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy;
        return (2 * overlap) - power > price * unit && overlap < 2 * power;
    }

    private static Fit Under(Fit fit, Smearing now, Smearing next)
    {
        Component Sharpened(Component source)
        {
            Ellipse streak = Added(fit, now, next, source);
            Ellipse left = (source.Shape.Extent + (-1 * streak)).Clipped();
            return source.Shape is not GaussianShape ? source
                : source with { Shape = left.Major > streak.Major ? new GaussianShape(left) : Shape.Point };
        }

        bool IsApart(Component pixel) => pixel.Pixel < 0 || Array.TrueForAll(
            fit.Model.Sources,
            source => fit.Beam.SquaredWidths(source.L - pixel.L, source.M - pixel.M) > StreakWidths * StreakWidths);
        Fit smeared = fit.With(fit.State with
        {
            Instrument = fit.State.Instrument with { Smearing = next },
            Model = fit.Model.Where(IsApart) with { Sources = Array.ConvertAll(fit.Model.Sources, Sharpened) },
        });
        return SourceFitter.Refit(smeared, fit.Imager.NoiseJy / 10, toleranceShare: 0.05, mostPasses: 3);
    }
}
