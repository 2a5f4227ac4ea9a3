namespace MultiBeamClean.Sky;

internal enum RegionShape
{
    /// <summary>One point, and no size.</summary>
    Point,

    /// <summary>A centre, and the half-widths along x and y before it is turned.</summary>
    Ellipse,

    /// <summary>A centre, and the half-widths along x and y before it is turned.</summary>
    Rectangle,

    /// <summary>A centre, and the inner and outer radius.</summary>
    Annulus,

    /// <summary>Two opposite corners of a box along the image's axes.</summary>
    Corners,

    Polygon,
}

/// <summary>A longitude and latitude in degrees; or, with no frame, pixels counted from 0.</summary>
internal readonly record struct RegionPoint(double X, double Y, string? Frame);

/// <summary>In degrees or in pixels.</summary>
internal readonly record struct RegionSize(double Value, bool IsPixels);

/// <summary>A shape as a viewer drew it.</summary>
/// <param name="TurnDegrees">Anticlockwise, with north up and east to the left.</param>
internal sealed record SkyRegion(RegionShape Shape, RegionPoint[] Points, RegionSize[] Sizes, double TurnDegrees = 0)
{
    public bool IsExcluded { get; init; }

    public string? Name { get; init; }
}
