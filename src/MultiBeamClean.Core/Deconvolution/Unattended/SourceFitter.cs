using MultiBeamClean.Beams;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>Least squares on the visibilities for the position, spectrum and curve of every point, all moved at once.</summary>
internal sealed class SourceFitter
{
    private const int MostPasses = 4;
    private const double LongestMoveWidths = 0.3;

    private readonly ResidualVisibilities visibilities;
    private readonly OrthogonalBeamSet beams;

    public SourceFitter(ResidualVisibilities visibilities, OrthogonalBeamSet beams, Job job)
    {
        (this.visibilities, this.beams) = (visibilities, beams);
        ModelFunctions working = visibilities.Functions;
        double[][] overChannels = Vectors.Multiply(working.Orthonormal, Array.ConvertAll(working.Pairs, pair => working.OverChannels[pair.P]));
        int[] terms = [.. Enumerable.Range(0, overChannels.Length)];
        Functions = new ModelFunctions(working.OverTime, overChannels, Array.ConvertAll(terms, term => (term, 0)), Vectors.Identity(terms.Length));
        Curves = new CurveFitter(visibilities, overChannels, job);
    }

    /// <summary>The orthonormal terms themselves.</summary>
    public ModelFunctions Functions { get; }

    public CurveFitter Curves { get; }

    /// <summary>Repeats until nothing changes by more than <paramref name="toleranceJy"/>, halving any step that makes the fit worse.</summary>
    /// <returns>The model, and the largest change that was made to a source.</returns>
    public (SkyModel Model, double ChangeJy) Refit(SkyModel model, double noiseScale, double toleranceJy, Job job)
    {
        double largestJy = 0;
        (SkyModel Model, PointSums[] Sums, double MeanSquare, double ChangeJy)? last = null;
        double step = 1;

        // A point among pixel components is left where it is: the minor cycle mends both at once, where turns would crawl.
        SteadyPoint[] pixels = [.. (model with { Points = [] }).Components(beams.Geometry)];
        int[] free = [.. Enumerable.Range(0, model.Points.Length).Where(at => !Array.Exists(pixels, pixel => PointMerger.AreClustered(beams.RestoringBeam, pixel, model.Points[at])))];
        for (int pass = 0; pass < MostPasses && free.Length + model.Variables.Length > 0; pass++)
        {
            job.Progress("Fitting sources", (double)pass / MostPasses);
            PointTerms[] points = [.. free.Select(at => Functions.TermsOf(model.Points[at])), .. model.Variables.Select(Functions.TermsOf)];
            (PointSums[] sums, double meanSquare) = visibilities.Probe(model, points, Functions.OverChannels, natural: false, job);
            if (last is { } earlier && meanSquare > earlier.MeanSquare + (earlier.ChangeJy * earlier.ChangeJy / 4))
            {
                (model, sums, meanSquare, step) = (earlier.Model, earlier.Sums, earlier.MeanSquare, step / 2);
            }

            (SkyModel moved, double changeJy) = Move(model, free, sums, noiseScale, step, job);
            (last, model) = ((model, sums, meanSquare, changeJy), moved);
            largestJy = Math.Max(largestJy, changeJy);
            if (changeJy < toleranceJy)
            {
                break;
            }
        }

        return (model, largestJy);
    }

    private (SkyModel Model, double ChangeJy) Move(SkyModel model, int[] free, PointSums[] sums, double noiseScale, double step, Job job)
    {
        var changesJy = new double[sums.Length];
        SteadyPoint[] points = [.. model.Points];
        VariablePart[] variables = [.. model.Variables];
        job.For(sums.Length, at =>
        {
            if (at < free.Length)
            {
                SteadyPoint point = model.Points[free[at]];
                double share = step * SafeShare(point.L, point.M, model.Points.Select(other => (other.L, other.M)));
                double[] change = Vectors.Scaled(sums[at].Totals(), share / visibilities.Data.Basis.Moments.Total);
                (double l, double m, double widths) = Moved(point.L, point.M, sums[at], share);
                points[free[at]] = new SteadyPoint(l, m, Vectors.Sum(point.Coefficients, 1, change));
                changesJy[at] = Math.Sqrt(Vectors.Dot(change, change)) + (widths * Math.Abs(point.Coefficients[0]));
            }
            else
            {
                VariablePart part = model.Variables[at - free.Length];
                double share = step * SafeShare(part.L, part.M, model.Variables.Select(other => (other.L, other.M)));
                (double l, double m, double widths) = Moved(part.L, part.M, sums[at], share);
                VariablePart fitted = variables[at - free.Length] = Curves.Fit(part, sums[at], noiseScale, share) with { L = l, M = m };
                changesJy[at] = Curves.Rms(Vectors.Sum(fitted.Curves[0], -1, part.Curves[0])) + (widths * part.RmsJy);
            }
        });
        return (model with { Points = points, Variables = variables }, changesJy.Max());
    }

    // Sources in each other's beams would all take the same flux. By Gershgorin's theorem this share cannot overshoot for good.
    private double SafeShare(double l, double m, IEnumerable<(double L, double M)> sources)
    {
        var beam = new ShiftedBeam(beams.MeanBeam);
        return Math.Min(1, 1.5 / sources.Sum(other => Math.Abs(beam.At((int)Math.Round((l - other.L) / beams.Cell.Radians), (int)Math.Round((other.M - m) / beams.Cell.Radians)))));
    }

    private (double L, double M, double Widths) Moved(double l, double m, PointSums sums, double share)
    {
        (double byL, double byM) = sums.PositionStep();
        double widths = share * Math.Sqrt(beams.RestoringBeam.SquaredWidths(byL, byM));
        share *= Math.Min(1, LongestMoveWidths / widths);
        (double newL, double newM) = (l + (share * byL), m + (share * byM));
        return (newL * newL) + (newM * newM) < 0.99 ? (newL, newM, Math.Min(widths, LongestMoveWidths)) : (l, m, 0);
    }
}
