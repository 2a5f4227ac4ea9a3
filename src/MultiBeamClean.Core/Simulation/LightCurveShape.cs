namespace MultiBeamClean.Simulation;

/// <summary>How a source varies as x runs from 0 to 1 over the hour-angle range.</summary>
internal sealed class LightCurveShape
{
    private const int MeanSteps = 1 << 14;

    private readonly Func<double, double> curve;

    private LightCurveShape(Func<double, double> curve, double? divisor = null)
    {
        this.curve = curve;
        Divisor = divisor ?? Enumerable.Range(0, MeanSteps).Average(step => curve((step + 0.5) / MeanSteps));
    }

    public static LightCurveShape Constant { get; } = new(_ => 1, 1);

    /// <summary>The mean of the curve, or 1 for a curve that is scaled by its peak.</summary>
    public double Divisor { get; }

    public bool IsPulsed { get; private init; }

    public static LightCurveShape Rise(double magnitudes, double centre, double width)
    {
        double Step(double x) => 1 / (1 + Math.Exp(-(x - centre) / width));
        return new(x => 1 + ((Math.Pow(10, 0.4 * magnitudes) - 1) * (Step(x) - Step(0)) / (Step(1) - Step(0))));
    }

    public static LightCurveShape Flare(double height, double centre, double width) => new(x => 1 + (height * Math.Exp(-0.5 * Math.Pow((x - centre) / width, 2))));

    public static LightCurveShape Sine(double depth, double cycles, double phase) => new(x => 1 + (depth * Math.Sin(Math.Tau * ((cycles * x) + phase))));

    public static LightCurveShape Decay(double scale) => new(x => Math.Exp(-x / scale));

    /// <summary>A flat-bottomed dip whose full length is <paramref name="width"/>.</summary>
    public static LightCurveShape Eclipse(double depth, double centre, double width) => new(x => Math.Abs(x - centre) < width / 2 ? 1 - depth : 1);

    public static LightCurveShape ZeroMeanSine(double cycles, double phase) => new(x => Math.Sin(Math.Tau * ((cycles * x) + phase)), 1);

    /// <summary>1 for <paramref name="width"/> after the start and after each period, and 0 otherwise.</summary>
    public static LightCurveShape Pulses(double start, double width, double period = double.PositiveInfinity) =>
        new(x => x >= start && (x - start) % period < width ? 1 : 0, 1) { IsPulsed = true };

    /// <summary>The factor on the source's flux density.</summary>
    public double At(double x) => curve(x) / Divisor;
}
