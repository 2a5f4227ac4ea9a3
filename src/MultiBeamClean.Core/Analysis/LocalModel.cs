using MultiBeamClean.Bases;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>
/// The apparent flux density of part of a model over time and frequency: what the restoring beam sees at a
/// position, with the whole of any source that lies there, or all that lies in a region.
/// </summary>
internal sealed class LocalModel
{
    // A position given this near to a fitted source means that source.
    private const double SnapWidths = 0.5;

    private readonly CleanRecord record;
    private readonly BoundBasis basis;
    private readonly double[][] overTime;

    /// <param name="withResidual">Adds what the clean left at the position, as a restored image does.</param>
    public LocalModel(CleanRecord record, double l, double m, bool withResidual)
        : this(record, Around(record, l, m, withResidual))
    {
    }

    private LocalModel(CleanRecord record, Component whole) =>
        (this.record, basis, overTime, Whole) = (record, record.Basis!, record.Basis!.OverTimes(), whole);

    /// <summary>All of it as one component, with the place, shape and motion of the source that it is about.</summary>
    public Component Whole { get; }

    public double L => Whole.L;

    public double M => Whole.M;

    /// <summary>Where the data's weight is centred in the band.</summary>
    public double CentreHz => record.Errors.ChannelShares is { Length: > 0 } shares
        ? Vectors.Dot(shares, basis.ChannelsHz) : basis.MidFrequencyHz;

    private TermSpace Terms => record.Terms;

    /// <summary>A share of each component, put at one position.</summary>
    public static LocalModel Total(CleanRecord record, double l, double m, Func<Component, double> shareOf)
    {
        record.RequireBasis("light curves");
        return new LocalModel(record, Sum(record, new Component(l, m, []), shareOf));
    }

    /// <summary>The flux density at each observed time, at one frequency or else at <see cref="CentreHz"/>.</summary>
    public double[] Curve(double? hz)
    {
        double[] spectrum = SpectrumAt(hz);
        return [.. basis.TimesMjd.Select(
            (_, time) => Vectors.Dot(Whole.CoefficientsAt(time), TermValues(time, spectrum)))];
    }

    /// <summary>The mean over time of the beam that dims <see cref="Curve"/>.</summary>
    public double MeanPower(PrimaryBeam? beam, double? hz) => beam is null ? 1
        : hz is not null || IsSmooth() ? beam.MeanPower(L, M, hz ?? CentreHz)
        : basis.ChannelsHz.Zip(record.Errors.ChannelShares, (at, share) => share * beam.MeanPower(L, M, at)).Sum();

    /// <summary>The one-sigma error at each observed time, given the noise of each term's image.</summary>
    public double[] Errors(double? hz, double[] termSigmasJy)
    {
        // A fitted curve follows changes over about an eighth of the track, and errors that last so long count in full.
        (double[] spectrum, double inflation) =
            (SpectrumAt(hz), record.Errors.InflationOver(basis.TimesMjd.Length / 8.0));
        double VarianceAt(int time, double[] values) =>
            Whole.Variation is { Variances.Length: > 0 } own ? inflation
                * own.Variances.Select((variances, term) => variances[time] * values[term] * values[term]).Sum()
            : Whole.Covariance is { } covariance ? Vectors.Dot(values, Vectors.Multiply(covariance, values))
            : Vectors.Dot(Vectors.Product(values, termSigmasJy), Vectors.Product(values, termSigmasJy));
        return [.. Curve(hz).Select((fluxJy, time) =>
            double.Hypot(Math.Sqrt(VarianceAt(time, TermValues(time, spectrum))), GainErrorJy(time, fluxJy)))];
    }

    /// <summary>What a gain common to all antennas could have taken from a flux, or added to it.</summary>
    public double GainErrorJy(int time, double fluxJy) =>
        Math.Abs(fluxJy) * (record.State.Instrument.Gains?.FluxErrors[time] ?? 0);

