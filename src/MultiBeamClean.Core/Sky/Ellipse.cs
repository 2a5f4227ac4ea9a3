namespace MultiBeamClean.Sky;

/// <summary>The second moments of a Gaussian on the sky, in square radians. Convolution adds them.</summary>
internal readonly record struct Ellipse(double LL, double LM, double MM)
{
    /// <summary>The full width at half maximum of a Gaussian whose sigma is 1.</summary>
    public const double WidthPerSigma = 2.3548200450309493;

    public double Determinant => (LL * MM) - (LM * LM);

    /// <summary>The full width at half maximum along the major axis, in radians.</summary>
    public double Major => WidthPerSigma * Math.Sqrt(Math.Max(0, Mean + Spread));

    public double Minor => WidthPerSigma * Math.Sqrt(Math.Max(0, Mean - Spread));

    /// <summary>Of the major axis, in radians from north through east.</summary>
    public double PositionAngle => Math.Atan2(2 * LM, MM - LL) / 2;

    private double Mean => (LL + MM) / 2;

    private double Spread => double.Hypot((LL - MM) / 2, LM);

    public static Ellipse operator +(Ellipse a, Ellipse b) => new(a.LL + b.LL, a.LM + b.LM, a.MM + b.MM);

    public static Ellipse operator *(double scale, Ellipse a) => new(scale * a.LL, scale * a.LM, scale * a.MM);

    /// <summary>From full widths at half maximum and a position angle, all in radians.</summary>
    public static Ellipse Of(double major, double minor, double positionAngle = 0)
    {
        (double sin, double cos) = Math.SinCos(positionAngle);
        (double along, double across) = (Math.Pow(major / WidthPerSigma, 2), Math.Pow(minor / WidthPerSigma, 2));
        return new(
            (along * sin * sin) + (across * cos * cos),
            (along - across) * sin * cos,
            (along * cos * cos) + (across * sin * sin));
    }

    public static Ellipse Of(RestoringBeam beam) =>
        Of(beam.Major.Radians, beam.Minor.Radians, beam.PositionAngle.Radians);

    /// <summary>The nearest ellipse that has no negative variance.</summary>
    public Ellipse Clipped() => Of(Major, Minor, PositionAngle);

    /// <summary>The Gaussian at an offset from its centre, where it is 1.</summary>
    public double ValueAt(double l, double m) =>
        Math.Exp(-((MM * l * l) - (2 * LM * l * m) + (LL * m * m)) / (2 * Determinant));
}
