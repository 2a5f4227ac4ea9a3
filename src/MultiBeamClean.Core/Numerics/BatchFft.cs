using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Numerics;

/// <summary>Eight complex numbers, one in each lane.</summary>
internal struct ComplexLanes
{
    public Floats Real;
    public Floats Imaginary;
}

/// <summary>
/// Eight forward transforms at once, one in each lane, in place. The output stays in digit-reversed order, because
/// callers copy out only part of it. Swapping real and imaginary parts before and after gives the inverse.
/// </summary>
internal sealed unsafe class BatchFft
{
    // A block of this many elements (16 kB) finishes all its stages while it is in the first-level cache.
    private const int CachedLength = 256;

    private static readonly ConcurrentDictionary<int, BatchFft> Plans = new();

    private readonly (int Radix, int Length, float[] Twiddles)[] stages;

    private BatchFft(int length)
    {
        Length = length;
        List<(int, int, float[])> planned = [];
        for (int rest = length; rest > 1;)
        {
            int radix = rest % 5 == 0 ? 5 : rest % 3 == 0 ? 3 : int.TrailingZeroCount(rest) % 2 == 1 ? 2 : 4;
            ArgumentOutOfRangeException.ThrowIfNotEqual(rest % radix, 0, nameof(length));
            planned.Add((radix, rest, Twiddles(radix, rest)));
            rest /= radix;
        }

        stages = [.. planned];
        Positions = new int[length];
        for (int frequency = 0; frequency < length; frequency++)
        {
            int digits = frequency;
            foreach ((int radix, int stageLength, _) in stages)
            {
                Positions[frequency] += digits % radix * (stageLength / radix);
                digits /= radix;
            }
        }
    }

    public int Length { get; }

    /// <summary>Where each output frequency ends up.</summary>
    public int[] Positions { get; }

    public static BatchFft Of(int length) => Plans.GetOrAdd(length, static length => new BatchFft(length));

    /// <summary>The least multiple of 16, with no prime factor above 5, that is at least <paramref name="minimum"/>.</summary>
    public static int GoodLength(double minimum)
    {
        for (int length = RoundUp((int)Math.Ceiling(minimum), 16); ; length += 16)
        {
            int rest = length;
            foreach (int factor in (ReadOnlySpan<int>)[2, 3, 5])
            {
                while (rest % factor == 0)
                {
                    rest /= factor;
                }
            }

            if (rest == 1)
            {
                return length;
            }
        }
    }

    public void Forward(ComplexLanes* data) => Forward(data, 0);

    private static float[] Twiddles(int radix, int length)
    {
        var twiddles = new float[2 * (radix - 1) * (length / radix)];
        for (int at = 0; at < twiddles.Length / 2; at++)
        {
            (double sin, double cos) = double.SinCosPi(-2.0 * (at / (radix - 1)) * ((at % (radix - 1)) + 1) / length);
            (twiddles[2 * at], twiddles[(2 * at) + 1]) = ((float)cos, (float)sin);
        }

        return twiddles;
    }

    [MethodImpl(Hot)]
    private void Forward(ComplexLanes* data, int stage)
    {
        (int radix, int length, _) = stages[stage];
        if (length <= CachedLength)
        {
            for (; stage < stages.Length; stage++)
            {
                RunStage(data, data + length, stage);
            }

            return;
        }

        RunStage(data, data + length, stage);
        for (int part = 0; part < radix; part++)
        {
            Forward(data + (part * (length / radix)), stage + 1);
        }
    }

    [MethodImpl(Hot)]
    private void RunStage(ComplexLanes* data, ComplexLanes* end, int stage)
    {
        (int radix, int length, float[] twiddles) = stages[stage];
        fixed (float* factors = twiddles)
        {
            switch (radix)
            {
                case 2: Butterflies.Two(data, end, length / 2, factors); break;
                case 3: Butterflies.Three(data, end, length / 3, factors); break;
                case 5: Butterflies.Five(data, end, length / 5, factors); break;
                case 4 when length == 4: Butterflies.LastFour(data, end); break;
                default: Butterflies.Four(data, end, length / 4, factors); break;
            }
        }
    }
}
