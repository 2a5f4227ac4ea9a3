using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Analysis;

/// <summary>The model as the restoring beam sees it at one position: for a point source, its flux density over time and frequency.</summary>
internal sealed class LocalModel
{
    // A position given this near to a fitted source means that source.
    private const double SnapWidths = 0.5;

    private readonly BoundBasis basis;
    private readonly TermSpace terms;
    private readonly double[] coefficients;
    private readonly (VariablePart Part, double Share)[] variables;
    private readonly double[][] overTime;
    private readonly double[][]? covariance;

    /// <param name="withResidual">Adds what the clean left at the position, as a restored image does.</param>
    public LocalModel(CleanRecord record, double l, double m, bool withResidual)
    {
        (basis, terms) = (record.RequireBasis("light curves"), record.Terms);
        ImageGeometry geometry = record.Geometry;
        if (!(geometry.XOf(l) is >= -0.5 and var x && x <= geometry.Width - 0.5 && geometry.YOf(m) is >= -0.5 and var y && y <= geometry.Height - 0.5))
        {
            throw new MultiBeamCleanException("OutsideImage", $"{Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north is outside the image of {geometry}. Check the units, or clean a larger image.");
        }

        SkyModel model = record.Model;
        double Distance((double L, double M) place) => record.Beam.SquaredWidths(place.L - l, place.M - m);
        (L, M) = model.Points.Select(point => (point.L, point.M)).Where(place => Distance(place) < SnapWidths * SnapWidths).OrderBy(Distance)
            .Concat(model.Variables.Select(part => (part.L, part.M)).Where(place => Distance(place) < SnapWidths * SnapWidths)).FirstOrDefault((l, m));
        coefficients = new double[terms.Count];
        foreach (SteadyPoint component in model.Components(geometry))
        {
            Vectors.AddScaled(coefficients, record.Beam.ValueAt(component.L - L, component.M - M), component.Coefficients);
        }

        variables = [.. model.Variables.Select(part => (part, Share: record.Beam.ValueAt(part.L - L, part.M - M))).Where(part => part.Share > 1e-6)];
        covariance = Array.Find(model.Points, point => (point.L, point.M) == (L, M))?.Covariance;
        foreach ((int pixel, double share) in withResidual && covariance is null ? Restoration.Neighbours(geometry, L, M) : [])
        {
            Vectors.AddScaled(coefficients, share, Array.ConvertAll(record.Residuals.Terms, term => (double)term[pixel]));
        }

        overTime = basis.OverTimes();
    }

    public double L { get; }

    public double M { get; }

    /// <summary>The flux density at each observed time.</summary>
    public double[] Curve(double hz)
    {
        var curve = new double[basis.TimesMjd.Length];
        int frequencyTerms = basis.Basis.FrequencyTermCount;
        foreach ((int term, double coefficient) in terms.UserTerms.Zip(terms.ToUser(coefficients)))
        {
            Vectors.AddScaled(curve, coefficient * basis.FrequencyFunction(term % frequencyTerms, hz), overTime[term / frequencyTerms]);
        }

        foreach ((VariablePart part, double share) in variables)
        {
            Vectors.AddScaled(curve, share, Vectors.MultiplyTransposed(part.Curves, TermValues(0, hz)));
        }

        return curve;
    }

    /// <summary>The one-sigma error at each observed time, given the noise of each term's image.</summary>
    public double[] Errors(double hz, double[] termSigmasJy)
    {
        if (variables.Where(part => part.Share > 0.5).Select(part => part.Part).FirstOrDefault() is { } own)
        {
            double[] values = TermValues(0, hz);
            return Array.ConvertAll(Vectors.MultiplyTransposed(own.Variances, Vectors.Product(values, values)), Math.Sqrt);
        }

        return [.. basis.TimesMjd.Select((_, time) => TermValues(time, hz)).Select(values => Math.Sqrt(covariance is null
            ? Vectors.Dot(Vectors.Product(values, termSigmasJy), Vectors.Product(values, termSigmasJy))
            : Vectors.Dot(values, Vectors.Multiply(covariance, values))))];
    }

    private double[] TermValues(int time, double hz) =>
        terms.Values(term => overTime[term / basis.Basis.FrequencyTermCount][time] * basis.FrequencyFunction(term % basis.Basis.FrequencyTermCount, hz));
}
