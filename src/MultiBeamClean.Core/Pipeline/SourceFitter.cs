using MultiBeamClean.Deconvolution;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Gauss-Newton on the visibilities for the place, size, spectrum and curve of every source, all moved at once.
/// </summary>
internal static class SourceFitter
{
    // Beyond a third of a beam a fringe is no longer linear in the position.
    private const double LongestMoveWidths = 0.3;

    // Anything wider is left to the scales of the minor cycle.
    private const double WidestWidths = 4;

    /// <summary>
    /// Repeats until nothing would change by more than the tolerance, halving any step that makes the fit worse.
    /// </summary>
    /// <param name="toleranceShare">Raises the tolerance to this share of the first change.</param>
    public static Fit Refit(Fit fit, double toleranceJy, double toleranceShare = 0, int mostPasses = 5)
    {
        double step = 1;
        for (int pass = 0; pass < mostPasses && fit.Model.Sources.Length > 0; pass++)
        {
            fit.Job.Progress("Fitting sources", (double)pass / mostPasses);
            (Fit current, SourceSums[] sums, double noiseScale) = (fit, fit.Sums.Sources, fit.NoiseScale);
            var moved = new (Component Source, double ChangeJy)[sums.Length];
            fit.Job.For(sums.Length, at => moved[at] =
                Move(current, current.Model.Sources[at], sums[at], noiseScale, step));
            double changeJy = moved.Max(one => one.ChangeJy);
            toleranceJy = pass == 0 ? Math.Max(toleranceJy, toleranceShare * changeJy) : toleranceJy;
            if (!(changeJy > toleranceJy))
            {
                break;
            }

            // Describing a curve more simply gives back a little of the fit.
            Fit next = fit.With(fit.Model with { Sources = Array.ConvertAll(moved, one => one.Source) });
            (fit, step) = next.MisfitJy2 <= fit.MisfitJy2 + (changeJy * changeJy / 4) ? (next, step) : (fit, step / 2);
        }

        return fit;
    }

    /// <summary>The errors of a source's place, velocity and size, for the noise that the image has.</summary>
    public static GeometryErrors ErrorsOf(Fit fit, Component source, SourceSums sums)
    {
        double scale = fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy;
        double[] place =
            [.. sums.PlaceStep(source.Motion.Moves).Variances.Select(variance => Math.Sqrt(scale * variance))];
        double[] size = sums.SizeStep(source.Motion.GrowthPerHour != 0).Variances;
        double major = source.Shape.Extent.Major, ofMoment = Math.Sqrt(scale * Math.Max(size[0], size[2]));
        double ofMajor = major > 0 ? Ellipse.WidthPerSigma * Ellipse.WidthPerSigma * ofMoment / (2 * major) : 0;
        return new GeometryErrors(place[0], place[1], place[2], place[3], ofMajor, Math.Sqrt(scale * size[3]));
    }

    private static (Component Source, double ChangeJy) Move(Fit fit, Component source, SourceSums sums,
        double noiseScale, double step)
    {
        double share = step * SafeShare(fit, source), total = fit.Imager.TotalWeight;
        double[] change = Vectors.Scaled(sums.FluxStep(), share);
        double squares = Vectors.Dot(change, Vectors.Multiply(sums.FluxMatrix(), change)) / total;
        Component moved = source with { Coefficients = Vectors.Sum(source.Coefficients, 1, change), Covariance = null };
        if (source.Variation is { } before)
        {
            moved = fit.Imager.Curves.Fit(moved, sums, noiseScale, share);
            squares += Math.Pow(fit.Imager.Curves.Rms(Vectors.Sum(moved.Variation!.Curves[0], -1, before.Curves[0])), 2)
                * sums.Weights().Sum() / total;
        }

        // A place is found from the flux that the model has there, which means nothing while that is mostly wrong.
        // One that is wider than the image has no place to find.
        ImageGeometry image = fit.Imager.Beams.Geometry;
        if (squares < source.StrengthJy * source.StrengthJy
            && source.Shape.Extent.Minor < image.Width * image.Cell.Radians)
        {
            (moved, double ofPlace) = Shift(fit, moved, sums.PlaceStep(source.Motion.Moves), share);
            (moved, double ofSize) = Resize(fit, moved, sums, share);
            squares += (ofPlace + ofSize) / total;
        }

        return (moved, Math.Sqrt(squares));
    }

