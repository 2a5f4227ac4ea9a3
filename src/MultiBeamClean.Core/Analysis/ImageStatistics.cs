using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>The statistics of a region of an image, in the image's <see cref="Unit"/>. Blank pixels are left out.</summary>
public sealed class ImageStatistics
{
    private ImageStatistics() { }

    /// <summary>About zero, not about the mean.</summary>
    public double Rms { get; private init; }

    /// <summary>The Gaussian sigma with the same median absolute deviation, which sources hardly change.</summary>
    public double RobustSigma { get; private init; }

    public double Mean { get; private init; }

    public double Peak { get; private init; }

    public double PeakEastArcsec { get; private init; }

    public double PeakNorthArcsec { get; private init; }

    public double Minimum { get; private init; }

    /// <summary>The peak of the whole image over the RMS of the region.</summary>
    public double DynamicRange { get; private init; }

    /// <summary>Integrated over the region, in Jy. NaN if the unit is no brightness, or is per beam and the beam is not known.</summary>
    public double Flux { get; private init; }

    public int PixelCount { get; private init; }

    public string Unit { get; private init; } = "";

    public override string ToString() => Invariant($"RMS {Rms:G4}, peak {Peak:G4} {Unit}");

    internal static ImageStatistics Of(SkyImage image, ImageRegion region, Job job)
    {
        bool[] selected = region.Select(image, job);
        float[] pixels = image.Pixels, values = new float[selected.AsSpan().Count(true)];
        double sum = 0, sumOfSquares = 0;
        float minimum = float.PositiveInfinity, imagePeak = float.NegativeInfinity;
        int peakAt = Array.IndexOf(selected, true);
        for (int at = 0, count = 0; at < pixels.Length; at++)
        {
            float value = pixels[at];
            imagePeak = value > imagePeak && float.IsFinite(value) ? value : imagePeak;
            if (selected[at])
            {
                values[count++] = value;
                sum += value;
                sumOfSquares += (double)value * value;
                minimum = float.MinNative(minimum, value);
                peakAt = value > pixels[peakAt] ? at : peakAt;
            }
        }

        double excessJy = RestoredParts.Of(image) is { } record ? ResidualFlux.ExcessJy(record, selected) : 0;
        double rms = Math.Sqrt(sumOfSquares / values.Length);
        return new ImageStatistics
        {
            Rms = rms,
            RobustSigma = Statistics.RobustSigma(values),
            Mean = sum / values.Length,
            Peak = pixels[peakAt],
            PeakEastArcsec = Math.Round(image.Geometry.LOf(peakAt % image.Width) / Angle.RadiansPerArcsec, 13),
            PeakNorthArcsec = Math.Round(image.Geometry.MOf(peakAt / image.Width) / Angle.RadiansPerArcsec, 13),
            Minimum = minimum,
            DynamicRange = imagePeak / rms,
            Flux = (sum * JyPerPixelValue(image)) - excessJy,
            PixelCount = values.Length,
            Unit = image.Unit,
        };
    }

    private static double JyPerPixelValue(SkyImage image)
    {
        double beamsPerPixel = image.Cell.Radians * image.Cell.Radians / (image.Beam?.AreaSteradians ?? double.NaN);
        return image.Unit.Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant() switch
        {
            "JY/BEAM" or "JYBEAM-1" => beamsPerPixel,
            "JY/PIXEL" or "JY/PIX" or "JYPIXEL-1" => 1,
            "MJY/BEAM" or "MJYBEAM-1" => beamsPerPixel / 1000,
            _ => double.NaN,
        };
    }
}
