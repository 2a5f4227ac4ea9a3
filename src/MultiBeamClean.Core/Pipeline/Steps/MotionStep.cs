using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Lets a source move. A steady clean draws a moving source as a streak, so the trial clears its track as it follows
/// it, and must then fit as well with fewer parameters, or better.
/// </summary>
/// <param name="isSearch">Tries every velocity that would pay, and not only one that stands well out.</param>
internal sealed class MotionStep(bool isSearch) : IStep
{
    // Errors of the gains give every source some velocity, but it changes neither the source nor the misfit this much.
    private const double ClearShare = 0.1;

    // A streak's pixels, and the sidelobes that were cleaned with them, lie this near to its track.
    private const double TrackWidths = 1.5;

    // Each stage follows a source about one beam further along its track.
    private const int MostStages = 8, SourcesTried = 3;

    /// <summary>Under natural weights: the noise of an image says little of that of its longest baselines.</summary>
    public static double ChiSquaredOfVelocity(Fit fit, Component source)
    {
        GeometryStep step = SourceProbe.Measure(fit.Data, fit.State.Explanation, [fit.Data.Functions.EmitterOf(source)],
            fit.Imager.Spectra, natural: true, fit.Job).Sources[0].PlaceStep(withRates: true);
        double squares = (Math.Pow(source.Motion.LPerHour + step.Change[2], 2) / step.Variances[2])
            + (Math.Pow(source.Motion.MPerHour + step.Change[3], 2) / step.Variances[3]);
        return double.IsFinite(squares) ? squares / fit.Imager.WhiteVariance : 0;
    }

    public Proposal? Propose(Fit fit)
    {
        if (fit.HasNewGains && Stilled(fit) is { } stilled && stilled.Gain > stilled.Price)
        {
            return stilled;
        }

        double price = Objective.PriceOf(fit.Model.Sources.Length, 2), unit =
            fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy;
        double LeastGain(Component source) => isSearch ? price : Math.Max(price, Math.Min(
            ClearShare * fit.Excess, Math.Pow(ClearShare * source.StrengthJy / fit.Imager.NoiseJy, 2)));
        return fit.Model.Sources
            .Zip(fit.Sums.Sources, (source, sums) =>
                (Source: source, Gain: (sums.PlaceStep(true).Gain - sums.PlaceStep(false).Gain) / unit))
            .Where(one => !one.Source.Motion.Moves && one.Gain > LeastGain(one.Source)
                && fit.Imager.Beams.Geometry.Contains(one.Source.L, one.Source.M))
            .OrderByDescending(one => one.Gain).Take(SourcesTried)
            .Select(one => Follow(fit, one.Source, price)).FirstOrDefault(proposal => proposal?.Gain > proposal?.Price);
    }

    // The brightest source's velocity may have been a drift of the phases. Gains that were solved against it would
    // then make every other source move with it.
    private static Proposal? Stilled(Fit fit)
    {
        if (fit.Model.Sources.MaxBy(source => source.StrengthJy) is not { Motion.Moves: true } mover)
        {
            return null;
        }

        Component still = mover with { Motion = mover.Motion with { LPerHour = 0, MPerHour = 0 } };
        return GainStep.Measured(fit, GainStep.SolvedAgain(fit.With(fit.Model.Replace(mover, still))),
            -Objective.PriceOf(fit.Model.Sources.Length, 2), "Took away a velocity that the gains explain.");
    }

    private static Proposal? Follow(Fit fit, Component source, double price)
    {
        // The mover goes first in the list, which neither fitting nor clearing reorders.
        Component mover = source with
        {
            Motion = source.Motion with { LPerHour = 1e-30 },
            Variation =
            source.Variation ?? fit.Imager.Curves.Blank
        };
        Fit start = fit.With(fit.Model with
        {
            Sources =
            [mover, .. fit.Model.Sources.Where(other => !ReferenceEquals(other, source))]
        }), next = start;
        for (int stage = 0; stage < MostStages; stage++)
        {
            Fit cleared = SourceFitter.Refit(next.With(Cleared(next)), fit.Imager.NoiseJy, toleranceShare: 0.02);
            (bool isSettled, next) =
                (stage > 0 && next.GainOf(cleared) < price, stage > 0 && next.GainOf(cleared) < 0 ? next : cleared);
            if (isSettled)
            {
                break;
            }
        }

        // What lay on the track may have been a steady neighbour after all.
        double refund =
            (fit.Model.Count - next.Model.Count) + (price * (fit.Model.Sources.Length - next.Model.Sources.Length));
        if (fit.GainOf(next) < price - refund)
        {
            (next, refund) = (SourceFitter.Refit(start, fit.Imager.NoiseJy), 0);
        }

        mover = next.Model.Sources[0];
        Claim claim = next.Claims.OfMotion(mover, 2.0 * fit.Model.Sources.Length, ChiSquaredOfVelocity(next, mover));
        Finding finding = next.Vetter.Assess([claim])[0];
        string place = $"{Angle.FromRadians(mover.L)} east, {Angle.FromRadians(mover.M)} north";
        return finding.IsSky
            ? Proposal.Measured(fit, next.With(next.Model.Replace(mover, mover with { Finding = finding })),
                price - refund, $"The source at {place} moves.")
            : null;
    }

    private static SkyModel Cleared(Fit fit)
    {
        (Component mover, double[] hours) = (fit.Model.Sources[0], Motion.HoursOf(fit.Data.Set.Survey.TimesMjd));
        double[] stops = [.. Enumerable.Range(0, 33).Select(step => double.Lerp(hours[0], hours[^1], step / 32.0))];
        bool IsMet(Component other, double at)
        {
            ((double l, double m), (double otherL, double otherM)) = (mover.PositionAt(at), other.PositionAt(at));
            return fit.Beam.SquaredWidths(otherL - l, otherM - m) <= TrackWidths * TrackWidths;
        }

        // Another mover may cross the track. One that keeps to it throughout is the same source.
        return fit.Model.Where(other => ReferenceEquals(other, mover)
            || other.Shape.Extent.Major > 2 * TrackWidths * fit.Beam.Major.Radians
            || (other.Pixel < 0 && other.StrengthJy > 1.5 * mover.StrengthJy)
            || !(other.Motion.Moves ? stops.All(at => IsMet(other, at)) : stops.Any(at => IsMet(other, at))));
    }
}
