namespace MultiBeamClean.Visibilities;

/// <summary>Weighted means of samples as they are gathered.</summary>
internal readonly struct WeightedSums(int count)
{
    private readonly (double Real, double Imaginary, double Weight)[] sums = new (double, double, double)[count];

    public void Add(int index, ComplexFloat value, double weight)
    {
        ref var sum = ref sums[index];
        sum = (sum.Real + (weight * value.Real), sum.Imaginary + (weight * value.Imaginary), sum.Weight + weight);
    }

    public VisibilityBlock ToBlock(int layoutIndex, VisibilityRow[] rows) => new(
        layoutIndex,
        rows,
        Array.ConvertAll(sums, sum =>
            sum.Weight > 0
                ? new ComplexFloat((float)(sum.Real / sum.Weight), (float)(sum.Imaginary / sum.Weight))
                : default),
        Array.ConvertAll(sums, sum => (float)Math.Min(sum.Weight, float.MaxValue)));
}
