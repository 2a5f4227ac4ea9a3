using MultiBeamClean.Model;

namespace MultiBeamClean.Simulation;

/// <summary>
/// A point, a Gaussian if it has a major axis, or a ring. East and north are the direction cosines l and m at the
/// middle of the track.
/// </summary>
/// <param name="FluxJy">The mean at mid-band, or the peak if the light curve is one of pulses.</param>
internal sealed record ScenarioSource(double EastArcsec, double NorthArcsec, double FluxJy)
{
    public LightCurveShape LightCurve { get; init; } = LightCurveShape.Constant;

    /// <summary>One curve for each of the scenario's days, in place of <see cref="LightCurve"/>.</summary>
    public IReadOnlyList<LightCurveShape>? DailyLightCurves { get; init; }

    /// <summary>One flux density for each of the scenario's days, in place of <see cref="FluxJy"/>.</summary>
    public IReadOnlyList<double>? DailyFluxesJy { get; init; }

    public (double Start, double End) SpectralIndex { get; init; }

    /// <summary>Full width at half maximum.</summary>
    public double MajorArcsec { get; init; }

    public double MinorArcsec { get; init; }

    /// <summary>Of the major axis, from north through east.</summary>
    public double AngleDeg { get; init; }

    /// <summary>That of a thin ring, which the Gaussian blurs.</summary>
    public double RingRadiusArcsec { get; init; }

    public double EastArcsecPerHour { get; init; }

    public double NorthArcsecPerHour { get; init; }

    private Shape Shape
    {
        get
        {
            var blur = Ellipse.Of(Radians(MajorArcsec), Radians(MinorArcsec), double.DegreesToRadians(AngleDeg));
            return RingRadiusArcsec > 0 ? new RingShape(Radians(RingRadiusArcsec), blur)
                : MajorArcsec > 0 ? new GaussianShape(blur)
                : Shape.Point;
        }
    }

    public double MidBandFluxJy(int dayIndex, double x) =>
        (DailyFluxesJy?[dayIndex] ?? FluxJy) * (DailyLightCurves?[dayIndex] ?? LightCurve).At(x);

    public double SpectralIndexAt(double x) => double.Lerp(SpectralIndex.Start, SpectralIndex.End, x);

    /// <summary>Whether it stays on the visible hemisphere for so long either side of the middle.</summary>
    public bool StaysOnSky(double hours) => ((double[])[-hours, hours]).All(end => 1 > Radians(
        double.Hypot(EastArcsec + (end * EastArcsecPerHour), NorthArcsec + (end * NorthArcsecPerHour))));

    /// <param name="times">The day and the x of the light curves at each of a survey's times.</param>
    /// <param name="logFrequencyRatios">ln(ν / ν_mid) for each of its channels.</param>
    public Emitter EmitterOn((int DayIndex, double X)[] times, double[] logFrequencyRatios)
    {
        void Fill(int time, int firstChannel, Span<float> fluxesJy)
        {
            (int dayIndex, double x) = times[time];
            (double fluxJy, double index) = (MidBandFluxJy(dayIndex, x), SpectralIndexAt(x));
            for (int channel = 0; channel < fluxesJy.Length; channel++)
            {
                double factor = index == 0 ? 1 : Math.Exp(index * logFrequencyRatios[firstChannel + channel]);
                fluxesJy[channel] = (float)(fluxJy * factor);
            }
        }

        return new Emitter(Radians(EastArcsec), Radians(NorthArcsec), Fill)
        {
            Shape = Shape,
            Motion = new Motion(Radians(EastArcsecPerHour), Radians(NorthArcsecPerHour)),
        };
    }

    private static double Radians(double arcsec) => arcsec * Angle.RadiansPerArcsec;
}