    private static Component Around(CleanRecord record, double l, double m, bool withResidual)
    {
        record.RequireBasis("light curves");
        double Distance(Component source) => record.Beam.SquaredWidths(source.L - l, source.M - m);
        Component? own = record.Model.Sources.Where(source => Distance(source) < SnapWidths * SnapWidths)
            .MinBy(source => (record.IsFormatOne ? source.Variation is not null
                : source.Finding is null, Distance(source)));
        bool isInside = record.Geometry.Contains(l, m);
        if (own is null && !isInside)
        {
            throw new MultiBeamCleanException(
                "OutsideImage", $"{Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north is outside the image of "
                + $"{record.Geometry}. Check the units, or clean a larger image.");
        }

        // What a moving source passes on its way is no part of it.
        (Component place, var painter) = (own ?? new Component(l, m, []), new Painter(record.Geometry, record.Beam));
        Component whole = Sum(record, place, one => ReferenceEquals(one, own)
            ? 1
            : place.Motion.Moves || one.Motion.Moves ? 0 : painter.ResponseAt(one, place.L, place.M));
        bool addsResidual = withResidual && isInside && place is { Covariance: null, Motion.Moves: false };
        foreach ((int pixel, double share) in addsResidual ? Painter.Neighbours(record.Geometry, place.L, place.M) : [])
        {
            Vectors.AddScaled(whole.Coefficients, share,
                Array.ConvertAll(record.Residuals.Terms, term => (double)term[pixel]));
        }

        return whole;
    }

    private static Component Sum(CleanRecord record, Component place, Func<Component, double> shareOf)
    {
        (int termCount, int timeCount) = (record.Terms.Count, record.Basis!.TimesMjd.Length);
        (double[] coefficients, double[][] curves, double[][] variances) = (new double[termCount], [], []);
        foreach ((Component component, double share) in record.Model.Components().Select(one => (one, shareOf(one))))
        {
            Vectors.AddScaled(coefficients, share, component.Coefficients);
            if (share > 1e-6 && component.Variation is { } own)
            {
                double[][] Added(double[][] sum, double scale, double[][] rows) =>
                    [.. rows.Select((row, term) =>
                        Vectors.Sum(sum.ElementAtOrDefault(term) ?? new double[timeCount], scale, row))];
                (curves, variances) =
                    (Added(curves, share, own.Curves), share > 0.5 ? Added(variances, 1, own.Variances) : variances);
            }
        }

        return place with
        {
            Coefficients = coefficients,
            Variation =
            curves.Length == 0 ? null : new Variation(curves, variances, "", 0)
        };
    }

    // The user's functions of frequency. Polynomials mean little in a gap of the band, or for a burst in a few of its
    // channels, so the mean over the band then stands for the centre.
    private double[] SpectrumAt(double? hz)
    {
        double[] At(double where) =>
            [.. Enumerable.Range(0, basis.Basis.FrequencyTermCount).Select(p => basis.FrequencyFunction(p, where))];
        return hz is not null || IsSmooth()
            ? At(hz ?? CentreHz)
            : Vectors.MultiplyTransposed(Array.ConvertAll(basis.ChannelsHz, At), record.Errors.ChannelShares);
    }

    private bool IsSmooth()
    {
        (double[] channelsHz, double centreHz) = (basis.ChannelsHz, CentreHz);
        double[] powers = Array.ConvertAll(Whole.Variation?.Curves ?? [], curve => Vectors.Dot(curve, curve));
        double gapHz = channelsHz.Min(channel => Math.Abs(channel - centreHz));
        bool isSmooth = gapHz <= (channelsHz[^1] - channelsHz[0]) / channelsHz.Length
            && powers.Skip(2).Sum() <= 0.1 * powers.FirstOrDefault();
        return isSmooth || record.Errors.ChannelShares.Length == 0;
    }

    private double[] TermValues(int time, double[] spectrum) =>
        Terms.Values(term => overTime[term / spectrum.Length][time] * spectrum[term % spectrum.Length]);
}
