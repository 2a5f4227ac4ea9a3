using System.Runtime.CompilerServices;

namespace MultiBeamClean.Visibilities;

/// <summary>One baseline at one time. u, v and w have the sign that UVFITS and Measurement Sets store.</summary>
/// <param name="Scan">The file's scan number, or 0 if it has none.</param>
/// <param name="IntegrationSeconds">0 if the file does not say.</param>
internal readonly record struct VisibilityRow(
    double UMetres, double VMetres, double WMetres, double TimeMjd, int Antenna1, int Antenna2, int Scan,
    float IntegrationSeconds)
{
    /// <summary>How far the file's own stamp lies after the time of the integration.</summary>
    public double StampOffsetDays { get; init; }

    public double StampMjd => TimeMjd + StampOffsetDays;
}

/// <summary>A single-precision complex number.</summary>
internal record struct ComplexFloat(float Real, float Imaginary);

/// <summary>
/// Cross-correlation rows that share a channel layout. Samples run [row × channels + channel]. A flagged sample has
/// weight 0 and value 0; every other is finite with a positive weight. A block is never changed once it is handed out.
/// </summary>
internal sealed record VisibilityBlock(int LayoutIndex, VisibilityRow[] Rows, ComplexFloat[] Values, float[] Weights)
{
    /// <summary>Sources aim at this many samples in a block (and at least one row).</summary>
    public const int TargetSampleCount = 1 << 17;

    public const double SpeedOfLightMetresPerSecond = 299_792_458;

    /// <summary>Samples that were flagged because their value, weight or coordinates were NaN or infinite.</summary>
    public int NonFiniteCount { get; init; }

    /// <summary>Autocorrelation rows that were left out.</summary>
    public int AutocorrelationCount { get; init; }

    public long SizeBytes => ((long)Rows.Length * Unsafe.SizeOf<VisibilityRow>()) + (Values.Length * 12L);
}
