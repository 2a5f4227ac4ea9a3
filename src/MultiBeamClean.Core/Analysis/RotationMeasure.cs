namespace MultiBeamClean.Analysis;

/// <summary>The peak of a source's Faraday spectrum over some time. Errors are one sigma.</summary>
public sealed class RotationMeasure
{
    internal RotationMeasure() { }

    /// <summary>The mean of the times that were averaged, in UTC.</summary>
    public double Mjd { get; internal init; }

    public DateTime Time => Sky.Mjd.ToUtc(Mjd);

    public double RadiansPerSquareMetre { get; internal init; }

    public double ErrorRadiansPerSquareMetre { get; internal init; }

    /// <summary>Corrected for the bias that noise gives an amplitude.</summary>
    public double PolarisedFluxJy { get; internal init; }

    public double PolarisedFluxErrorJy { get; internal init; }

    /// <summary>Of the electric vector at zero wavelength, from north through east, between −90 and 90.</summary>
    public double AngleDegrees { get; internal init; }

    public double AngleErrorDegrees { get; internal init; }

    /// <summary>The height of the peak over the noise. The errors mean little below about 6.</summary>
    public double SignalToNoise { get; internal init; }

    /// <summary>The chance that noise would give such a peak at any depth that was searched.</summary>
    public double FalseAlarmProbability { get; internal init; }

    /// <summary>The full width at half maximum of the peak that a thin screen gives.</summary>
    public double ResolutionRadiansPerSquareMetre { get; internal init; }

    /// <summary>The depths of <see cref="FaradaySpectrumJy"/>, in rad/m².</summary>
    public IReadOnlyList<double> FaradayDepths { get; internal init; } = [];

    /// <summary>The polarised flux density at each depth, with the sidelobes of the band.</summary>
    public IReadOnlyList<double> FaradaySpectrumJy { get; internal init; } = [];

    public override string ToString() =>
        Invariant($"{RadiansPerSquareMetre:G5} +/- {ErrorRadiansPerSquareMetre:G2} rad/m2");
}
