using MultiBeamClean.Bases;
using MultiBeamClean.Instrument;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>
/// Turns the apparent sky of a result into the true one. Where the beam is below its limit nothing is corrected, and
/// its value is given as NaN.
/// </summary>
internal sealed class BeamCorrection
{
    // An image mixes the channels, so the beam that it sees depends a little on the spectrum. This is the usual one.
    private const double UsualIndex = -0.7;

    private const int MostChannels = 24;

    // Between nodes so close, a straight line follows the beam to a few parts in 10,000.
    private const double NodesPerWidth = 100;

    private readonly CleanRecord record;
    private readonly double[] channelsHz, logFrequencies, imageShares;

    // [steady term][channel]: the coefficients of a spectrum that is sampled on the channels.
    private readonly double[][] projection;

    private BeamCorrection(CleanRecord record, PrimaryBeam beam)
    {
        (this.record, Beam, BoundBasis basis, TermSpace terms) = (record, beam, record.Basis!, record.Terms);
        double[] shares = record.Errors.ChannelShares;
        (double Hz, double Share)[][] groups = [.. basis.ChannelsHz
            .Select((hz, channel) => (hz, shares.Length > 0 ? Math.Max(shares[channel], 1e-9) : 1))
            .Chunk((basis.ChannelsHz.Length + MostChannels - 1) / MostChannels)];
        double[] weights = Array.ConvertAll(groups, group => group.Sum(one => one.Share));
        channelsHz = [.. groups.Zip(weights, (group, weight) => group.Sum(one => one.Hz * one.Share) / weight)];
        logFrequencies = Array.ConvertAll(channelsHz, hz => Math.Log(hz / basis.MidFrequencyHz));
        double[][] values = Array.ConvertAll(
            channelsHz, hz => terms.Values(term => basis.Term(term, basis.TimesMjd[0], hz))[..terms.SteadyCount]);
        double[][] weighted = [.. values.Zip(weights, Vectors.Scaled)];
        var factor = new GramFactor(Vectors.Multiply(Vectors.Transpose(weighted), values), 1e-12);
        projection = Vectors.Transpose(Array.ConvertAll(weighted, factor.Solve));
        double[] mix = Vectors.MultiplyTransposed(projection, record.ImageTerms().AsSpan(0, terms.SteadyCount));
        mix = Vectors.Product(mix, PowerLaw(UsualIndex));
        imageShares = Vectors.Scaled(mix, 1 / mix.Sum());
    }

    public PrimaryBeam Beam { get; }

    /// <summary>Null for a result without a beam.</summary>
    public static BeamCorrection? Of(CleanRecord record) =>
        record.State.Instrument.Beam is { } beam ? new BeamCorrection(record, beam) : null;

    /// <summary>Null also where the beam is below its limit, which a job is told of.</summary>
    public static BeamCorrection? At(CleanRecord record, double l, double m, Job? job = null)
    {
        BeamCorrection? correction = Of(record);
        if (correction?.Reaches(l, m) != false)
        {
            return correction;
        }

        job?.Warn(Invariant($"At {Angle.FromRadians(l)} east, {Angle.FromRadians(m)} north the primary beam is below ")
            + Invariant($"the -BeamLimit of {correction.Beam.Limit}, so the fluxes there are apparent ones."));
        return null;
    }

    /// <summary>The beam's value for fluxes that were not corrected: 1 if there is no beam.</summary>
    public static double Uncorrected(CleanRecord record) => record.State.Instrument.Beam is null ? 1 : double.NaN;

    public bool Reaches(double l, double m) => ImagePower(l, m) >= Beam.Limit;

    /// <summary>The beam as the restored image sees it.</summary>
    public double ImagePower(double l, double m) => Vectors.Dot(imageShares, PowersAt(l, m));

    /// <summary>
    /// The true index of a source with this ratio of its second term to its first, or NaN if it has none.
    /// </summary>
    public double IndexOf(double ratio, double l, double m) => IndexOf(ratio, PowersAt(l, m));

    /// <summary>The same, and the error that goes with that of the ratio.</summary>
    public (double Index, double Error) IndexOf(double ratio, double ratioError, double l, double m)
    {
        const double Nudge = 1e-3;
        double[] powers = PowersAt(l, m);
        double index = IndexOf(ratio, powers);
        return (index, ratioError * Nudge / Math.Abs(RatioOf(index + Nudge, powers) - RatioOf(index, powers)));
    }

    /// <summary><see cref="ImagePower"/> at each pixel, blank below the limit.</summary>
    public float[] Map(Job job)
    {
        ImageGeometry geometry = record.Geometry;
        double widthPixels = Beam.Pattern.WidthAt(channelsHz[^1]) / geometry.Cell.Radians;
        int step = (int)Math.Clamp(widthPixels / NodesPerWidth, 1, geometry.Width);
        double[][] nodes = Vectors.Zeros<double>(2 + (geometry.Height / step), 2 + (geometry.Width / step));
        job.For(nodes.Length, y =>
        {
            for (int x = 0; x < nodes[y].Length; x++)
            {
                nodes[y][x] = ImagePower(geometry.LOf(x * step), geometry.MOf(y * step));
            }
        });
        var map = new float[geometry.PixelCount];
        job.For(geometry.Height, y =>
        {
            double up = (double)(y % step) / step;
            double[] row = Vectors.Sum(Vectors.Scaled(nodes[y / step], 1 - up), up, nodes[(y / step) + 1]);
            for (int x = 0; x < geometry.Width; x++)
            {
                double power = double.Lerp(row[x / step], row[(x / step) + 1], (double)(x % step) / step);
                map[(y * geometry.Width) + x] = power >= Beam.Limit ? (float)power : float.NaN;
            }
        });
        return geometry.WithinHorizon(map);
    }

    private double[] PowersAt(double l, double m) => Array.ConvertAll(channelsHz, hz => Beam.MeanPower(l, m, hz));

    private double[] PowerLaw(double index) => Array.ConvertAll(logFrequencies, value => Math.Exp(index * value));

    private double RatioOf(double index, double[] powers)
    {
        double[] spectrum = Vectors.Product(PowerLaw(index), powers);
        return Vectors.Dot(projection[1], spectrum) / Vectors.Dot(projection[0], spectrum);
    }

    private double IndexOf(double ratio, double[] powers)
    {
        const double WidestIndex = 10;
        return double.IsFinite(ratio) && MathNet.Numerics.RootFinding.Brent.TryFindRoot(
            index => RatioOf(index, powers) - ratio, -WidestIndex, WidestIndex, 1e-7, 60, out double found)
            ? found
            : double.NaN;
    }
}
