using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// A velocity that all sources share is a drift of the phases. So gains that were solved against one wrong velocity
/// make every other source seem to move. This takes the frame in which most sources are at rest.
/// </summary>
/// <param name="isSearch">False looks only when the gains are new.</param>
internal sealed class RestFrameStep(bool isSearch) : IStep
{
    // Two velocities agree if they differ by no more than noise, or by less than this share.
    private const double AgreementShare = 0.4;

    // A drift of less than this is the gains' own error, which their next solution mends.
    private const double LeastDriftWidths = 0.02;

    public Proposal? Propose(Fit fit)
    {
        if (!(isSearch ? fit.State.Instrument.Gains is not null && MoverCount(fit.Model) > 0 : fit.HasNewGains)
            || fit.Model.Sources.Length == 0)
        {
            return null;
        }

        double price = Objective.PriceOf(fit.Model.Sources.Length, 2);

        // Solving the gains again wins a little in any frame.
        double PriceOf(int moreMovers) => (price * moreMovers) + (moreMovers < 0 ? 0 : fit.WorthRefining(2));
        return Rivals(fit, price)
            .Select(rival => GainStep.Measured(fit, GainStep.SolvedAgain(fit.With(rival)),
                PriceOf(MoverCount(rival) - MoverCount(fit.Model)), "Gave the gains a velocity that the sky shares."))
            .MaxBy(proposal => proposal.Gain - proposal.Price);
    }

    private static int MoverCount(SkyModel model) => model.Sources.Count(source => source.Motion.Moves);

    private static Component Moving(Component source, double lPerHour, double mPerHour) =>
        source with { Motion = source.Motion with { LPerHour = lPerHour, MPerHour = mPerHour } };

    private static IEnumerable<SkyModel> Rivals(Fit fit, double price)
    {
        double unit = price * fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy;
        Component[] sources = fit.Model.Sources;
        Velocity[] all = [.. sources.Zip(fit.Sums.Sources, (source, sums) => Velocity.Of(source, sums, unit))];
        double MoversIn(Velocity frame) => all.Sum(one => one.CostIn(frame));
        Velocity rest = all.MinBy(frame => (Math.Round(MoversIn(frame)), frame.ReachL));
        double driftWidths = fit.Data.Set.SpanHours * Math.Sqrt(fit.Beam.SquaredWidths(rest.L, rest.M));
        if (MoverCount(fit.Model) == 0 && driftWidths < LeastDriftWidths)
        {
            yield break;
        }

        if (MoversIn(rest) + 0.5
            < all.Zip(sources, (one, source) => source.Motion.Moves ? 1 : one.CostIn(default)).Sum())
        {
            Component[] shifted = [.. sources.Zip(all, (source, own) =>
                own.CostIn(rest) < 1 ? Moving(source, 0, 0) : Moving(source, own.L - rest.L, own.M - rest.M))];
            yield return fit.Model with { Sources = shifted };

            // What the gains have been holding still may be on pixels, which have had no vote.
            foreach (SkyModel model in PixelGroups.AsSources(fit).Take(1))
            {
                yield return model with { Sources = [Moving(model.Sources[0], -rest.L, -rest.M), .. shifted] };
            }
        }
        else if (sources.MaxBy(source => source.StrengthJy) is { Motion.Moves: true } mover)
        {
            // With no other source to show it, the brightest is at rest if the gains can make it so.
            yield return fit.Model.Replace(mover, Moving(mover, 0, 0));
        }
    }

    /// <summary>The velocity that a source asks for, and how far noise could take it, in radians an hour.</summary>
    private readonly record struct Velocity(double L, double M, double ReachL, double ReachM)
    {
        public static Velocity Of(Component source, SourceSums sums, double unit)
        {
            GeometryStep step = sums.PlaceStep(withRates: true);
            return new(source.Motion.LPerHour + step.Change[2], source.Motion.MPerHour + step.Change[3],
                Math.Sqrt(unit * step.Variances[2]), Math.Sqrt(unit * step.Variances[3]));
        }

        /// <summary>The misfit of standing still in a frame, over the price of a velocity; at most one.</summary>
        public double CostIn(Velocity frame) =>
            Distance(L - frame.L, M - frame.M) / double.Hypot(1, AgreementShare * Distance(frame.L, frame.M))
                is var apart && double.IsFinite(apart) ? Math.Min(1, apart * apart) : 0;

        private double Distance(double l, double m) => double.Hypot(l / ReachL, m / ReachM);
    }
}
