using System.Runtime.CompilerServices;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// Staelin's fast folding algorithm, for eight series at once: the profiles at all periods from a whole number of bins
/// to the next, and the sums of boxcars over them.
/// </summary>
internal sealed unsafe class FastFold
{
    private readonly List<(int Target, int Head, int Tail, int Shift)> plan = [];
    private readonly (int Start, int Count, int Width, int Stride)[] boxcars;
    private readonly int turns, area;

    /// <param name="length">That of the series, in bins. It must be above <paramref name="bins"/>.</param>
    public FastFold(int length, int bins, int[] widths)
    {
        (Bins, Widths, turns, area) = (bins, widths, (length + bins - 1) / bins, AreaLength(length));
        Plan(0, turns, 0);
        Starts = new int[widths.Length + 1];
        for (int at = 0; at < widths.Length; at++)
        {
            Starts[at + 1] = Starts[at] + (Tried(turns, widths[at]) * Tried(bins, widths[at]));
        }

        // A wide boxcar needs only some of the drifts and phases.
        boxcars =
        [
            .. from drift in Enumerable.Range(0, turns)
               from width in widths.Index()
               let stride = Stride(width.Item)
               let count = Tried(bins, width.Item)
               select (Starts[width.Index] + (drift / stride * count), drift % stride == 0
                   ? count
                   : 0, width.Item, stride),
        ];
    }

    public int Bins { get; }

    public int[] Widths { get; }

    /// <summary>Where the sums of each width start, and at last their number.</summary>
    public int[] Starts { get; }

    /// <summary>
    /// The series with room for a last whole turn, which must be zero. The work takes three such areas.
    /// </summary>
    public static int AreaLength(int length) => 2 * length;

    /// <summary>The period and width of a sum, in bins.</summary>
    public (double Period, int Width) Describe(int sum)
    {
        int at = Array.FindLastIndex(Starts, start => start <= sum), width = Widths[at];
        return (Bins + ((sum - Starts[at]) / Tried(Bins, width) * Stride(width) / (turns - 1.0)), width);
    }

    [MethodImpl(Simd.Hot)]
    public void Sum(Floats* work, Floats* sums)
    {
        int bins = Bins;
        foreach ((int target, int head, int tail,
            int shift) in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(plan))
        {
            Floats* to = work + target, a = work + head, b = work + tail + shift;
            for (Floats* end = to + bins - shift; to < end;)
            {
                *to++ = *a++ + *b++;
            }

            b -= bins;
            for (Floats* end = to + shift; to < end;)
            {
                *to++ = *a++ + *b++;
            }
        }

        // The second buffer is free by now.
        Floats* running = work + (2 * area);
        for (int drift = 0; drift < turns; drift++)
        {
            Floats* profile = work + area + (drift * bins);
            Floats total = running[0] = Floats.Zero;
            for (int bin = 0; bin < bins; bin++)
            {
                running[bin + 1] = total += profile[bin];
            }

            for (int bin = 1, most = Widths[^1]; bin < most; bin++)
            {
                running[bins + bin] = total + running[bin];
            }

            for (int at = 0; at < Widths.Length; at++)
            {
                (int start, int count, nint width, nint stride) = boxcars[(drift * Widths.Length) + at];
                for (Floats* to = sums + start, end = to + count, from = running; to < end; from += stride)
                {
                    *to++ = from[width] - *from;
                }
            }
        }
    }

    private static int Stride(int width) => Math.Max(1, width / TrialCount.StepsPerPulse);

    private static int Tried(int count, int width) => (count + Stride(width) - 1) / Stride(width);

    // Returns where the profiles of these turns lie. Profile k drifts by k bins from the first turn to the last.
    private int Plan(int first, int count, int depth)
    {
        if (count == 1)
        {
            return first * Bins;
        }

        int early = count / 2, late = count - early, target = ((1 + (depth % 2)) * area) + (first * Bins);
        int head = Plan(first, early, depth + 1), tail = Plan(first + early, late, depth + 1);
        for (int drift = 0; drift < count; drift++)
        {
            int Within(int part) => (int)Math.Round(drift * (part - 1.0) / (count - 1));
            plan.Add((target + (drift * Bins), head + (Within(early) * Bins), tail + (Within(late) * Bins),
                (drift - Within(late)) % Bins));
        }

        return target;
    }
}
