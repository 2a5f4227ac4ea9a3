using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Smears the fitted sources by the channels, the integrations or both. It is tried only where the sources ask for
/// about the sizes that smearing would give them, which the sums in hand tell without a pass.
/// </summary>
internal sealed class SmearingStep : IStep
{
    // Pixels this near to a source may have been cleaned from its streak.
    private const double StreakWidths = 2;

    public Proposal? Propose(Fit fit)
    {
        if (fit.State.Instrument.Smearing is not { } now || now is { InFrequency: true, InTime: true }
            || fit.Model.Sources.Length == 0)
        {
            return null;
        }

        Smearing[] wider = now.IsApplied
            ? [now with { InFrequency = true, InTime = true }]
            : [now with { InFrequency = true, InTime = true },
                now with { InFrequency = true }, now with { InTime = true }];
        double price = Objective.PriceOf(wider.Length);
        return wider.Where(next => IsAskedFor(fit, Added(now, next), price))
            .Select(next =>
                Proposal.Measured(fit, Under(fit, now, next), price, $"Smeared the sources by {next.Cause}."))
            .MaxBy(proposal => proposal.Gain);
    }

    private static Smearing Added(Smearing now, Smearing next) =>
        next with { InFrequency = next.InFrequency && !now.InFrequency, InTime = next.InTime && !now.InTime };

    private static bool IsAskedFor(Fit fit, Smearing added, double price)
    {
        (double overlap, double power) = (0, 0);
        foreach ((Component source, SourceSums sums) in fit.Model.Sources.Zip(fit.Sums.Sources))
        {
            // A streak that is longer than the beam is no longer linear in its moments.
            Ellipse streak = added.ExtentAt(source.L, source.M, fit.Data.Set.MidFrequencyHz);
            if (streak.Major < fit.Beam.Major.Radians)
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
        double hz = fit.Data.Set.MidFrequencyHz;
        Component Sharpened(Component source)
        {
            Ellipse streak = Added(now, next).ExtentAt(source.L, source.M, hz);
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
