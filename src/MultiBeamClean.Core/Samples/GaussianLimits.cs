namespace MultiBeamClean.Samples;

/// <summary>The widths that a taper or a restoring beam may have on an image.</summary>
internal static class GaussianLimits
{
    // The limits are shown rounded, and what is shown must be taken.
    private const double Slack = 1e-3;

    /// <param name="widestRadians">A further limit, besides the image's width.</param>
    public static RestoringBeam? Require(
        RestoringBeam? shape, string parameter, ImageGeometry geometry, double widestRadians = double.PositiveInfinity)
    {
        double least = geometry.Cell.Radians, image = least * Math.Min(geometry.Width, geometry.Height);
        double most = Math.Min(image, widestRadians);
        string? fault = shape is null ? null
            : !(shape.Minor.Radians >= (1 - Slack) * least) ? "is smaller than a pixel of"
            : !(shape.Major.Radians <= (1 + Slack) * image) ? "is larger than"
            : shape.Major.Radians > (1 + Slack) * most ? "would leave no weight even on the shortest baseline for"
            : null;
        return fault is null ? shape : throw new MultiBeamCleanException(
            "InvalidArgument",
            $"A {parameter} of {shape} {fault} the image of {geometry}. "
                + $"Give widths from {geometry.Cell} to {Angle.FromRadians(most)}.");
    }
}
