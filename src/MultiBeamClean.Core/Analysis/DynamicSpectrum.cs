namespace MultiBeamClean.Analysis;

/// <summary>The flux density at one position over time and frequency. Cells without data are NaN.</summary>
public sealed class DynamicSpectrum
{
    internal DynamicSpectrum(double[] timesMjd, double[] frequenciesHz, float[] fluxJy, float[] errorJy, SkyDirection direction, ImageMetadata metadata)
    {
        (TimesMjd, FrequenciesHz) = (timesMjd.AsReadOnly(), frequenciesHz.AsReadOnly());
        (FluxJy, ErrorJy, Direction, Metadata) = (fluxJy, errorJy, direction, metadata);
    }

    /// <summary>Ascending, and not always evenly spaced.</summary>
    public IReadOnlyList<double> TimesMjd { get; }

    /// <summary>Ascending, and not always evenly spaced.</summary>
    public IReadOnlyList<double> FrequenciesHz { get; }

    public SkyDirection Direction { get; }

    public ImageMetadata Metadata { get; }

    /// <summary>[channel × times + time].</summary>
    internal float[] FluxJy { get; }

    internal float[] ErrorJy { get; }

    public float GetFlux(int time, int channel) => FluxJy[IndexOf(time, channel)];

    public float GetError(int time, int channel) => ErrorJy[IndexOf(time, channel)];

    public override string ToString() => Invariant($"{TimesMjd.Count} times x {FrequenciesHz.Count} channels at {Direction}");

    private int IndexOf(int time, int channel) =>
        (uint)time < (uint)TimesMjd.Count && (uint)channel < (uint)FrequenciesHz.Count
            ? (channel * TimesMjd.Count) + time
            : throw new MultiBeamCleanException("OutsideSpectrum", Invariant($"Cell ({time}, {channel}) is outside the {this}. Both count from 0."));
}
