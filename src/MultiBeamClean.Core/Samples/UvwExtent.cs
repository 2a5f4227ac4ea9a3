namespace MultiBeamClean.Samples;

/// <summary>How far the samples that are imaged reach, in wavelengths.</summary>
internal readonly record struct UvwExtent(double MaxU, double MaxV, double MaxW)
{
    /// <summary>Along whichever axis reaches further, and so has the finest fringe.</summary>
    public double MaxUOrV => Math.Max(MaxU, MaxV);
}
