using System.Runtime.InteropServices;

namespace MultiBeamClean.Visibilities;

/// <summary>
/// Finds the time stamps that belong to one integration. Such stamps lie close together, well apart from their
/// neighbours, and much closer than any of their baselines takes to come round again.
/// </summary>
internal sealed class StampSurvey(int antennaCount)
{
    // A few baselines of each stamp are enough to learn its cadence. All stamps prefer the same ones.
    private const int KeysKept = 16, HeadLength = 4;

    // Averaging by baseline puts true integrations half a cadence apart, so jitter must stay clear of that.
    private const double LeastGapInSpans = 1.5;

    // Subarrays keep their own clocks, and count as one only where they all but coincide.
    private const double LeastSubarrayCadenceInSpans = 20;

    // Averagers often leave the stated integration time too short, so it never forbids a span below the first.
    private const double LeastLimitSeconds = 2, LimitSecondsIfUnstated = 30;

    private readonly Dictionary<double, Stamp> stamps = [];
    private readonly int[] subarrays = [.. Enumerable.Range(0, antennaCount)];

    /// <summary>Threads may call this at once; the outcome does not depend on the order.</summary>
    public void Add(VisibilityBlock block)
    {
        lock (stamps)
        {
            Stamp? stamp = null;
            foreach (ref readonly VisibilityRow row in block.Rows.AsSpan())
            {
                (int low, int high) = (Math.Min(row.Antenna1, row.Antenna2), Math.Max(row.Antenna1, row.Antenna2));
                if (low != high)
                {
                    stamp = stamp?.Mjd == row.TimeMjd ? stamp : Find(row.TimeMjd, low, row.IntegrationSeconds);
                    stamp.Seconds = Math.Max(stamp.Seconds, row.IntegrationSeconds);
                    stamp.Keep(KeyOf(low, high, block.LayoutIndex));
                    Link(low, high);
                    Link(low, stamp.Antenna);
                }
            }
        }
    }

    /// <summary>Ends the pass. Gives the time of the integration for each stamp that differs from it.</summary>
    public Dictionary<double, double> Complete(IProcessGroup processes)
    {
        if (processes.Size > 1)
        {
            Share(processes);
        }

        Stamp[] all = [.. stamps.Values.OrderBy(stamp => stamp.Mjd)];
        MeasureCadences(all);
        Dictionary<double, double> moves = [];
        for (int first = 0, last; first < all.Length; first = last + 1)
        {
            last = LastOfIntegration(all, first);

            // The middle stamp, but at either end the outermost, so that the data keep their span.
            double mjd = all[first == 0 ? first : last == all.Length - 1 ? last : (first + last) / 2].Mjd;
            foreach (Stamp stamp in all.AsSpan(first..(last + 1)))
            {
                if (stamp.Mjd != mjd)
                {
                    moves[stamp.Mjd] = mjd;
                }
            }
        }

        return moves;
    }

    // Scrambled, so that the lowest keys are a fair sample of long and short baselines. A double holds 52 bits.
    private static long KeyOf(int low, int high, int layout)
    {
        ulong key = (((ulong)layout << 42) ^ ((ulong)low << 21) ^ (uint)high) * 0x9E3779B97F4A7C15;
        return (long)(((key ^ (key >> 32)) * 0xBF58476D1CE4E5B9) >> 12);
    }

    private static double SecondsBetween(Stamp earlier, Stamp later) => (later.Mjd - earlier.Mjd) * Mjd.SecondsPerDay;

    private static void MeasureCadences(Stamp[] all)
    {
        // Joined or averaged files may hold a baseline several times in each integration. Only one more is a repeat.
        int copies = all.SelectMany(stamp => stamp.Keys.CountBy(key => key)).Select(key => key.Value).DefaultIfEmpty()
            .Max();
        Dictionary<long, Queue<Stamp>> lastSeen = [];
        foreach (Stamp stamp in all)
        {
            foreach (long key in stamp.Keys)
            {
                Queue<Stamp> seen = CollectionsMarshal.GetValueRefOrAddDefault(lastSeen, key, out _) ??= new(copies);
                if (seen.Count == copies)
                {
                    Stamp earlier = seen.Dequeue();
                    earlier.CadenceSeconds = Math.Min(earlier.CadenceSeconds, SecondsBetween(earlier, stamp));
                    stamp.CadenceSeconds = Math.Min(stamp.CadenceSeconds, SecondsBetween(earlier, stamp));
                }

                seen.Enqueue(stamp);
            }
        }
    }

