namespace MultiBeamClean.Results;

/// <summary>What a result knows of its data's noise and weights, for error bars that need no visibilities.</summary>
internal sealed record ErrorSummary
{
    /// <summary>The image's noise if all samples are independent, in Jy/beam.</summary>
    public double WhiteJy { get; init; } = double.NaN;

    public double ThermalJy { get; init; } = double.NaN;

    /// <summary>Of one part of a visibility whose weight, as the noise model gives it, is 1.</summary>
    public double WhiteVariance { get; init; } = double.NaN;

    /// <summary>
    /// How far errors that last raise that variance, in means of 1, 2, 4 ... integrations. Empty if none do.
    /// </summary>
    public double[] Inflations { get; init; } = [];

    /// <summary>Each time's share of the imaging weight.</summary>
    public double[] TimeShares { get; init; } = [];

    /// <summary>The share of the natural weight in each of the basis's channels.</summary>
    public double[] ChannelShares { get; init; } = [];

    public double InflationOver(double integrations) =>
        Inflations.Length == 0
            ? 1
            : Inflations[(int)Math.Clamp(Math.Round(Math.Log2(integrations)), 0, Inflations.Length - 1)];
}
