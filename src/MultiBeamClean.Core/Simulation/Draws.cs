using System.Numerics;

namespace MultiBeamClean.Simulation;

/// <summary>
/// Random numbers as a hash of a seed and an index, so that no generator state ties them to an order of reading.
/// </summary>
internal readonly struct Draws(long seed)
{
    private const double Range = 1L << 32;

    private readonly ulong key = Mix((ulong)seed);

    /// <summary>Another family of numbers, independent of this one and of its other branches.</summary>
    public Draws Branch(long branch) => new((long)Bits(~branch));

    /// <summary>Between 0 and 1, and equal to neither.</summary>
    public double Uniform(long index) => ((Bits(index) >> 32) + 0.5) / Range;

    /// <summary>Both parts have a sigma of 1, by the Box-Muller transform.</summary>
    public Complex Gaussian(long index)
    {
        double radius = Math.Sqrt(-2 * Math.Log(Uniform(index)));
        return Complex.FromPolarCoordinates(radius, Math.Tau * (uint)Bits(index) / Range);
    }

    // Saved results know a simulation by its values, so this may never change.
    private ulong Bits(long index) => Mix(key + ((ulong)index * 0x9E3779B97F4A7C15));

    // The finaliser of SplitMix64.
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
