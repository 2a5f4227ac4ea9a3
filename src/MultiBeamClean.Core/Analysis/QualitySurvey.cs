using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MultiBeamClean.Analysis;

/// <summary>Counts flags and measures noise, by antenna, baseline, channel and time at once.</summary>
internal sealed class QualitySurvey
{
    // A wholly flagged row may have any time. Further than this from all usable data, it is no part of the track.
    private const double StrayDays = 0.25;

    private readonly VisibilitySet set;
    private readonly int[] antennas;
    private readonly QualitySums[] byBaseline, byChannel;
    private readonly Dictionary<double, QualitySums> byTime = [];

    private QualitySurvey(VisibilitySet set)
    {
        this.set = set;
        antennas = [.. Enumerable.Range(0, set.Observation.Antennas.Count).Where(set.Survey.UsesAntenna)];
        byBaseline = new QualitySums[Baselines.CountOf(set.Observation.Antennas.Count)];
        byChannel = new QualitySums[set.Survey.FrequenciesHz.Length];
    }

    /// <summary>The noise comes from differences between integrations, in which the sky largely cancels.</summary>
    public static QualitySurvey Of(VisibilitySet set, Job job)
    {
        job = set.WithLimit(job);
        var survey = new QualitySurvey(set);
        survey.CountFlags(set.Source, set.Source, job);
        var memory = MemoryPlan.For(job, FlaggedData.GeometryForAll(set), set, imageCount: 0);
        new ChunkStore(set, null).ForEach(memory.SampleBytes, job, chunk => survey.AddDifferences(chunk, job));
        return survey.Complete();
    }

    /// <summary>The noise is that of the residuals, and the flags include those that the clean found.</summary>
    public static QualitySurvey Of(ResultResiduals residuals, Job job)
    {
        VisibilitySet set = residuals.Set;
        var survey = new QualitySurvey(set);
        IVisibilitySource flagged =
            residuals.Record.State.Noise is { } noise ? new FlaggedData(set, noise) : set.Source;
        survey.CountFlags((residuals.Record.Original ?? set).Source, flagged, set.WithLimit(job));
        residuals.ForEachChunk(survey.AddResiduals);
        return survey.Complete();
    }

    public DataQuality[] By(QualityAxis axis)
    {
        IEnumerable<DataQuality> rows = axis switch
        {
            QualityAxis.Antenna => ByAntenna(),
            QualityAxis.Baseline => ByBaseline(),
            QualityAxis.Channel => ByChannel(),
            _ => byTime.OrderBy(time => time.Key).Select(time => new TimeQuality(time.Key) { Sums = time.Value }),
        };
        return [.. rows.Where(row => row.SampleCount > 0)];
    }

    private static QualitySums Total(IEnumerable<QualitySums> sums) =>
        sums.Aggregate(default(QualitySums), (total, next) => total + next);

    private static Span<double> Numbers(QualitySums[] sums) => MemoryMarshal.Cast<QualitySums, double>(sums.AsSpan());

    // The difference of two samples has the variance of both. It counts as one sample of their harmonic mean weight.
    [MethodImpl(Simd.Inline)]
    private static QualitySums OfDifference(ComplexFloat a, double weightA, ComplexFloat b, double weightB)
    {
        (double real, double imaginary) = ((double)a.Real - b.Real, (double)a.Imaginary - b.Imaginary);
        double weight = weightA > 0 && weightB > 0 ? 2 * weightA * weightB / (weightA + weightB) : 0;
        return new() { Squares = weight * ((real * real) + (imaginary * imaginary)) / 4, Weight = weight };
    }

    private IEnumerable<AntennaQuality> ByAntenna()
    {
        IEnumerable<int> all = Enumerable.Range(0, set.Observation.Antennas.Count);
        return all.Select(p => new AntennaQuality(set.Observation.Antennas[p].Name)
        {
            Sums = Total(all.Where(q => q != p).Select(q => byBaseline[Baselines.IndexOf(p, q)])),
        });
    }

    private IEnumerable<BaselineQuality> ByBaseline() =>
        from pair in Baselines.PairsOf(set.Observation.Antennas.Count).Order()
        select new BaselineQuality(set.Observation.Antennas[pair.P].Name, set.Observation.Antennas[pair.Q].Name)
        {
            Sums = byBaseline[Baselines.IndexOf(pair.P, pair.Q)],
        };

    private IEnumerable<ChannelQuality> ByChannel() =>
        from channel in set.Observation.Layouts.SelectMany(layout => layout.Windows.Zip(layout.FrequenciesHz)).Index()
        group byChannel[channel.Index] by channel.Item into same
        orderby same.Key.Second, same.Key.First
        select new ChannelQuality(same.Key.First, same.Key.Second) { Sums = Total(same) };

