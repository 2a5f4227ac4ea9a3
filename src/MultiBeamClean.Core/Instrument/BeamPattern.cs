namespace MultiBeamClean.Instrument;

/// <summary>The power response of an antenna, in its own frame and as a share of that on its axis.</summary>
internal abstract record BeamPattern
{
    protected const double RadiansPerArcmin = 60 * Angle.RadiansPerArcsec;

    /// <summary>A round pattern is the same however it is turned.</summary>
    public abstract bool IsRound { get; }

    /// <param name="side">The direction cosine that points east at a parallactic angle of zero.</param>
    /// <param name="up">The direction cosine towards the zenith.</param>
    public abstract double Power(double side, double up, double frequencyHz);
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
}
