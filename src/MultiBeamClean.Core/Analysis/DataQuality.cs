namespace MultiBeamClean.Analysis;

/// <summary>What the rows of a listing of data quality stand for.</summary>
public enum QualityAxis
{
    Antenna,
    Baseline,
    Channel,
    Time,
}

/// <summary>The flags and the noise of one part of the data.</summary>
public abstract class DataQuality
{
    private protected DataQuality() { }

    /// <summary>The (row, channel) pairs, flagged or not.</summary>
    public long SampleCount => (long)Sums.Samples;

    public long FlaggedCount => (long)Sums.Flagged;

    /// <summary>Those of them that the clean flagged. Zero for a set of visibilities.</summary>
    public long NewlyFlaggedCount => (long)Sums.NewlyFlagged;

    public double FlaggedShare => Sums.Flagged / Sums.Samples;

    /// <summary>The weighted RMS of the real or imaginary part of one sample. NaN if it cannot be measured.</summary>
    public double NoiseJy => Math.Sqrt(Sums.Squares / Sums.Weight);

    internal QualitySums Sums { get; init; }
}

public sealed class AntennaQuality : DataQuality
{
    internal AntennaQuality(string antenna) => Antenna = antenna;

    public string Antenna { get; }

    public override string ToString() => Antenna;
}

public sealed class BaselineQuality : DataQuality
{
    internal BaselineQuality(string antenna1, string antenna2) => (Antenna1, Antenna2) = (antenna1, antenna2);

    public string Antenna1 { get; }

    public string Antenna2 { get; }

    /// <summary>The mean length of the usable rows in the uv plane. NaN if there are none.</summary>
    public double UvMetres => Sums.UvMetres / (Sums.Samples - Sums.Flagged);

    public override string ToString() => $"{Antenna1}-{Antenna2}";
}

public sealed class ChannelQuality : DataQuality
{
    internal ChannelQuality(int window, double frequencyHz) => (Window, FrequencyHz) = (window, frequencyHz);

    public int Window { get; }

    public double FrequencyHz { get; }

    public override string ToString() => Frequency.FromHz(FrequencyHz).ToString();
}

public sealed class TimeQuality : DataQuality
{
    internal TimeQuality(double mjd) => Mjd = mjd;

    /// <summary>UTC.</summary>
    public DateTime Time => Sky.Mjd.ToUtc(Mjd);

    public double Mjd { get; }

    public override string ToString() => Invariant($"{Time:yyyy-MM-dd HH:mm:ss}");
}

/// <param name="UvMetres">Summed over the usable samples.</param>
/// <param name="Squares">Σ weight × the square of one real part.</param>
internal readonly record struct QualitySums(
    double Samples, double Flagged, double NewlyFlagged, double UvMetres, double Squares, double Weight)
{
    public static QualitySums operator +(QualitySums a, QualitySums b) => new(
        a.Samples + b.Samples, a.Flagged + b.Flagged, a.NewlyFlagged + b.NewlyFlagged, a.UvMetres + b.UvMetres,
        a.Squares + b.Squares, a.Weight + b.Weight);
}
