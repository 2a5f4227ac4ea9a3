namespace MultiBeamClean.Instrument;

/// <summary>The power response of an antenna, in its own frame and as a share of that on its axis.</summary>
internal abstract record BeamPattern
{
    protected const double RadiansPerArcmin = 60 * Angle.RadiansPerArcsec;

    private static readonly Dictionary<string, Func<double[], BeamPattern?>> Kinds = new()
    {
        [nameof(GaussianPattern)] = values => values is [> 0, > 0] ? new GaussianPattern(values[0], values[1]) : null,
        [nameof(CosinePattern)] = values => values is [> 0, > 0] ? new CosinePattern(values[0], values[1]) : null,
        [nameof(AiryPattern)] = values => values is [> 0, >= 0] ? new AiryPattern(values[0], values[1]) : null,
        [nameof(PolynomialPattern)] = PolynomialPattern.From,
        [nameof(CubePattern)] = CubePattern.From,
    };

    /// <summary>Saved results keep a pattern as its kind and its parameters.</summary>
    public string Kind => GetType().Name;

    /// <summary>A round pattern is the same however it is turned.</summary>
    public abstract bool IsRound { get; }

    /// <param name="side">The direction cosine that points east at a parallactic angle of zero.</param>
    /// <param name="up">The direction cosine towards the zenith.</param>
    public abstract double Power(double side, double up, double frequencyHz);

    public abstract double[] Parameters();

    /// <summary>Null if there is no such kind, or the parameters do not suit it.</summary>
    public static BeamPattern? Create(string kind, double[] parameters) =>
        Kinds.GetValueOrDefault(kind)?.Invoke(parameters);

    /// <summary>The full width at half power in direction cosines, across the direction of the zenith.</summary>
    public double WidthAt(double frequencyHz)
    {
        (double inside, double outside) = (0, 1e-7);
        double half = Power(0, 0, frequencyHz) / 2;
        bool IsInside(double radius) => Power(radius, 0, frequencyHz) + Power(-radius, 0, frequencyHz) > 2 * half;
        while (outside < 1 && IsInside(outside))
        {
            (inside, outside) = (outside, 1.5 * outside);
        }

        while (outside - inside > 1e-6 * outside)
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = IsInside(middle) ? (middle, outside) : (inside, middle);
        }

        return 2 * outside;
    }
}

/// <summary>A Gaussian whose width falls as 1/ν.</summary>
/// <param name="FwhmArcminAt1GHz">The width in azimuth.</param>
/// <param name="AxisRatio">The width in elevation over that in azimuth.</param>
internal sealed record GaussianPattern(double FwhmArcminAt1GHz, double AxisRatio = 1) : BeamPattern
{
    public override bool IsRound => AxisRatio == 1;

    public override double Power(double side, double up, double frequencyHz)
    {
        double scale = frequencyHz / (1e9 * FwhmArcminAt1GHz * RadiansPerArcmin);
        return double.Exp2(-4 * scale * scale * ((side * side) + (up * up / (AxisRatio * AxisRatio))));
    }

    public override double[] Parameters() => [FwhmArcminAt1GHz, AxisRatio];
}

/// <summary>That of an aperture with a cosine taper. Its widths are given as a Gaussian's are.</summary>
internal sealed record CosinePattern(double FwhmArcminAt1GHz, double AxisRatio) : BeamPattern
{
    // Puts half power at half the width.
    private const double Stretch = 1.18896;

    public override bool IsRound => AxisRatio == 1;

    public override double Power(double side, double up, double frequencyHz)
    {
        double scale = Stretch * frequencyHz / (1e9 * FwhmArcminAt1GHz * RadiansPerArcmin);
        double r = scale * double.Hypot(side, up / AxisRatio), below = 1 - (4 * r * r);
        double voltage = Math.Abs(below) < 1e-7 ? Math.PI / 4 : double.CosPi(r) / below;
        return voltage * voltage;
    }

    public override double[] Parameters() => [FwhmArcminAt1GHz, AxisRatio];
}

/// <summary>That of an evenly lit dish with a round blockage at its centre.</summary>
internal sealed record AiryPattern(double DiameterMetres, double BlockageMetres = 0) : BeamPattern
{
    public override bool IsRound => true;

    public override double Power(double side, double up, double frequencyHz)
    {
        double wavelengths = DiameterMetres * frequencyHz / VisibilityBlock.SpeedOfLightMetresPerSecond;
        (double x, double share) = (Math.PI * wavelengths * double.Hypot(side, up), BlockageMetres / DiameterMetres);
        double voltage = (Jinc(x) - (share * share * Jinc(share * x))) / (1 - (share * share));
        return voltage * voltage;
    }

    public override double[] Parameters() => [DiameterMetres, BlockageMetres];

    // 2 J₁(x) / x, good to 1e-6. Math.NET's takes microseconds, as it works in complex numbers.
    private static double Jinc(double x)
    {
        if (x > 16)
        {
            (double sin, double cos) = Math.SinCos(x - (0.75 * Math.PI));
            return 2 / x * Math.Sqrt(2 / (Math.PI * x)) * (((1 + (15 / (128 * x * x))) * cos) - (3 / (8 * x) * sin));
        }

        double sum = 1;
        for (double term = 1, order = 1; Math.Abs(term) > 1e-10; order++)
        {
            sum += term *= -x * x / (4 * order * (order + 1));
        }

        return sum;
    }
}
