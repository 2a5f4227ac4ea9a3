namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// Finds the train of boxcars that fits a curve best, and tells it from a few bursts that happen to line up.
/// </summary>
internal sealed class TrainFit
{
    public const int LeastPulses = 3;

    private const int Steps = TrialCount.StepsPerPulse;

    // A fast fold can be out by a few pulse widths over the track.
    private const int MostDriftSteps = 3 * Steps;

    // Two bursts fit some period whatever their times, so the others must show by themselves.
    private const double OtherPulsesSigmas = 3;

    private static readonly double[] Harmonics = [1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 2, 3, 4, 5];

    private readonly SourceCurve curve;
    private readonly BandRange bands;
    private readonly SearchLimits limits;
    private readonly double[] sums, weights;

    public TrainFit(SourceCurve curve, BandRange bands, int sign, SearchLimits limits)
    {
        (this.curve, this.bands, this.limits) = (curve, bands, limits);
        double[] Total(double[][] values) =>
            values[bands.First..bands.End].Aggregate((sum, band) => Vectors.Sum(sum, 1, band));
        (sums, weights) = (Vectors.Scaled(Total(curve.Sums), sign), Total(curve.Weights));
    }

    /// <summary>Null if no train of at least three real pulses fits.</summary>
    public Pulses? Best(TrainScreen screen)
    {
        if (screen.Best(sums, weights) is not { } rough)
        {
            return null;
        }

        // A multiple or a fraction of the period has the same pulses, with some missed or with blanks between them.
        Trial[]? trials = Harmonics.Select(factor => rough with { PeriodSeconds = rough.PeriodSeconds * factor })
            .Select(train => TrialsNear(train).ToArray()).Where(near => near.Length > 0)
            .MaxBy(near => near.Max(trial => trial.Sigmas));
        if (trials is null)
        {
            return null;
        }

        // Whole integrations make the likelihood flat-topped, so its mean is a better period than its peak.
        Trial best = trials.MaxBy(trial => trial.Sigmas)!;
        double[] likelihoods = Array.ConvertAll(
            trials, trial => Math.Exp(((trial.Sigmas * trial.Sigmas) - (best.Sigmas * best.Sigmas)) / 2));
        double Mean(Func<double, double> of) =>
            Vectors.Dot(likelihoods, Array.ConvertAll(trials, trial => of(trial.Period))) / likelihoods.Sum();
        double period = Mean(value => value), step = DriftStep(rough.Track, best.Period, best.Width);
        var train = new Pulses(bands, RunsOf(rough.Track, best))
        {
            PeriodSeconds = period,
            PeriodErrorSeconds = Math.Sqrt(Mean(value => (value - period) * (value - period)) + (step * step / 12)),
        };
        return IsRegular(train) ? train : null;
    }

    private bool IsRegular(Pulses train)
    {
        double meanJy = curve.Fit(train).FluxJy;
        (double Share, double Weight)[] pulses =
            [.. curve.Heights(train, train.Runs).Select(pulse => (pulse.FluxJy / meanJy, pulse.Weight))];
        (double Share, double Weight)[] others =
            [.. pulses.OrderByDescending(pulse => pulse.Share * Math.Sqrt(pulse.Weight)).Skip(LeastPulses - 1)];
        double sigmas = Math.Abs(meanJy) * others.Sum(pulse => pulse.Share * pulse.Weight) / Math.Sqrt(
            others.Sum(pulse => pulse.Weight));

        // A short period also catches a few random flares among many blanks. In a train, most pulses are there.
        return sigmas > OtherPulsesSigmas
            && pulses.Select(pulse => pulse.Share).Order().ElementAt((pulses.Length - 1) / 2) > 1.0 / 3;
    }

    private double DriftStep(TimeRange track, double period, double width) =>
        width / Steps * period / curve.Axes.SpanSeconds(track.First, track.Count);

    private IEnumerable<Trial> TrialsNear(RoughTrain rough)
    {
        SearchAxes axes = curve.Axes;
        double longest = axes.SpanSeconds(rough.Track.First, rough.Track.Count) / 2;
        return from half in Enumerable.Range(-2, 5)
               select Math.Clamp(
                   rough.WidthSeconds * Math.Pow(2, half / 2.0), limits.MinSeconds, limits.MaxSeconds) into width
               from drift in Enumerable.Range(-MostDriftSteps, (2 * MostDriftSteps) + 1)
               let period = rough.PeriodSeconds + (drift * DriftStep(rough.Track, rough.PeriodSeconds, width))
               where period >= Math.Max(2 * width, (SearchLimits.LeastPeriodIntegrations - 0.5) * axes.StepSeconds)
                   && period <= longest
               select Fold(rough.Track, period, width);
    }

    // The best phase, with the pulse exactly four bins wide.
    private Trial Fold(TimeRange track, double period, double width)
    {
        int count = (int)Math.Round(Steps * period / width);
        double[] binSums = new double[count], binWeights = new double[count];
        (double sum, double total) = (0, 0);
        for (int time = track.First; time < track.End; time++)
        {
            int bin = BinOf(track, time, period, count);
            (binSums[bin], binWeights[bin]) = (binSums[bin] + sums[time], binWeights[bin] + weights[time]);
            (sum, total) = (sum + sums[time], total + weights[time]);
        }

        (int best, double most) = (0, 0);
        for (int first = 0; first < count; first++)
        {
            (double inside, double weight) = (0, 0);
            for (int bin = first; bin < first + Steps; bin++)
            {
                (inside, weight) = (inside + binSums[bin % count], weight + binWeights[bin % count]);
            }

            double variance = BoxWeights.Variance(weight, total);
            double sigmas = variance > 0 ? (inside - (weight * sum / total)) / Math.Sqrt(variance) : 0;
            (best, most) = sigmas > most ? (first, sigmas) : (best, most);
        }

        return new Trial(period, width, count, best, most);
    }

    private double TurnsAt(TimeRange track, int time, double period) =>
        (curve.Axes.Seconds[time] - curve.Axes.Seconds[track.First]) / period;

    private int BinOf(TimeRange track, int time, double period, int count) =>
        (int)((long)(TurnsAt(track, time, period) * count) % count);

    private TimeRange[] RunsOf(TimeRange track, Trial trial) =>
    [
        .. from time in Enumerable.Range(track.First, track.Count)
           let bin = (long)(TurnsAt(track, time, trial.Period) * trial.BinCount) - trial.FirstBin + trial.BinCount
           where bin % trial.BinCount < Steps
           group time by bin / trial.BinCount into pulse
           select new TimeRange(pulse.First(), pulse.Count()),
    ];

    private sealed record Trial(double Period, double Width, int BinCount, int FirstBin, double Sigmas);
}
