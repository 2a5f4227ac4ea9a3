namespace MultiBeamClean.Beams;

public enum Formulation
{
    /// <summary>Least squares on the visibilities.</summary>
    Visibility,

    /// <summary>Least squares on the dirty image: the Sault-Wieringa algorithm.</summary>
    Image,
}

/// <summary>How a beam set is made from visibilities.</summary>
internal sealed record ImagingSettings(int Size, Angle Cell, Weighting Weighting, double Robust = 0, Formulation Formulation = Formulation.Visibility, double Accuracy = ImagingSettings.DefaultAccuracy)
{
    public const double DefaultAccuracy = 1e-5;

    /// <summary>The Gaussian on the sky whose transform multiplies the imaging weights.</summary>
    public RestoringBeam? Taper { get; init; }

    public string WeightingName =>
        (Weighting == Weighting.Briggs ? Invariant($"Briggs {Robust}") : Weighting.ToString())
        + (Taper is null ? "" : $", tapered to {Taper}");

    /// <summary>Four pixels to the finest fringe.</summary>
    public static Angle DefaultCell(VisibilitySet set) => set.MaxUvWavelengths > 0
        ? Angle.FromRadians(0.25 / set.MaxUvWavelengths).Rounded()
        : throw new MultiBeamCleanException("NoUvCoverage", $"{string.Join(", ", set.Origins)}: every baseline has u = v = 0, so no image can be made. Recompute the file's uvw coordinates.");

    /// <summary>
    /// Twice the largest scale that the shortest baseline sees, or more if the channels are narrow enough not to smear
    /// it and the antennas many enough to image it; a power of two from 256 to 2048. Where the dishes' size is
    /// known, it is no more than twice their primary beam.
    /// </summary>
    public static int DefaultSize(VisibilitySet set, Angle cell)
    {
        double resolutionPixels = 1 / (set.MaxUvWavelengths * cell.Radians);
        double channelWidthHz = set.Observation.Layouts.SelectMany(layout => layout.WidthsHz).Max(Math.Abs);
        double fieldPixels = resolutionPixels * Math.Min(4 * set.MidFrequencyHz / channelWidthHz, 12.0 * set.Antennas.Count);
        double largestScalePixels = Math.Min(2 / (set.MinUvWavelengths * cell.Radians), 1.5 * fieldPixels);
        double pixels = Math.Min(Math.Max(largestScalePixels, fieldPixels), 1 / cell.Radians);
        int size = 1 << (int)Math.Round(Math.Log2(Math.Clamp(double.IsNaN(pixels) ? 0 : pixels, 256, 2048)) + 0.25);

        // An evenly lit dish has a beam of 1.03 wavelengths over its diameter, and a real one a little more.
        double beamPixels = 1.03 * VisibilityBlock.SpeedOfLightMetresPerSecond
            / (set.MidFrequencyHz * set.Observation.DishDiameterMetres * cell.Radians);
        return 2 * beamPixels < size ? Math.Max(16, (int)(2 * beamPixels) / 8 * 8) : size;
    }
}
