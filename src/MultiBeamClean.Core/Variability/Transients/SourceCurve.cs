using MathNet.Numerics.Statistics;

namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// When, and in which sub-bands, a source is on: once for a burst, and once for each pulse of a train.
/// </summary>
internal sealed record Pulses(BandRange Bands, TimeRange[] Runs)
{
    public double? PeriodSeconds { get; init; }

    public double? PeriodErrorSeconds { get; init; }

    public bool IsTrain => PeriodSeconds is not null;

    public IEnumerable<int> Integrations => Runs.SelectMany(run => Enumerable.Range(run.First, run.Count));

    public bool LiesMostlyIn(Pulses other) =>
        2 * Integrations.Intersect(other.Integrations).Count() > Integrations.Count();
}

/// <summary>
/// The light curve at one place in each sub-band, by direct sums, with errors from the scatter of its samples.
/// </summary>
internal sealed class SourceCurve
{
    // A snapshot keeps the usual noise unless its own is higher by this many standard errors.
    private const double NoisySigmas = 3;

    private readonly double[][] runningSums, runningWeights;

    // The sums of each snapshot, [sub-band][integration], become those of the curve.
    private SourceCurve(SearchAxes axes, Place place, double[][] sums, double[][] weights, double[][] variances)
    {
        (Place, Axes, Sums, Weights) = (place, axes, sums, weights);
        Scales = Vectors.Zeros<double>(axes.BandCount, axes.Count);
        for (int band = 0; band < Axes.BandCount; band++)
        {
            double usual = variances[band].Where(variance => variance > 0).Median();
            for (int time = 0; time < Axes.Count; time++)
            {
                double own = variances[band][time], most = 1 + (NoisySigmas / Math.Sqrt(Axes.SampleCounts[time][band]));
                Scales[band][time] = own > 0 ? 1 / (own > most * usual ? own : usual) : 0;
            }

            (Sums[band], Weights[band]) =
                (Vectors.Product(Sums[band], Scales[band]), Vectors.Product(Weights[band], Scales[band]));
            Vectors.AddScaled(Sums[band], usual > 0 ? -Sums[band].Sum() / Weights[band].Sum() : 0, Weights[band]);
        }

        runningSums = Array.ConvertAll(Sums, BoxWeights.RunningSums);
        runningWeights = Array.ConvertAll(Weights, BoxWeights.RunningSums);
    }

    public Place Place { get; }

    public SearchAxes Axes { get; }

    /// <summary>Weight × (flux − its mean over time), [sub-band][integration].</summary>
    public double[][] Sums { get; }

    /// <summary>Inverse variances.</summary>
    public double[][] Weights { get; }

    /// <summary>What turns the samples' own weights into inverse variances.</summary>
    public double[][] Scales { get; }

    /// <summary>Of a sample of unit weight, in a typical snapshot of the quietest sub-band.</summary>
    public double WhiteVariance => 1 / Scales.Max(band => band.Max());

    /// <param name="modelJy">What the clean has already taken from this place, [sub-band][integration].</param>
    public static SourceCurve Measure(SnapshotStore store, Place place, double[][]? modelJy = null) =>
        Measure(store, [place], modelJy)[0];

    /// <summary>Several places share one pass, which matters if the data are read again for each.</summary>
    public static SourceCurve[] Measure(SnapshotStore store, Place[] places, double[][]? modelJy = null)
    {
        SearchAxes axes = store.Axes;
        double[][][] New() => Array.ConvertAll(places, _ => Vectors.Zeros<double>(axes.BandCount, axes.Count));
        (double[][][] sums, double[][][] weights, double[][][] variances) = (New(), New(), New());
        store.ForEach((time, bands) =>
        {
            foreach ((int band, Snapshot snapshot) in bands.Index())
            {
                for (int at = 0; at < places.Length; at++)
                {
                    (double sum, double weight, double power) = snapshot.Sums(places[at]);
                    sums[at][band][time] = sum + (weight * modelJy?[band][time] ?? 0);
                    weights[at][band][time] = weight;

                    // Single precision cannot resolve a smaller remainder.
                    double rest = Math.Max(power - (sum * sum / weight), 1e-6 * power);
                    variances[at][band][time] = rest / ((2 * snapshot.EffectiveCount) - 1);
                }
            }
        });
        return [.. places.Select((place, at) => new SourceCurve(axes, place, sums[at], weights[at], variances[at]))];
    }

    /// <summary>The least-squares height of the runs above the rest of the curve, and that over its error.</summary>
    public (double FluxJy, double Sigmas) Fit(BandRange bands, params ReadOnlySpan<TimeRange> runs)
    {
        (double sum, double variance) = (0, 0);
        for (int band = bands.First; band < bands.End; band++)
        {
            foreach (TimeRange run in runs)
            {
                sum += runningSums[band][run.End] - runningSums[band][run.First];
            }

            variance += BoxWeights.Variance(WeightIn(band, runs), runningWeights[band][^1]);
        }

        return variance > 0 ? (sum / variance, sum / Math.Sqrt(variance)) : (0, 0);
    }

    public (double FluxJy, double Sigmas) Fit(Pulses pulses) => Fit(pulses.Bands, pulses.Runs);

    /// <summary>The mean of a function of the frequency in Hz, with the sub-bands weighted as in the pulses.</summary>
    public double MeanOverBand(Pulses pulses, Func<double, double> valueAt)
    {
        int[] bands = [.. Enumerable.Range(pulses.Bands.First, pulses.Bands.Count)];
        double[] weights = Array.ConvertAll(bands, band => WeightIn(band, pulses.Runs));
        return Vectors.Dot(weights, Array.ConvertAll(bands, band => Axes.BandFrequenciesHz[band].Average(valueAt)))
            / weights.Sum();
    }

    /// <summary>The share of a sub-band's weight that lies in the pulses.</summary>
    public double ShareIn(int band, Pulses pulses) =>
        runningWeights[band][^1] > 0 ? WeightIn(band, pulses.Runs) / runningWeights[band][^1] : 0;

    /// <summary>
    /// The height of each part that has data above the time between the pulses, and its inverse variance.
    /// </summary>
    public (TimeRange Times, double FluxJy, double Weight)[] Heights(Pulses pulses, IEnumerable<TimeRange> parts)
    {
        int[] bands = [.. Enumerable.Range(pulses.Bands.First, pulses.Bands.Count)];
        double SumIn(int band, TimeRange run) => runningSums[band][run.End] - runningSums[band][run.First];
        double[] levelsJy =
            Array.ConvertAll(bands, band => runningWeights[band][^1] - WeightIn(band, pulses.Runs) is > 0 and var rest
            ? -pulses.Runs.Sum(run => SumIn(band, run)) / rest
            : 0);
        return
        [
            .. from part in parts
               let weight = bands.Sum(band => WeightIn(band, [part]))
               where weight > 0
               select (part, bands.Zip(levelsJy, (band, level) => SumIn(band, part) - (level * WeightIn(band, [part])))
                   .Sum() / weight, weight),
        ];
    }

    private double WeightIn(int band, ReadOnlySpan<TimeRange> runs)
    {
        double weight = 0;
        foreach (TimeRange run in runs)
        {
            weight += runningWeights[band][run.End] - runningWeights[band][run.First];
        }

        return weight;
    }
}
