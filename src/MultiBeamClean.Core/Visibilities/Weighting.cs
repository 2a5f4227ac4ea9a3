namespace MultiBeamClean.Visibilities;

public enum Weighting
{
    Natural,
    Uniform,
    Briggs,
}
