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
        return double.IsFinite(squares) ? WitnessShare(fit, source) * squares / fit.Imager.WhiteVariance : 0;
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
            .Concat(fit.Model.Sources.Where(one => isSearch && one.Motion.Moves).Select(one => Swept(fit, one, price)))
            .FirstOrDefault(proposal => proposal?.Gain > proposal?.Price);
    }

    // Phases that were solved can hold a slow velocity, which is then known only against the sky that stands still.
    private static double WitnessShare(Fit fit, Component mover)
    {
        double hours = fit.Data.Set.SpanHours;
        double still = fit.Model.Components().Where(one => !one.Motion.Moves).Sum(one => Math.Pow(one.StrengthJy, 2));
        return fit.State.Instrument.Gains is null
            || fit.Beam.SquaredWidths(hours * mover.Motion.LPerHour, hours * mover.Motion.MPerHour) > 1
            ? 1
            : still / (still + Math.Pow(mover.StrengthJy, 2));
    }

    // What was put on a track while the mover was poorly known would keep a part of it, and pass for other sources.
    private static Proposal? Swept(Fit fit, Component mover, double price)
    {
        SkyModel kept = Cleared(fit, mover, withCrossers: true);
        int sources = fit.Model.Sources.Length - kept.Sources.Length, pixels = fit.Model.Count - kept.Count - sources;
        if (sources + pixels == 0 || fit.State.DeepMask is not null)
        {
            return null;
        }

        double refund = (Objective.ParameterPrice * pixels) + fit.Model.Sources.Except(kept.Sources)
            .Sum(one => price + ((1 - VariableStep.KeptShare) * Math.Pow(one.StrengthJy / fit.Imager.NoiseJy, 2)));
        Fit next = SourceFitter.Refit(fit.With(kept), fit.Imager.NoiseJy / 10, toleranceShare: 0.02);
        return Proposal.Measured(fit, next, -refund, Invariant($"Took {sources + pixels} components off a track."));
    }

    private static double GainOfVelocity(Fit fit, int source) =>
        (fit.Sums.Sources[source].PlaceStep(true).Gain - fit.Sums.Sources[source].PlaceStep(false).Gain)
            / (fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy);

    // The groups of pixels whose shape a velocity would go some way to explain.
    private IEnumerable<SkyModel> Streaks(Fit fit, double price) =>
        from model in PixelGroups.AsSources(fit).Take(isSearch && fit.HoldsMoreThanNoise ? SourcesTried : 0)
        let point = fit.With(model)
        where GainOfVelocity(point, 0) > Math.Max(price, StreakShare * point.GainOf(fit))
        select model;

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
            Fit cleared = next.With(Cleared(next, next.Model.Sources[0], withCrossers: false));
            cleared = SourceFitter.Refit(cleared, fit.Imager.NoiseJy, toleranceShare: 0.02);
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

        // One that keeps to a brighter mover's track has found only that one's errors.
        mover = next.Model.Sources[0];
        if (next.Model.Sources.Skip(1)
            .Any(other => other.Motion.Moves && WidthsApart(next, mover, other).Max() < TrackWidths))
        {
            return null;
        }

        Claim claim = next.Claims.OfMotion(mover, 2.0 * model.Sources.Length, ChiSquaredOfVelocity(next, mover));
        Finding finding = next.Vetter.Assess([claim])[0];
        string place = $"{Angle.FromRadians(mover.L)} east, {Angle.FromRadians(mover.M)} north";
        return finding.IsSky
            ? Proposal.Measured(fit, next.With(next.Model.Replace(mover, mover with { Finding = finding })),
                price - refund, $"The source at {place} moves.")
            : null;
    }

    // Another mover may cross the track. One that keeps to it throughout is the same source.
    private static SkyModel Cleared(Fit fit, Component mover, bool withCrossers) => fit.Model.Where(other =>
        ReferenceEquals(other, mover)
        || other.Shape.Extent.Major > 2 * TrackWidths * fit.Beam.Major.Radians
        || (other.Pixel < 0 && other.StrengthJy > 1.5 * mover.StrengthJy)
        || TrackWidths < (other.Motion.Moves && !withCrossers
            ? WidthsApart(fit, mover, other).Max()
            : WidthsApart(fit, mover, other).Min()));

    private static IEnumerable<double> WidthsApart(Fit fit, Component mover, Component other) =>
        mover.WidthsFrom(other, fit.Beam, fit.Data.Set.SpanHours);
}
