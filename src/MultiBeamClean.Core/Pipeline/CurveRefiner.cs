using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// A curve measured from the data holds the fringes of the steady emission too. With the model subtracted, what is
/// left at the source and is no combination of the basis is that contamination, negated; adding it mends the curve.
/// </summary>
internal static class CurveRefiner
{
    // New beams cost a few passes, which a change this small beside the residual does not repay.
    private const double WorthwhileShare = 0.02;

    /// <summary>The curves that are to be refined, and their places among the kept terms.</summary>
    public static (int Curve, int Term)[] CurvesOf(OrthogonalBeamSet beams, CleanSettings settings) => beams.Basis is not { } basis ? [] :
    [
        .. basis.Curves.Index()
            .Where(curve => settings.RefineCurves ?? curve.Item.IsMeasured)
            .Select(curve => (curve.Index, Term: Array.IndexOf(beams.Terms.UserTerms, (basis.FamilyTermCount + curve.Index) * basis.FrequencyTermCount)))
            .Where(curve => curve.Term >= 0),
    ];

    /// <summary>The beam set with better curves, or null if they would hardly change.</summary>
    public static OrthogonalBeamSet? Refine(OrthogonalBeamSet beams, Explanation model, CleanSettings settings,
        double residualJy, Job job)
    {
        (int Curve, int Term)[] wanted = CurvesOf(beams, settings);
        if (wanted.Length == 0 || model.Sky.IsEmpty)
        {
            return null;
        }

        (ImagedVisibilities data, BasisSet basis) = (beams.Dirty.Data!, beams.Basis!);
        Component[] components = [.. model.Sky.Components()
            .Select(component => component with { Coefficients = beams.Terms.ToUser(component.Coefficients) })];
        Component[] sources = Array.ConvertAll(
            wanted, curve => components.MaxBy(component => Math.Abs(component.Coefficients[curve.Term]))!);
        MemoryPlan memory = MemoryPlan.For(job, beams.Geometry, data.Set, (2 * beams.TermCount) + 8);
        using var visibilities = new MeasurementOperator(data.Grid, VisibilityEquations.FunctionsOf(beams), memory);
        Emitter[] places = Array.ConvertAll(sources, source => new Emitter(source.L, source.M, Emitter.OneJansky));
        SourceSums[] sums = SourceProbe.Measure(visibilities, model, places, data.Basis.Frequency.Functions[..1],
            natural: false, job).Sources;
        double[] weights = Vectors.Scaled(data.Basis.Moments[0, 0], 1 / data.Basis.Moments.Total);
        BasisCurve[] curves = [.. basis.Curves];
        double largestJy = 0;
        foreach (((int curve, int term), Component source, SourceSums measured) in wanted.Zip(sources, sums))
        {
            double[] residual = [.. weights.Select((weight, time) => weight > 0 ? measured.At(time)[0] / (weight * data.Basis.Moments.Total) : 0)];
            double amplitude = components.Sum(other => other.Coefficients[term] * beams.RestoringBeam.ValueAt(other.L - source.L, other.M - source.M));
            (curves[curve], double changeJy) = Mend(curves[curve], basis.FamilyTermCount + curve, residual, amplitude, data.Basis.Bound, weights);
            largestJy = Math.Max(largestJy, changeJy);
        }

        if (largestJy < WorthwhileShare * residualJy)
        {
            return null;
        }

        job.Verbose($"The light curve is measured again with the model subtracted, and changes by {FluxDensity.FromJy(largestJy)} RMS.");
        var refined = new OrthogonalBeamSet(beams.Dirty.WithBasis(basis.WithCurves(curves), beams.Formulation, job), job);
        return refined.TermNames.SequenceEqual(beams.TermNames) ? refined : null;
    }

    private static (BasisCurve Curve, double ChangeJy) Mend(BasisCurve curve, int function, double[] residualJy, double amplitude, BoundBasis bound, double[] weights)
    {
        double[][] functions = bound.OverTimes(), weighted = Array.ConvertAll(functions, values => Vectors.Product(values, weights));
        double[] along = new GramFactor(Array.ConvertAll(weighted, row => Vectors.Multiply(functions, row)), 1e-10).Solve(Vectors.Multiply(weighted, residualJy));
        double[] rest = Vectors.Sum(residualJy, -1, Vectors.MultiplyTransposed(functions, along));

        // The curve keeps its own time resolution: each time goes to the nearest of its points.
        double[] places = [.. Enumerable.Range(0, curve.TimesMjd.Length).Select(place => (double)place)];
        var bins = Enumerable.Range(0, rest.Length).Where(time => weights[time] > 0)
            .GroupBy(time => (int)Math.Round(BasisCurve.Interpolate(curve.TimesMjd, places, bound.TimesMjd[time])))
            .Select(bin => (Mjd: curve.TimesMjd[bin.Key], Weight: bin.Sum(time => weights[time]), Sum: bin.Sum(time => weights[time] * rest[time])))
            .ToList();
        (double[] binsMjd, double[] changesJy) = ([.. bins.Select(bin => bin.Mjd)], [.. bins.Select(bin => bin.Sum / bin.Weight)]);
        double changeJy = Math.Sqrt(bins.Sum(bin => bin.Sum * bin.Sum / bin.Weight));

        // A source that hardly follows the curve cannot say what is wrong with it.
        amplitude += along[function];
        double mean = Vectors.Dot(weights, functions[function]), spread = Math.Sqrt(Math.Max(0, Vectors.Dot(weighted[function], functions[function]) - (mean * mean)));
        return Math.Abs(amplitude) * spread <= changeJy / 2 || changeJy == 0
            ? (curve, 0)
            : (curve with { Values = [.. curve.TimesMjd.Zip(curve.Values, (mjd, value) => value + (BasisCurve.Interpolate(binsMjd, changesJy, mjd) / amplitude))] }, changeJy);
    }
}