    // Sources in each other's beams would all take the same flux. By Gershgorin's theorem this share cannot overshoot
    // for good.
    private static double SafeShare(Fit fit, Component source)
    {
        var beam = new ShiftedBeam(fit.Imager.Beams.MeanBeam);
        int Pixels(double radians) => (int)Math.Clamp(Math.Round(radians / beam.Geometry.Cell.Radians), -1e6, 1e6);

        // Far sidelobes have either sign, and mostly cancel.
        double[] overlaps = Array.ConvertAll(
            fit.Model.Sources, other => Math.Abs(beam.At(Pixels(source.L - other.L), Pixels(other.M - source.M))));
        return Math.Min(1, 1.5 / (overlaps.Where(overlap => overlap > 0.1)
            .Sum() + Math.Sqrt(overlaps.Where(overlap => overlap <= 0.1).Sum(overlap => overlap * overlap))));
    }

    private static (Component Source, double Gain) Shift(Fit fit, Component source, GeometryStep step, double share)
    {
        (double[] by, double hours) = (step.Change, fit.Data.Set.SpanHours / 2);

        // The mean square move over the source's own flux is what the step's gain says.
        double widths = Math.Sqrt(source.Motion.Moves
            ? Math.Min(fit.Beam.SquaredWidths(by[0], by[1]) + fit.Beam.SquaredWidths(hours * by[2], hours * by[3]),
                step.Gain / fit.Imager.TotalWeight / Math.Pow(2 * source.StrengthJy, 2))
            : fit.Beam.SquaredWidths(by[0], by[1]));
        share *= Math.Min(1, LongestMoveWidths / (share * widths));
        Component moved = source with
        {
            L = source.L + (share * by[0]),
            M = source.M + (share * by[1]),
            Motion = source.Motion with
            {
                LPerHour = source.Motion.LPerHour + (share * by[2]),
                MPerHour = source.Motion.MPerHour + (share * by[3]),
            },
        };
        return (moved.L * moved.L) + (moved.M * moved.M) < 0.99 ? (moved, share * share * step.Gain) : (source, 0);
    }

    // A point gets a size, and a variable one a growth, when that pays its price; and loses it when it no longer does.
    private static (Component Source, double Gain) Resize(Fit fit, Component source, SourceSums sums, double share)
    {
        if (source.Shape is not (PointShape or GaussianShape) || !fit.Imager.Settings.FitsSizes)
        {
            return (source, 0);
        }

        double unit = fit.Imager.TotalWeight * fit.Imager.NoiseJy * fit.Imager.NoiseJy, price =
            unit * Objective.PriceOf(fit.Model.Sources.Length, 3);

        // While errors dominate the misfit, those of the gains can give every source a size.
        double firstPrice = Math.Max(price, unit * fit.Excess / 10);
        (GeometryStep step, GeometryStep withGrowth) =
            (sums.SizeStep(withGrowth: false), sums.SizeStep(withGrowth: true));
        step = source.Motion.GrowthPerHour != 0
            || (source.Variation is not null && withGrowth.Gain - step.Gain > firstPrice)
            ? withGrowth : step;
        Ellipse old = source.Shape.Extent, beam = Ellipse.Of(fit.Beam), change =
            new(step.Change[0], step.Change[1], step.Change[2]);
        double hours = fit.Data.Set.SpanHours / 2;
        double largest = Math.Max(change.Major, (-1 * change).Major) / ((0.25 * beam) + (0.5 * old)).Major;
        share *= Math.Min(1, Math.Min(1 / (largest * largest), 0.3 / Math.Abs(hours * step.Change[3])));
        Ellipse size = (old + (share * change)).Clipped(), wanted = (old + change).Clipped();
        bool pays = sums.WorthOfSize(wanted) > (source.Shape is PointShape ? firstPrice : price / 4);

        // A steady jet asks for a slight size of a variable core too, which would then make the jet seem to vary.
        bool IsOfSteadySky() => source.Variation is not null && wanted.Major < fit.Beam.Major.Radians / 2
            && Math.Max(sums.WorthOfSize(wanted), sums.WorthToChange(wanted)) < unit * fit.Excess / 2;
        if (size.Major > WidestWidths * fit.Beam.Major.Radians
            || (source.Shape is PointShape && (!pays || IsOfSteadySky())))
        {
            return (source, 0);
        }

        size = pays ? size : default;
        double[] taken = [size.LL - old.LL, size.LM - old.LM, size.MM - old.MM, share * step.Change[3]];
        Component resized = source.Scaled(1 + Math.Clamp(sums.FluxChangeWith(taken), -0.5, 0.5)) with
        {
            Shape = pays ? new GaussianShape(size) : Shape.Point,
            Motion = source.Motion with { GrowthPerHour = pays ? source.Motion.GrowthPerHour + taken[3] : 0 },
        };
        return (resized, sums.WorthOf(taken));
    }
}
