using MultiBeamClean.Bases;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>All that the clean put at one pixel, or one point that it fitted between the pixels.</summary>
public sealed class CleanComponent
{
    private CleanComponent() { }

    public double EastArcsec { get; private init; }

    public double NorthArcsec { get; private init; }

    public double RaDegrees { get; private init; }

    public double DecDegrees { get; private init; }

    /// <summary>In pixels from 0.</summary>
    public double X { get; private init; }

    public double Y { get; private init; }

    /// <summary>As the restored image shows it: a mean under the imaging weights.</summary>
    public double FluxJy { get; private init; }

    /// <summary>The same mean over time, at the middle of the band.</summary>
    public double MidBandFluxJy { get; private init; }

    /// <summary>
    /// The power by which FluxJy was divided. It is 1 without a beam, and NaN below the beam's limit, where fluxes and
    /// the index are the apparent ones.
    /// </summary>
    public double PrimaryBeam { get; private init; }

    /// <summary>NaN without frequency terms. For a pixel that holds only part of a source, the map of spectral index is the better guide.</summary>
    public double SpectralIndex { get; private init; }

    /// <summary>
    /// One for each of the result's TermNames: the apparent flux density is the sum of coefficient × basis function.
    /// </summary>
    public IReadOnlyList<double> Coefficients { get; private init; } = [];

    /// <summary>Point, Gaussian or Ring.</summary>
    public string Shape { get; private init; } = "";

    /// <summary>The full width at half maximum, which is zero for a point.</summary>
    public double MajorArcsec { get; private init; }

    public double MinorArcsec { get; private init; }

    /// <summary>Of the major axis, from north through east.</summary>
    public double AngleDegrees { get; private init; }

    /// <summary>Whether it lies outside the image, and was found by its sidelobes.</summary>
    public bool IsOutside { get; private init; }

    public override string ToString() => Invariant($"{FluxDensity.FromJy(FluxJy)} at {Angle.FromArcsec(EastArcsec)} east, {Angle.FromArcsec(NorthArcsec)} north");

    /// <summary>The brightest first.</summary>
    internal static CleanComponent[] AllOf(CleanRecord record)
    {
        TermSpace terms = record.Terms;
        PowerLaws? powerLaws = record.Basis is null || terms.SteadyCount < 2 ? null : new PowerLaws(record.Basis, terms);
        double[] atMidBand = record.Basis is { } basis ? terms.Values(term => basis.Term(term, basis.TimesMjd[0], basis.MidFrequencyHz)) : [.. terms.Means];
        terms.Means.AsSpan(terms.SteadyCount).CopyTo(atMidBand.AsSpan(terms.SteadyCount));
        double[] shown = record.ImageTerms();
        BeamCorrection? correction = BeamCorrection.Of(record);
        return [.. record.Model.Components().Where(component => component.Coefficients.Any(flux => flux != 0))
            .Select(component =>
        {
            SkyDirection direction = record.Geometry.Centre.Offset(component.L, component.M);
            (double l, double m) = (component.L, component.M);
            double power = correction?.ImagePower(l, m) ?? 1;
            BeamCorrection? own = power >= correction?.Beam.Limit ? correction : null;
            double ratio = powerLaws is null ? double.NaN : component.Coefficients[1] / component.Coefficients[0];
            return new CleanComponent
            {
                EastArcsec = Math.Round(component.L / Angle.RadiansPerArcsec, 13),
                NorthArcsec = Math.Round(component.M / Angle.RadiansPerArcsec, 13),
                RaDegrees = direction.RaDegrees,
                DecDegrees = direction.DecDegrees,
                X = Math.Round(record.Geometry.XOf(component.L), 8),
                Y = Math.Round(record.Geometry.YOf(component.M), 8),
                FluxJy = Vectors.Dot(component.Coefficients, shown) / (own is null ? 1 : power),
                MidBandFluxJy = Vectors.Dot(component.Coefficients, atMidBand)
                    / (own?.Beam.MeanPower(l, m, record.Basis!.MidFrequencyHz) ?? 1),
                PrimaryBeam = own is null ? BeamCorrection.Uncorrected(record) : power,
                SpectralIndex = own?.IndexOf(ratio, l, m) ?? powerLaws?.IndexOf(ratio) ?? double.NaN,
                Shape = component.Shape.Name,
                MajorArcsec = component.Shape.Extent.Major / Angle.RadiansPerArcsec,
                MinorArcsec = component.Shape.Extent.Minor / Angle.RadiansPerArcsec,
                AngleDegrees = double.RadiansToDegrees(component.Shape.Extent.PositionAngle),
                IsOutside = !record.Geometry.Contains(component.L, component.M),
                Coefficients = terms.ToUser(component.Coefficients).AsReadOnly(),
            };
        }).OrderByDescending(component => Math.Abs(component.FluxJy))];
    }
}
