using System.Numerics;
using MultiBeamClean.Model;

namespace MultiBeamClean.Tests.Measurement;

/// <summary>A source whose visibility is written out in double precision, with none of the product's kernels.</summary>
internal sealed record PlainSource(double L, double M, double FluxJy)
{
    private const int RingPoints = 96;

    /// <summary>The second moments of its Gaussian.</summary>
    public (double LL, double LM, double MM) Moments { get; init; }

    public double RingRadius { get; init; }

    public (double L, double M, double Growth) PerHour { get; init; }

    /// <summary>The coefficient of a term that changes with both time and frequency.</summary>
    public double SlopeJy { get; init; }

    /// <summary>The two terms of every source here.</summary>
    public static ModelFunctions FunctionsOn(VisibilitySet set)
    {
        (double[] times, double[] hz) = (set.Survey.TimesMjd, set.Survey.FrequenciesHz);
        return new ModelFunctions(
            [[.. times.Select(_ => 1.0)], [.. times.Select(OverTime)]],
            [[.. hz.Select(_ => 1.0)], [.. hz.Select(OverBand)]],
            [(0, 0), (1, 1)],
            [[1, 0], [0, 1]]);
    }

    public static double OverBand(double hz) => (hz / 3e8) - 0.5;

    public Component ToComponent(int pixel = -1)
    {
        var blur = new Ellipse(Moments.LL, Moments.LM, Moments.MM);
        return new Component(L, M, [FluxJy, SlopeJy])
        {
            Pixel = pixel,
            Shape = RingRadius > 0 ? new RingShape(RingRadius, blur)
                : blur.LL > 0 ? new GaussianShape(blur) : Shape.Point,
            Motion = new Motion(PerHour.L, PerHour.M, PerHour.Growth),
        };
    }

    public Complex At(Sample sample, VisibilitySet set)
    {
        double hours = 24 * (sample.TimeMjd - ((set.StartMjd + set.EndMjd) / 2)), size = 1 + (PerHour.Growth * hours);
        (double u, double v) = (size * sample.U, size * sample.V);
        double spread = (Moments.LL * u * u) + (2 * Moments.LM * u * v) + (Moments.MM * v * v);
        double ring = RingRadius == 0 ? 1 : Enumerable.Range(0, RingPoints).Select(step => Math.Tau * step / RingPoints)
            .Average(angle => Math.Cos(Math.Tau * RingRadius * ((u * Math.Sin(angle)) + (v * Math.Cos(angle)))));
        double fluxJy = FluxJy + (SlopeJy * OverTime(sample.TimeMjd) * OverBand(sample.FrequencyHz));
        double phase = DirectSum.Phase(sample, L + (PerHour.L * hours), M + (PerHour.M * hours));
        return Complex.FromPolarCoordinates(fluxJy * ring * Math.Exp(-2 * Math.PI * Math.PI * spread), phase);
    }

    private static double OverTime(double mjd) => Math.Cos(40 * (mjd - 60000));
}
