using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// A velocity that all sources share is a drift of the phases. So gains that were solved against one wrong velocity
/// make every other source seem to move. This takes the frame in which most sources are at rest.
/// </summary>
internal sealed class RestFrameStep : IStep
{
    // Two velocities agree if they differ by no more than noise, or by less than this share.
    private const double AgreementShare = 0.4;

    public Proposal? Propose(Fit fit)
    {
        if (!fit.HasNewGains || fit.Model.Sources.Length == 0)
        {
            return null;
        }

        double price = Objective.PriceOf(fit.Model.Sources.Length, 2);
        Proposal ProposalOf(SkyModel model, string description) => GainStep.Measured(
            fit, GainStep.SolvedAgain(fit.With(model)), price * (MoverCount(model) - MoverCount(fit.Model)), description);

        // With no other source to show it, the brightest is at rest if the gains can make it so.
        return InCommonFrame(fit, price) is { } shifted
            ? ProposalOf(shifted, "Gave the gains a velocity that most sources share.")
            : fit.Model.Sources.MaxBy(source => source.StrengthJy) is { Motion.Moves: true } mover
            ? ProposalOf(fit.Model.Replace(mover, Moving(mover, 0, 0)), "Took away a velocity that the gains explain.")
            : null;
    }

    private static int MoverCount(SkyModel model) => model.Sources.Count(source => source.Motion.Moves);

    private static Component Moving(Component source, double lPerHour, double mPerHour) =>
        source with { Motion = source.Motion with { LPerHour = lPerHour, MPerHour = mPerHour } };

    // Null unless more sources share a velocity than are seen to stand still.
    private static SkyModel? InCommonFrame(Fit fit, double price)
    {
        double unit = price * fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy;
        Velocity[] all = [.. fit.Model.Sources.Zip(fit.Sums.Sources, (source, sums) => Velocity.Of(source, sums, unit))];
        int Votes(Velocity frame) => all.Count(one => one.AgreesWith(frame) && one.IsNearer(frame));
        int Against(Velocity frame) => all.Count(one => !one.AgreesWith(frame) && one.AgreesWith(default));
        Velocity[] frames =
            [.. all.Where(one => !one.AgreesWith(default) && Votes(one) > Math.Max(1, Against(one)))];
        if (frames.Length == 0)
        {
            return null;
        }

        Velocity rest = frames.MaxBy(frame => (Votes(frame), -frame.ReachL));
        return fit.Model with
        {
            Sources = [.. fit.Model.Sources.Zip(all, (source, own) =>
                own.AgreesWith(rest) ? Moving(source, 0, 0) : Moving(source, own.L - rest.L, own.M - rest.M))],
        };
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

        public bool AgreesWith(Velocity frame) =>
            !(Distance(L - frame.L, M - frame.M) > Math.Max(1, AgreementShare * Distance(frame.L, frame.M)));

        /// <summary>Whether it speaks for a frame: it is likelier there than at rest, by a third of the price.</summary>
        public bool IsNearer(Velocity frame) =>
            Math.Pow(Distance(L, M), 2) - Math.Pow(Distance(L - frame.L, M - frame.M), 2) > 1.0 / 3;

        private double Distance(double l, double m) => double.Hypot(l / ReachL, m / ReachM);
    }
}
