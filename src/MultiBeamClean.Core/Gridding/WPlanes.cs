namespace MultiBeamClean.Gridding;

/// <summary>
/// The w-term as a short sum, exp(−2πi w (n − 1)) ≈ Σ weight_k(w) · screen_k(n − 1), with real screens. Each plane k
/// is gridded like one more term and transforms to a real image.
/// </summary>
internal abstract unsafe class WPlanes
{
    /// <summary>The most planes in one call of <see cref="FillWeights"/>.</summary>
    public const int MostAtOnce = 24;

    private const int MostPlanes = 100_000;

    public abstract int Count { get; }

    /// <summary>Samples with a greater |w| than was planned for are left out.</summary>
    public double GreatestW { get; private set; } = double.PositiveInfinity;

    /// <summary>The cheapest way that is accurate enough.</summary>
    public static WPlanes Plan(GridLayout layout, double maxWWavelengths, double accuracy)
    {
        // The depth of the field is 1 − n at the image's corner.
        double depth = -SkyDirection.NMinusOne(layout.Geometry.LOf(0), layout.Geometry.MOf(0));
        WPlanes planes = WChirp.TryPlan(layout, maxWWavelengths, depth, accuracy)
            ?? WSeries.TryPlan(maxWWavelengths, depth, accuracy)
            ?? (WPlanes)new WStack(maxWWavelengths, depth, accuracy);
        planes.GreatestW = maxWWavelengths * (1 + 1e-9);
        return planes.Count is > 0 and <= MostPlanes ? planes : throw new MultiBeamCleanException(
            "FieldTooWide",
            Invariant($"With w up to {maxWWavelengths:G3} wavelengths, this field needs over {MostPlanes:N0} w-planes. Use a smaller -Size or -Cell, or check the file's w coordinates."));
    }

    /// <summary>The planes in which samples with |w| in this range have weight.</summary>
    public abstract (int First, int End) PlanesOf(double leastW, double greatestW);

    /// <summary>The range of |w| that has weight in these planes.</summary>
    public abstract (double Least, double Greatest) ReachOf(int firstPlane, int planeCount);

    /// <summary>Writes, for each sample, <see cref="MostAtOnce"/> slots of real parts and then as many of imaginary parts.</summary>
    public abstract void FillWeights(double* wWavelengths, int sampleCount, int firstPlane, int planeCount, float* weights);

    /// <summary>A plane's screen is an envelope times the cosine or the sine of a multiple of one phase.</summary>
    public abstract (int Multiple, bool IsSine) HarmonicOf(int plane);

    /// <summary>That phase and that envelope.</summary>
    public abstract (double Turns, double Envelope) ScreenAt(double oneLessN);
}