    private int LastOfIntegration(Stamp[] all, int first)
    {
        double GapAfter(int index) =>
            index < 0 || index + 1 == all.Length ? double.PositiveInfinity : SecondsBetween(all[index], all[index + 1]);
        (int last, double cadence, double stated, bool mixed) = (first, double.PositiveInfinity, 0, false);
        for (int next = first; next < all.Length; next++)
        {
            (cadence, stated) = (Math.Min(cadence, all[next].CadenceSeconds), Math.Max(stated, all[next].Seconds));
            mixed |= Subarray(all[next].Antenna) != Subarray(all[first].Antenna);
            double span = SecondsBetween(all[first], all[next]);
            if (span * (mixed ? LeastSubarrayCadenceInSpans : LeastGapInSpans) > cadence
                || span * LeastGapInSpans > GapAfter(first - 1))
            {
                break;
            }

            // A snapshot has no cadence to go by.
            double limit = stated > 0 || double.IsInfinity(cadence)
                ? Math.Max(stated / 2, LeastLimitSeconds)
                : LimitSecondsIfUnstated;
            last = span <= limit && span * LeastGapInSpans <= GapAfter(next) ? next : last;
        }

        return last;
    }

    private void Share(IProcessGroup processes)
    {
        List<double> own = [];
        foreach (Stamp stamp in stamps.Values)
        {
            own.AddRange([stamp.Mjd, stamp.Antenna, stamp.Seconds, stamp.Keys.Count, .. stamp.Keys]);
        }

        double[] all = processes.Gather(CollectionsMarshal.AsSpan(own));
        stamps.Clear();
        for (int at = 0; at < all.Length; at += HeadLength + (int)all[at + HeadLength - 1])
        {
            Stamp stamp = Find(all[at], (int)all[at + 1], all[at + 2]);
            stamp.Seconds = Math.Max(stamp.Seconds, all[at + 2]);
            Link(stamp.Antenna, (int)all[at + 1]);
            foreach (double key in all.AsSpan(at + HeadLength, (int)all[at + HeadLength - 1]))
            {
                stamp.Keep((long)key);
            }
        }

        foreach ((int index, double linked) in processes.Gather([.. subarrays]).Index())
        {
            Link(index % antennaCount, (int)linked);
        }
    }

    private Stamp Find(double mjd, int antenna, double seconds) =>
        CollectionsMarshal.GetValueRefOrAddDefault(stamps, mjd, out _) ??= new(mjd, antenna) { Seconds = seconds };

    /// <summary>Antennas are of one subarray if baselines or shared stamps connect them.</summary>
    private int Subarray(int antenna)
    {
        while (subarrays[antenna] != antenna)
        {
            subarrays[antenna] = subarrays[subarrays[antenna]];
            antenna = subarrays[antenna];
        }

        return antenna;
    }

    private void Link(int one, int other)
    {
        if (subarrays[one] != subarrays[other])
        {
            (one, other) = (Subarray(one), Subarray(other));
            subarrays[Math.Max(one, other)] = Math.Min(one, other);
        }
    }

    /// <param name="Antenna">Any antenna that has a row with this stamp.</param>
    private sealed record Stamp(double Mjd, int Antenna)
    {
        /// <summary>The longest integration time that its rows state.</summary>
        public double Seconds { get; set; }

        /// <summary>The time to the nearest other stamp that has one of its baselines in the same window.</summary>
        public double CadenceSeconds { get; set; } = double.PositiveInfinity;

        /// <summary>The lowest keys among its rows, ascending, each as often as it occurs.</summary>
        public List<long> Keys { get; } = new(1);

        public void Keep(long key)
        {
            if (Keys.Count < KeysKept || key < Keys[^1])
            {
                if (Keys.Count == KeysKept)
                {
                    Keys.RemoveAt(KeysKept - 1);
                }

                int place = Keys.BinarySearch(key);
                Keys.Insert(place < 0 ? ~place : place, key);
            }
        }
    }
}
