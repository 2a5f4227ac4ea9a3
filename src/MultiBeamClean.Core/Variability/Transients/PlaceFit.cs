using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability.Transients;

/// <summary>The position of a source, by Gauss-Newton steps on the samples of its pulses.</summary>
internal sealed class PlaceFit
{
    private const int MostSteps = 8;

    // In radians of phase on the RMS baseline: the longest step that stays on the peak, and one that no longer matters.
    private const double LongestStep = 0.5, SettledStep = 1e-3;

    private readonly double real, slopeL, slopeM, weight, uu, uv, vv;

    /// <param name="againstRest">Takes off what is there at other times, which needs a pass through them all.</param>
    public PlaceFit(SnapshotStore store, SourceCurve curve, Pulses pulses, Place place, bool againstRest = false)
    {
        Place = place;
        HashSet<int> lit = [.. pulses.Integrations];
        double[][] sums = Vectors.Zeros<double>(store.Axes.Count, 7);
        double[] shares = [.. Enumerable.Range(0, store.Axes.BandCount)
            .Select(band => againstRest ? curve.ShareIn(band, pulses) : 0)];
        store.ForEach(
            (time, bands) =>
            {
                for (int band = pulses.Bands.First; band < pulses.Bands.End; band++)
                {
                    double template = (lit.Contains(time) ? 1 : 0) - shares[band];
                    double[] own = Sums(bands[band], place);

                    // The first three are linear in the template, and the weights go as its square.
                    TensorPrimitives.Multiply(own.AsSpan(3), template, own.AsSpan(3));
                    Vectors.AddScaled(sums[time], curve.Scales[band][time] * template, own);
                }
            },
            againstRest ? null : lit.Contains);
        double[] total = sums.Aggregate((sum, next) => Vectors.Sum(sum, 1, next));
        (real, slopeL, slopeM, weight) = (total[0], total[1], total[2], total[3]);
        (uu, uv, vv) = (total[4] / weight, total[5] / weight, total[6] / weight);
    }

    public Place Place { get; }

    /// <summary>The mean flux at the place during the pulses.</summary>
    public double FluxJy => real / weight;

    // Baselines that all lie along one line leave one direction free, which must not make a step infinite.
    private double Determinant => (uu * vv) - (uv * uv) + (1e-9 * (uu + vv) * (uu + vv));

    /// <summary>Climbs from a place to the top of its peak.</summary>
    public static PlaceFit Refine(
        SnapshotStore store, SourceCurve curve, Pulses pulses, Place start, bool againstRest = false)
    {
        var fit = new PlaceFit(store, curve, pulses, start, againstRest);
        for (int step = 0; step < MostSteps; step++)
        {
            double scale = 1 / (Math.Tau * fit.real * fit.Determinant);
            double l = scale * ((fit.vv * fit.slopeL) - (fit.uv * fit.slopeM));
            double m = scale * ((fit.uu * fit.slopeM) - (fit.uv * fit.slopeL));
            double radians = Math.Tau * Math.Sqrt((fit.uu * l * l) + (2 * fit.uv * l * m) + (fit.vv * m * m));
            double share = Math.Min(1, LongestStep / radians);
            var place = new Place(fit.Place.L + (share * l), fit.Place.M + (share * m));
            PlaceFit next =
                radians > SettledStep && place.IsOnSky ? new(store, curve, pulses, place, againstRest) : fit;
            if (!(next.real / fit.real > 1))
            {
                break;
            }

            fit = next;
        }

        return fit;
    }

    /// <summary>One-sigma errors in radians, for a source of this signal-to-noise ratio.</summary>
    public (double L, double M) Errors(double sigmas) =>
        (Math.Sqrt(vv / Determinant) / (Math.Tau * sigmas), Math.Sqrt(uu / Determinant) / (Math.Tau * sigmas));

    [MethodImpl(Hot)]
    private static double[] Sums(Snapshot band, Place place)
    {
        (float tiltL, float tiltM) =
            ((float)(-place.L / (1 + place.NMinusOne)), (float)(-place.M / (1 + place.NMinusOne)));
        Floats real = default, slopeL = default, slopeM = default, total = default;
        Floats uu = default, uv = default, vv = default;
        for (int at = 0; at < band.Count; at += Lanes)
        {
            (Floats along, Floats across) = band.Turned(at, place);
            Floats w = Vector256.Create(band.W, at), weight = Vector256.Create(band.Weights, at);
            Floats u = Fma(w, Splat(tiltL), Vector256.Create(band.U, at));
            Floats v = Fma(w, Splat(tiltM), Vector256.Create(band.V, at));
            (real, slopeL, slopeM, total) =
                (real + along, Fma(across, u, slopeL), Fma(across, v, slopeM), total + weight);
            (uu, uv, vv) = (Fma(weight * u, u, uu), Fma(weight * u, v, uv), Fma(weight * v, v, vv));
        }

        return Array.ConvertAll([real, slopeL, slopeM, total, uu, uv, vv], sum => (double)Vector256.Sum(sum));
    }
}
