namespace MultiBeamClean.Samples;

/// <summary>How far the samples that are imaged reach, in wavelengths.</summary>
internal readonly record struct UvwExtent(double MaxU, double MaxV, double MaxW);
