namespace MultiBeamClean.Plots;

/// <summary>How values map to colours.</summary>
public enum Stretch
{
    /// <summary>Linear through the noise and logarithmic above it, so that faint structure shows beside bright sources.</summary>
    Asinh,
    Linear,
    Sqrt,
    Log,
}

internal enum PlotFormat
{
    Png,
    Svg,
    Pdf,
}

/// <summary>What the axes of an image show.</summary>
public enum SkyAxes
{
    /// <summary>East and north of the centre.</summary>
    Offset,
    RaDec,
}

/// <summary>One of several things in a plot. Without a label it is named from what it is.</summary>
internal sealed record Labelled<T>(string? Label, T Value);

/// <summary>What the user said about a plot. Null means left open.</summary>
internal sealed record PlotOptions
{
    public PlotFormat Format { get; init; }

    public string? Title { get; init; }

    /// <summary>A line under the title.</summary>
    public string? Caption { get; init; }

    public SkyAxes Axes { get; init; }

    public int? Width { get; init; }

    public int? Height { get; init; }

    /// <summary>The ends of the colour scale, or of a curve's vertical axis.</summary>
    public double? Minimum { get; init; }

    public double? Maximum { get; init; }

    public Stretch? Stretch { get; init; }

    /// <summary>That of a close view.</summary>
    public SkyPosition? Centre { get; init; }

    /// <summary>Half the side of the square to show.</summary>
    public Angle? Radius { get; init; }

    /// <summary>Null draws none, and an empty list chooses the levels.</summary>
    public IReadOnlyList<double>? ContourLevels { get; init; }

    /// <summary>Positions to ring and label on an image.</summary>
    public IReadOnlyList<SkyPosition> Marks { get; init; } = [];

    /// <summary>Draws at twice the resolution on a clear background, in a grey that shows on light and dark pages.</summary>
    public bool ForWebPage { get; init; }

    /// <summary>The user's limits where they are given, and the data's own elsewhere.</summary>
    public (double Low, double High) Limits(double low, double high)
    {
        if (Minimum >= Maximum)
        {
            throw new MultiBeamCleanException("InvalidArgument", Invariant($"-Minimum ({Minimum}) must be below -Maximum ({Maximum})."));
        }

        (low, high) = (Minimum ?? low, Maximum ?? high);
        if (high - low > 1e-7 * Math.Abs(high))
        {
            return (low, high);
        }

        static double Room(double value) => value == 0 ? 1 : Math.Abs(value) / 10;
        return Minimum is not null ? (low, low + Room(low)) : Maximum is not null ? (high - Room(high), high) : (low - Room(low), high + Room(high));
    }
}