    private void CountFlags(IVisibilitySource original, IVisibilitySource flagged, Job job)
    {
        var garbage = new GarbageMeter(job);
        for (int index = 0; index < flagged.BlockCount; index++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            job.Progress("Counting flags", (double)index / flagged.BlockCount);
            VisibilityBlock block = flagged.ReadBlock(index);
            CountFlags(block, ReferenceEquals(original, flagged) ? block.Weights : original.ReadBlock(index).Weights);
            garbage.Discarded(flagged is MemorySource ? 0 : 4 * block.SizeBytes);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void CountFlags(VisibilityBlock block, float[] weightsBefore)
    {
        int count = block.Values.Length / Math.Max(1, block.Rows.Length), at = 0;
        foreach (VisibilityRow row in block.Rows)
        {
            QualitySums total = default;
            foreach (ref QualitySums channel in byChannel.AsSpan(set.Survey.ChannelOffsets[block.LayoutIndex], count))
            {
                int flagged = block.Weights[at] > 0 ? 0 : 1;
                var own = new QualitySums(1, flagged, weightsBefore[at++] > 0 ? flagged : 0, 0, 0, 0);
                (channel, total) = (channel + own, total + own);
            }

            double usable = total.Samples - total.Flagged;
            total = total with { UvMetres = usable > 0 ? usable * double.Hypot(row.UMetres, row.VMetres) : 0 };
            byBaseline[Baselines.IndexOf(row.Antenna1, row.Antenna2)] += total;
            if (usable > 0 || IsOnTrack(row.TimeMjd))
            {
                AddAt(row.TimeMjd, total);
            }
        }
    }

    private bool IsOnTrack(double mjd)
    {
        double[] timesMjd = set.Survey.TimesMjd;
        int found = Array.BinarySearch(timesMjd, mjd - StrayDays), next = found < 0 ? ~found : found;
        return next < timesMjd.Length && timesMjd[next] <= mjd + StrayDays;
    }

    [MethodImpl(Simd.Hot)]
    private void AddResiduals(SampleChunk chunk)
    {
        foreach (ref readonly ChunkRow row in chunk.Part(0, 1))
        {
            QualitySums total = default;
            for (int channel = 0, at = row.FirstSample; channel < row.ChannelCount; channel++, at++)
            {
                if (chunk.NaturalWeights[at] is > 0 and float weight)
                {
                    (double real, double imaginary) = (chunk.Residuals[at].Real, chunk.Residuals[at].Imaginary);
                    double square = ((real * real) + (imaginary * imaginary)) / 2;
                    var own = new QualitySums { Squares = weight * square, Weight = weight };
                    byChannel[row.FirstChannel + channel] += own;
                    total += own;
                }
            }

            AddNoise(row, total);
        }
    }

    private void AddDifferences(SampleChunk chunk, Job job)
    {
        Dictionary<(int Baseline, int FirstChannel), ChunkRow> latest = [];
        foreach (int index in chunk.ByTime.Rows)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            ChunkRow row = chunk.Rows[index];
            if (set.IntegrationCount == 1)
            {
                AddDifferences(chunk, row with { ChannelCount = row.ChannelCount - 1 },
                    row with { FirstSample = row.FirstSample + 1 });
            }
            else if (chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount).ContainsAnyExcept(0))
            {
                if (latest.TryGetValue((row.Baseline, row.FirstChannel), out ChunkRow earlier))
                {
                    AddDifferences(chunk, row, earlier);
                }

                latest[(row.Baseline, row.FirstChannel)] = row;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddDifferences(SampleChunk chunk, in ChunkRow row, in ChunkRow other)
    {
        // A row is turned round when its baseline crosses v = 0.
        float sense = row.Antenna1 == other.Antenna1 ? 1 : -1;
        QualitySums total = default;
        for (int channel = 0; channel < row.ChannelCount; channel++)
        {
            (int a, int b) = (row.FirstSample + channel, other.FirstSample + channel);
            var value = new ComplexFloat(chunk.Data[b].Real, sense * chunk.Data[b].Imaginary);
            QualitySums own = OfDifference(chunk.Data[a], chunk.NaturalWeights[a], value, chunk.NaturalWeights[b]);
            byChannel[row.FirstChannel + channel] += own;
            total += own;
        }

        AddNoise(row, total);
        AddNoise(other, total);
    }

    private void AddNoise(in ChunkRow row, QualitySums sums)
    {
        if (sums.Weight > 0)
        {
            byBaseline[Baselines.IndexOf(antennas[row.Antenna1], antennas[row.Antenna2])] += sums;
            AddAt(set.Survey.TimesMjd[row.Time], sums);
        }
    }

    private void AddAt(double mjd, QualitySums sums) =>
        CollectionsMarshal.GetValueRefOrAddDefault(byTime, mjd, out _) += sums;

    private QualitySurvey Complete()
    {
        double[] timesMjd = [.. set.Processes.Gather([.. byTime.Keys]).Distinct().Order()];
        QualitySums[] atTimes = Array.ConvertAll(timesMjd, byTime.GetValueOrDefault);
        foreach (QualitySums[] sums in (QualitySums[][])[byBaseline, byChannel, atTimes])
        {
            set.Processes.Sum(Numbers(sums));
        }

        foreach ((double mjd, QualitySums sums) in timesMjd.Zip(atTimes))
        {
            byTime[mjd] = sums;
        }

        return this;
    }
}
