namespace MultiBeamClean.Variability.Transients;

/// <summary>Adjacent sub-bands that are searched together.</summary>
internal readonly record struct BandRange(int First, int Count)
{
    public int End => First + Count;
}

/// <summary>The integrations and sub-bands of a set. Rows stamped a little apart count as one integration.</summary>
internal sealed class SearchAxes
{
    // Enough that some were unflagged through most of the track.
    private const int ProbeBaselineCount = 16;

    private readonly double[] timesMjd;

    public SearchAxes(VisibilitySet set, int bandCount, Job job)
    {
        timesMjd = set.Survey.TimesMjd;
        double[] usedHz = set.Survey.UsedFrequenciesHz();
        int BandOf(int channel) => (int)((long)channel * bandCount / usedHz.Length);
        (BandCount, ChannelCount) = (bandCount, usedHz.Length);
        Channels = Array.ConvertAll(set.Survey.FrequenciesHz, hz => Math.Max(0, Array.BinarySearch(usedHz, hz)));
        Bands = Array.ConvertAll(Channels, BandOf);
        BandFrequenciesHz = [.. usedHz.Index().GroupBy(c => BandOf(c.Index), c => c.Item).Select(hz => hz.ToArray())];
        Ranges = [new(0, bandCount), .. PartRanges(bandCount)];

        var tally = new Tally(set, this, job);
        StepSeconds = tally.CadenceDays() * Mjd.SecondsPerDay;
        double openedMjd = timesMjd[0];
        IntegrationOfTime = Binning.Number(timesMjd.Length, time =>
        {
            bool opens = (timesMjd[time] - openedMjd) * Mjd.SecondsPerDay > StepSeconds / 2;
            openedMjd = opens ? timesMjd[time] : openedMjd;
            return opens;
        });
        Seconds = Binning.Means([.. timesMjd.Select(mjd => (mjd - StartMjd) * Mjd.SecondsPerDay)], IntegrationOfTime);
        SampleCounts = Vectors.Zeros<int>(Count, bandCount);
        for (int time = 0; time < timesMjd.Length; time++)
        {
            for (int band = 0; band < bandCount; band++)
            {
                SampleCounts[IntegrationOfTime[time]][band] += tally.Counts[time][band];
            }
        }

        BlockSpans = Array.ConvertAll(
            tally.Spans, span =>
                span.Last < 0 ? (0, -1) : (IntegrationOfTime[span.First], IntegrationOfTime[span.Last]));
    }

    public int Count => Seconds.Length;

    public double StartMjd => timesMjd[0];

    /// <summary>The middle of each integration, from <see cref="StartMjd"/>.</summary>
    public double[] Seconds { get; }

    /// <summary>The usual time from one integration to the next.</summary>
    public double StepSeconds { get; }

    /// <summary>The integration of each of the set's distinct times.</summary>
    public int[] IntegrationOfTime { get; }

    public int BandCount { get; }

    public int ChannelCount { get; }

    /// <summary>For each channel of each layout, its place among the distinct frequencies.</summary>
    public int[] Channels { get; }

    /// <summary>For each channel of each layout, its sub-band.</summary>
    public int[] Bands { get; }

    public double[][] BandFrequenciesHz { get; }

    /// <summary>The whole band first, and then its parts.</summary>
    public BandRange[] Ranges { get; }

    /// <summary>[integration][sub-band].</summary>
    public int[][] SampleCounts { get; }

    /// <summary>The first and last integration in each block.</summary>
    public (int First, int Last)[] BlockSpans { get; }

    public double SpanSeconds(int first, int count) => Seconds[first + count - 1] - Seconds[first] + StepSeconds;

    public double MjdAt(double seconds) => StartMjd + (seconds / Mjd.SecondsPerDay);

    /// <summary>The place of a row's time among the set's, or a negative number if it has no usable sample.</summary>
    public int TimeOf(double mjd, int guess) =>
        guess >= 0 && timesMjd[guess] == mjd ? guess : Array.BinarySearch(timesMjd, mjd);

    // Runs of 1, 2, 4... sub-bands that overlap by half, so that no burst is split evenly in all of them.
    private static IEnumerable<BandRange> PartRanges(int bandCount)
    {
        for (int count = 1; count < bandCount; count *= 2)
        {
            for (int first = 0; first + count <= bandCount; first += Math.Max(1, count / 2))
            {
                yield return new(first, count);
            }
        }
    }

    /// <summary>One pass through the data, for where their samples lie.</summary>
    private sealed class Tally
    {
        private readonly Dictionary<(int, int), HashSet<double>> probes;
        private readonly double[] timesMjd;

        public Tally(VisibilitySet set, SearchAxes axes, Job job)
        {
            IVisibilitySource source = set.Source;
            timesMjd = axes.timesMjd;
            Counts = Vectors.Zeros<int>(timesMjd.Length, axes.BandCount);
            Spans = new (int, int)[source.BlockCount];
            probes = Enumerable.Range(0, source.BlockCount).SelectMany(index => source.ReadBlock(index).Rows).Take(1024)
                .Select(row => (row.Antenna1, row.Antenna2)).Distinct().Take(ProbeBaselineCount)
                .ToDictionary(pair => pair, _ => new HashSet<double>());
            var garbage = new GarbageMeter(job);
            job.For(source.BlockCount, index =>
            {
                VisibilityBlock block = source.ReadBlock(index);
                lock (probes)
                {
                    Spans[index] = Add(block, set.Survey, axes);
                }

                garbage.Discarded(source is MemorySource ? 0 : block.SizeBytes);
            });
        }

        public int[][] Counts { get; }

        public (int First, int Last)[] Spans { get; }

        /// <summary>From single baselines, whose times do not suffer from the jitter between rows.</summary>
        public double CadenceDays()
        {
            static IEnumerable<double> Steps(IEnumerable<double> times) =>
                times.Order().Zip(times.Order().Skip(1), (earlier, later) => later - earlier);
            double[] steps = [.. probes.Values.SelectMany(Steps).Order()];
            steps = steps.Length > 0 ? steps : [.. Steps(timesMjd).Order()];
            return steps.Length > 0 ? steps[(steps.Length - 1) / 2] : 0;
        }

        [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
        private (int First, int Last) Add(VisibilityBlock block, VisibilitySurvey survey, SearchAxes axes)
        {
            (int first, int last, int time) = (int.MaxValue, -1, -1);
            for (int row = 0; row < block.Rows.Length; row++)
            {
                ref readonly VisibilityRow baseline = ref block.Rows[row];
                if ((time = axes.TimeOf(baseline.TimeMjd, time)) < 0)
                {
                    continue;
                }

                (first, last) = (Math.Min(first, time), Math.Max(last, time));
                probes.GetValueOrDefault((baseline.Antenna1, baseline.Antenna2))?.Add(baseline.TimeMjd);
                int channels = block.Values.Length / block.Rows.Length;
                int offset = survey.ChannelOffsets[block.LayoutIndex];
                for (int channel = 0; channel < channels; channel++)
                {
                    Counts[time][axes.Bands[offset + channel]] += block.Weights[(row * channels) + channel] > 0 ? 1 : 0;
                }
            }

            return (first, last);
        }
    }
}
