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

    // A velocity wins back this share of what a streak loses as a point. For a steady shape it wins next to nothing.
    private const double StreakShare = 0.25;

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
        double price = Objective.PriceOf(Math.Max(1, fit.Model.Sources.Length), 2);
        double LeastGain(Component source) => isSearch ? price : Math.Max(price, Math.Min(
            ClearShare * fit.Excess, Math.Pow(ClearShare * source.StrengthJy / fit.Imager.NoiseJy, 2)));
        return fit.Model.Sources.Select((source, at) => (Source: source, Gain: GainOfVelocity(fit, at)))
            .Where(one => !one.Source.Motion.Moves && one.Gain > LeastGain(one.Source)
                && fit.Imager.Beams.Geometry.Contains(one.Source.L, one.Source.M))
            .OrderByDescending(one => one.Gain).Take(SourcesTried)
            .Select(one => Follow(fit, fit.Model, one.Source, price))
            .Concat(Streaks(fit, price).Select(model => Follow(fit, model, model.Sources[0], price)))
            .FirstOrDefault(proposal => proposal?.Gain > proposal?.Price);
    }

    private static double GainOfVelocity(Fit fit, int source) =>
        (fit.Sums.Sources[source].PlaceStep(true).Gain - fit.Sums.Sources[source].PlaceStep(false).Gain)
            / (fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy);

    // A streak is no point, and so may never become a source. These models have one first, in place of bright pixels
    // whose shape a velocity would go some way to explain.
    private IEnumerable<SkyModel> Streaks(Fit fit, double price)
    {
        if (!isSearch || !fit.HoldsMoreThanNoise || fit.Model.Sources.Length >= fit.Imager.MostSources)
        {
            yield break;
        }

        List<Component> open = [.. fit.Model.Pixels
            .Where(pixel => pixel.Shape.Extent.Major < 2 * TrackWidths * fit.Beam.Major.Radians)
            .OrderByDescending(pixel => pixel.Coefficients[0])];
        for (int tried = 0; tried < SourcesTried && open is [var peak, ..]; tried++)
        {
            bool IsNear(Component other) =>
                fit.Beam.SquaredWidths(other.L - peak.L, other.M - peak.M) < TrackWidths * TrackWidths;
            HashSet<Component> group = [.. open.Where(IsNear)];
            open.RemoveAll(group.Contains);
            double[] sum = group.Select(one => one.Coefficients).Aggregate((all, next) => Vectors.Sum(all, 1, next));
            if (sum[0] < Math.Sqrt(price) * fit.Imager.NoiseJy)
            {
                continue;
            }

            double Mean(Func<Component, double> value) =>
                group.Sum(one => Math.Abs(one.Coefficients[0]) * value(one))
                    / group.Sum(one => Math.Abs(one.Coefficients[0]));
            Fit point = fit.With(fit.Model.Where(one => !group.Contains(one)) with
            {
                Sources = [new Component(Mean(one => one.L), Mean(one => one.M), sum), .. fit.Model.Sources],
            });
            if (GainOfVelocity(point, 0) > Math.Max(price, StreakShare * point.GainOf(fit)))
            {
                yield return point.Model;
            }
        }
    }

    private static Proposal? Follow(Fit fit, SkyModel model, Component source, double price)
    {
        // The mover goes first in the list, which neither fitting nor clearing reorders.
        Component mover = source with
        {
            Motion = source.Motion with { LPerHour = 1e-30 },
            Variation = source.Variation ?? fit.Imager.Curves.Blank
        };
        Fit start = fit.With(
            model with { Sources = [mover, .. model.Sources.Where(other => !ReferenceEquals(other, source))] });
        Fit next = start;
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
        Claim claim = next.Claims.OfMotion(mover, 2.0 * model.Sources.Length, ChiSquaredOfVelocity(next, mover));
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
