using System.Runtime.CompilerServices;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// Residual visibilities sorted by integration and sub-band, whatever the order of their rows. They are held if they
/// fit the budget, and are otherwise read again, a stretch of time at once.
/// </summary>
internal sealed class SnapshotStore
{
    private readonly VisibilitySurvey survey;
    private readonly IVisibilitySource residuals;
    private readonly double maxUvWavelengths;
    private readonly (int First, int End)[] stretches;
    private readonly List<Place> removed = [];
    private readonly Job job;
    private Snapshot[][] held = [];
    private int heldStretch = -1;

    public SnapshotStore(
        VisibilitySet set, IVisibilitySource residuals, SearchAxes axes, Angle cell, long budgetBytes, Job job)
    {
        (survey, this.residuals, Axes, this.job) = (set.Survey, residuals, axes, job);

        // The clean has no model of what is finer than its pixels.
        maxUvWavelengths = 0.5 / cell.Radians;
        AntennaCount = set.Observation.Antennas.Count;
        long[] bytes =
            Array.ConvertAll(axes.SampleCounts, bands => bands.Sum(count => count + 32L) * Snapshot.BytesPerSample);
        long filledBytes = bytes[0];
        int[] numbers = Binning.Number(axes.Count, time =>
        {
            bool isFull = filledBytes + bytes[time] > budgetBytes;
            filledBytes = bytes[time] + (isFull ? 0 : filledBytes);
            return isFull;
        });
        stretches = [.. numbers.Index().GroupBy(time => time.Item, time => time.Index)
            .Select(run => (run.First(), run.Last() + 1))];
        TotalBytes = bytes.Sum();
        HeldBytes = stretches.Max(stretch => bytes[stretch.First..stretch.End].Sum());
    }

    public SearchAxes Axes { get; }

    public Taper? Taper { get; init; }

    public int AntennaCount { get; }

    public int BaselineCount => AntennaCount * (AntennaCount - 1) / 2;

    public long TotalBytes { get; }

    public long HeldBytes { get; }

    /// <summary>Hands each integration's sub-bands to <paramref name="body"/>, on several threads.</summary>
    public void ForEach(Action<int, Snapshot[]> body, Func<int, bool>? wanted = null) =>
        ForEach(job, () => 0, (time, bands, _) => body(time, bands), wanted);

    /// <summary>The same on one thread, for sums over time that must come out the same in every run.</summary>
    public void InOrder(Action<int, Snapshot[]> body) =>
        ForEach(job with { ThreadCount = 1 }, () => 0, (time, bands, _) => body(time, bands), null);

    public void ForEach<TScratch>(
        Func<TScratch> newScratch, Action<int, Snapshot[], TScratch> body, Func<int, bool>? wanted = null) =>
        ForEach(job, newScratch, body, wanted);

    /// <summary>Takes all that is at a place out of the data.</summary>
    public void Remove(Place place)
    {
        removed.Add(place);
        Remove(held, [place]);
    }

    private void ForEach<TScratch>(
        Job threads, Func<TScratch> newScratch, Action<int, Snapshot[], TScratch> body, Func<int, bool>? wanted)
    {
        for (int stretch = 0; stretch < stretches.Length; stretch++)
        {
            (int first, int end) = stretches[stretch];
            int[] times = [.. Enumerable.Range(first, end - first).Where(wanted ?? (_ => true))];
            if (times.Length > 0)
            {
                Hold(stretch);
                threads.For(
                    times.Length, newScratch, (at, scratch) => body(times[at], held[times[at] - first], scratch));
            }
        }
    }

    private void Remove(Snapshot[][] snapshots, List<Place> places) => job.For(snapshots.Length, time =>
        places.ForEach(place => Array.ForEach(snapshots[time], band => band.RemovePoint(place, Axes.ChannelCount))));

    private void Hold(int stretch)
    {
        if (stretch == heldStretch)
        {
            return;
        }

        (int first, int end) = stretches[stretch];
        (held, heldStretch) = ([], -1);
        MemoryBudget.Reclaim(job, 2 * HeldBytes);
        held = Array.ConvertAll(
            Axes.SampleCounts[first..end], bands => Array.ConvertAll(bands, count => new Snapshot(count)));
        var garbage = new GarbageMeter(job);
        IEnumerable<int> needed = Enumerable.Range(0, residuals.BlockCount)
            .Where(index => Axes.BlockSpans[index].First < end && Axes.BlockSpans[index].Last >= first);
        foreach (int[] batch in needed.Chunk(2 * job.ThreadCount))
        {
            job.Progress("Subtracting the model", (double)batch[0] / residuals.BlockCount);
            var blocks = new VisibilityBlock[batch.Length];
            job.For(batch.Length, at => blocks[at] = residuals.ReadBlock(batch[at]));
            Array.ForEach(blocks, block => Append(block, first, end));
            garbage.Discarded(4 * blocks.Sum(block => block.SizeBytes));
        }

        if (Taper is { } taper)
        {
            job.For(held.Length, time => Array.ForEach(held[time], band => band.Apply(taper)));
        }

        Remove(held, removed);
        heldStretch = stretch;
    }

    [MethodImpl(Simd.Hot)]
    private void Append(VisibilityBlock block, int first, int end)
    {
        for (int row = 0, time = -1; row < block.Rows.Length; row++)
        {
            ref readonly VisibilityRow source = ref block.Rows[row];
            time = Axes.TimeOf(source.TimeMjd, time);
            if (time < 0 || Axes.IntegrationOfTime[time] < first || Axes.IntegrationOfTime[time] >= end)
            {
                continue;
            }

            // A baseline keeps one sense, so that its errors add up over time as they do in the instrument.
            (int p, int q) = (Math.Min(source.Antenna1, source.Antenna2), Math.Max(source.Antenna1, source.Antenna2));
            float sense = p == source.Antenna1 ? 1 : -1;
            Snapshot[] bands = held[Axes.IntegrationOfTime[time] - first];
            int channels = block.Values.Length / block.Rows.Length, channel = survey.ChannelOffsets[block.LayoutIndex];
            for (int sample = row * channels; sample < (row + 1) * channels; sample++, channel++)
            {
                double perMetre = sense * survey.FrequenciesHz[channel] / VisibilityBlock.SpeedOfLightMetresPerSecond;
                (double u, double v) = (source.UMetres * perMetre, source.VMetres * perMetre);
                if (block.Weights[sample] > 0 && Math.Abs(u) <= maxUvWavelengths && Math.Abs(v) <= maxUvWavelengths)
                {
                    Snapshot band = bands[Axes.Bands[channel]];
                    int at = band.Count++;
                    (band.U[at], band.V[at], band.W[at]) = ((float)u, (float)v, (float)(source.WMetres * perMetre));
                    (band.Real[at], band.Imaginary[at]) =
                        (block.Values[sample].Real, sense * block.Values[sample].Imaginary);
                    (band.Weights[at], band.Channels[at]) = (block.Weights[sample], Axes.Channels[channel]);
                    band.Baselines[at] = (q * (q - 1) / 2) + p;
                }
            }
        }
    }
}
