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

    /// <summary>In pc/cm³. Unless it is zero, times are those of arrival in the highest channel.</summary>
    public double DispersionMeasure { get; internal init; }

    /// <summary>The times at the solar system's barycentre, in TDB. NaN outside the years 1972 to 2050.</summary>
    public IReadOnlyList<double> TimesMjdTdb => field ??= TimesMjd
        .Select(mjd => Barycentre.Covers(mjd) ? Barycentre.ArrivalMjd(mjd, Direction, Metadata.Frame) : double.NaN)
        .ToReadOnly();

    /// <summary>Null without a primary beam.</summary>
    internal float[]? Powers { get; init; }

    /// <summary>[channel × times + time].</summary>
    internal float[] FluxJy { get; }

    internal float[] ErrorJy { get; }

    public float GetFlux(int time, int channel) => FluxJy[IndexOf(time, channel)];

    public float GetError(int time, int channel) => ErrorJy[IndexOf(time, channel)];

    /// <summary>The power by which the flux was divided: 1 without a beam, and NaN below its limit.</summary>
    public float GetPrimaryBeam(int time, int channel) => Powers?[IndexOf(time, channel)] ?? 1;

    public override string ToString() => Invariant($"{TimesMjd.Count} times x {FrequenciesHz.Count} channels at {Direction}");

    private int IndexOf(int time, int channel) =>
        (uint)time < (uint)TimesMjd.Count && (uint)channel < (uint)FrequenciesHz.Count
            ? (channel * TimesMjd.Count) + time
            : throw new MultiBeamCleanException("OutsideSpectrum", Invariant($"Cell ({time}, {channel}) is outside the {this}. Both count from 0."));
}
