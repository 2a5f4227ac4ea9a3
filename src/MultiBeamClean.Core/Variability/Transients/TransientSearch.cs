namespace MultiBeamClean.Variability.Transients;

/// <summary>A source that the clean gave a light curve, which the residual therefore lacks.</summary>
/// <param name="FluxJyAt">The model's flux at each of the set's times, given a frequency in Hz.</param>
internal sealed record ModelledSource(Place Place, Func<double, double[]> FluxJyAt);

/// <summary>A burst or a train that the noise of single samples does not explain.</summary>
/// <param name="Sigmas">The Gaussian deviate that is as rare in one trial.</param>
/// <param name="LogExpected">The log of the number of such detections that noise would give in the whole
/// search.</param>
internal sealed record Detection(SourceCurve Curve, Pulses Pulses, double ErrorJy, double Sigmas, double LogExpected)
{
    public Place Place => Curve.Place;

    public double FluxJy { get; } = Curve.Fit(Pulses).FluxJy;

    public (double L, double M) PlaceErrors { get; init; }

    /// <summary>Those of <see cref="ErrorJy"/>.</summary>
    public double Degrees { get; init; }

    public bool IsModelled { get; init; }

    /// <summary>Whether it is what the subtraction of a point left of a resolved burst.</summary>
    public bool IsPart { get; init; }

    public double Trials => Math.Exp(LogExpected - Statistics.LogTailOf(Sigmas));
}

/// <summary>
/// Finds bursts and pulse trains in residual visibilities. Images screen the field; each peak is then measured by
/// direct
/// sums, the strongest first, and what is real is subtracted, which takes its sidelobes and its other pulses with it.
/// </summary>
internal sealed class TransientSearch
{
    // Peaks come in order of strength, so after this many in a row have come to nothing the rest are noise too.
    // One bad stretch of time gives many peaks, which count as one, up to a limit.
    private const int MostFailures = 24, MostTries = 120, PeaksPerPass = 12;

    private const int MostRounds = 12;

    // The beam of a few baselines has sidelobes so high that coarse pixels may rank them above the source. Peaks this
    // near to a candidate in score are tried as its true place.
    private const double AliasShare = 0.8;
    private const int MostAliases = 64;

    // A rise that takes more of the track than this, and has no start or no end in it, is a trend.
    private const double TrendShare = 0.25;

    // What smearing and calibration errors may leave of a burst that has been subtracted, while it lasts.
    private const double LeftoverShare = 0.05;

    // Bursts at the same time, and within this many beams of each other, are parts of one.
    private const double PartWidths = 3;

    // The screen takes its level and its noise from the times around a boxcar. With this many of its lengths on
    // either side, and this many integrations more, the level costs it under 3%.
    private const int ShadowLengths = 8, LeastShadowReach = 8;

    private readonly SnapshotStore store;
    private readonly Coverage coverage;
    private readonly SearchLimits limits;
    private readonly TrialCount trials;
    private readonly TrainScreen? trains;
    private readonly Func<PeakFinder> newPeakFinder;
    private readonly double logRate;
    private readonly bool isSigned;
    private readonly Job job;
    private readonly List<Detection> found = [], dismissed = [];

    public TransientSearch(
        VisibilitySet set, IVisibilitySource residuals, ImageGeometry geometry, TransientOptions options, Job job)
    {
        this.job = job = set.WithLimit(job);
        RefuseIfUnfit(set);
        var axes = new SearchAxes(set, SearchLimits.SubbandCount(set, options), job);
        limits = new SearchLimits(axes, options);
        (logRate, isSigned) = (Math.Log(options.FalseAlarmRate), set.IsSigned);

        // Samples and snapshots get a third each of what is free. The rest is for garbage and for folds.
        MemoryBudget.Reclaim(job, MemoryBudget.LimitBytes(job) / 2);
        long usedBytes = Environment.WorkingSet, shareBytes = (MemoryBudget.LimitBytes(job) - usedBytes) / 3;
        store = new SnapshotStore(set, residuals, axes, geometry.Cell, shareBytes, job)
        {
            Taper = options.Taper is null ? null : Taper.For(options.Taper, geometry, set),
        };
        long leastBytes =
            Math.Max(store.HeldBytes, SnapshotCube.BytesPerPixel(axes) * Facet.LeastSide * Facet.LeastSide);
        MemoryBudget.Require(job, usedBytes + (3.0 * leastBytes), "The search for transients",
            "Raise -MemoryLimit, or give fewer -Subbands.");
        coverage = new Coverage(store);
        trials = new TrialCount(geometry, coverage, axes, limits, isSigned ? 2 : 1);
        trains = limits.Folds ? new TrainScreen(axes, limits) : null;
        newPeakFinder = () => new PeakFinder(store, geometry, coverage, limits, trials, trains, shareBytes);
    }

    public SearchAxes Axes => store.Axes;

    /// <summary>The candidates that the scatter of the baselines explained, once for each place.</summary>
    public IEnumerable<Detection> Dismissed => dismissed.Where(one => IsListed(one) && IsNew(one.Place));

    private TimeRange WholeTrack => new(0, Axes.Count);

    /// <summary>The most significant first.</summary>
    public Detection[] Run(IEnumerable<ModelledSource> modelled)
    {
        foreach (ModelledSource source in modelled)
        {
            Examine(source);
        }

        // Single bursts go first, because they would show at every period.
        using PeakFinder peaks = newPeakFinder();
        Search(peaks, folds: false);
        if (limits.Folds)
        {
            Search(peaks, folds: true);
        }

        return [.. found.Where(IsListed).OrderBy(detection => detection.LogExpected)];
    }

    private static void RefuseIfUnfit(VisibilitySet set)
    {
        string origin = string.Join(", ", set.Origins);
        if (set.RankCount > 1)
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", $"{origin}: the search for transients runs in one process. Save " +
                "the result, and load it with visibilities that were imported without -Distributed.");
        }

        if (set.IntegrationCount < 2 || set.Antennas.Count < 3)
        {
            throw new MultiBeamCleanException("OutsideSearchRange",
                Invariant($"{origin}: a search for transients needs at least 2 integrations and 3 antennas, and ") +
                Invariant($"these data have {set.IntegrationCount} and {set.Antennas.Count}. Select more of the ") +
                "observation.");
        }
    }

    private void Search(PeakFinder peaks, bool folds)
    {
        TimeRange[] times = [WholeTrack];
        for (int round = 1; (times = Round(peaks, folds, times)).Length > 0; round++)
        {
            if (round == MostRounds)
            {
                job.Warn(Invariant($"The search stopped after {MostRounds} rounds that each found more, ") +
                    "so faint transients may be missing. Clean deeper, or flag the data.");
                return;
            }
        }
    }

    // Returns the times at which what it subtracted may have hidden something from the screen.
    private TimeRange[] Round(PeakFinder peaks, bool folds, TimeRange[] times)
    {
        int before = found.Count;
        Peak[] all = peaks.Find(folds, times, job);
        Queue<SourceCurve> curves = [];
        (List<Pulses> failures, List<Peak> tried) = ([], []);
        foreach (Peak peak in all.Where(peak => IsNew(peak.Place)))
        {
            if (failures.Count == MostFailures || tried.Count == MostTries)
            {
                double sigmas = peak.Score * peaks.LevelOf(folds);
                if (found.Count == before && trials.LogExpected(sigmas, folds, Axes.Ranges[0]) < logRate)
                {
                    job.Warn($"Errors in the residual give many false {(folds ? "trains" : "bursts")}, so those " +
                        Invariant($"below {sigmas:0.0} sigma were not examined. Clean deeper, or flag the data."));
                }

                return found.Count > before ? [WholeTrack] : [];
            }

            job.Progress("Measuring candidates", (double)failures.Count / MostFailures);
            IEnumerable<Peak> rest = all.SkipWhile(other => other != peak).Where(other => IsNew(other.Place));
            if (curves.Count == 0)
            {
                curves = new(SourceCurve.Measure(store, [.. rest.Take(PeaksPerPass).Select(other => other.Place)]));
            }

            SourceCurve curve = curves.Dequeue();
            Pulses pulses = Describe(curve);

            // A sidelobe must not pass, by luck, in the place of a stronger peak that has just failed.
            IEnumerable<Peak> rivals = rest.Skip(1).TakeWhile(other => other.Score > AliasShare * peak.Score)
                .Take(MostAliases).Concat(tried.Where(other => IsNew(other.Place)));
            if (Examine(curve, pulses, [.. rivals.Select(other => other.Place)]))
            {
                // The other curves still hold the sidelobes of what has now been subtracted.
                (failures, tried, curves) = ([], [], []);
                continue;
            }

            tried.Add(peak);
            if (!failures.Exists(other => other.LiesMostlyIn(pulses) && pulses.LiesMostlyIn(other)))
            {
                failures.Add(pulses);
            }
        }

        return folds ? [] : [.. found.Skip(before).SelectMany(burst => Shadow(burst, peaks.BeamCount))];
    }

    // The sidelobes of a burst matter once they raise the noise of an image by a tenth. A longer boxcar dilutes them.
    private IEnumerable<TimeRange> Shadow(Detection burst, double beamCount)
    {
        double excess = Math.Pow(burst.FluxJy / burst.ErrorJy, 2) / (0.2 * beamCount);
        double longest = excess * burst.Pulses.Integrations.Count();
        int reach = (int)Math.Min(Axes.Count, LeastShadowReach + (ShadowLengths * longest));
        return excess > 1
            ? burst.Pulses.Runs.Select(run => new TimeRange(run.First - reach, run.Count + (2 * reach)))
            : [];
    }

    // A total intensity that falls is an eclipse or a dropout. It has to be subtracted, but it is no burst.
    private bool IsListed(Detection detection) => !detection.IsPart && (isSigned || detection.FluxJy > 0);

    private bool IsNew(Place place) => found.TrueForAll(other => coverage.SquaredWidths(other.Place, place) > 1);

    /// <param name="others">Other places at which the same pulses show.</param>
    private void Accept(Detection detection, PlaceFit[] others)
    {
        PlaceFit FitAt(Place place) => new(store, detection.Curve, detection.Pulses, place);
        PlaceFit fit = FitAt(detection.Place);
        (double errorL, double errorM) = fit.Errors(Math.Abs(detection.FluxJy) / detection.ErrorJy);
        store.Remove(detection.Place);

        // What went with the source was its alias. The errors must reach as far as one that fits nearly as well.
        double Odds(PlaceFit other) => Math.Exp(Math.Min(0, (other.FluxJy * other.FluxJy) - (fit.FluxJy * fit.FluxJy))
            / (2 * detection.ErrorJy * detection.ErrorJy));
        PlaceFit[] aliases = [.. others.Where(other => FitAt(other.Place).FluxJy / other.FluxJy < 0.5)];
        double Spread(Func<Place, double> axis) => Math.Sqrt(
            aliases.Sum(alias => Odds(alias) * Math.Pow(axis(alias.Place) - axis(fit.Place), 2))
            / (1 + aliases.Sum(Odds)));
        found.Add(detection with
        {
            IsPart = found.Exists(other => (other.IsPart || IsListed(other))
                && detection.Pulses.LiesMostlyIn(other.Pulses) && other.Pulses.LiesMostlyIn(detection.Pulses)
                && coverage.SquaredWidths(other.Place, detection.Place) < PartWidths * PartWidths),
            PlaceErrors =
                (double.Hypot(errorL, Spread(place => place.L)), double.Hypot(errorM, Spread(place => place.M))),
        });
    }

    // One that is no burst itself is left to the search, which may find a burst on top of it.
    private void Examine(ModelledSource source)
    {
        double[][] modelJy = Array.ConvertAll(
            Axes.BandFrequenciesHz, hz => Binning.Means(source.FluxJyAt(hz.Average()), Axes.IntegrationOfTime));
        var curve = SourceCurve.Measure(store, source.Place, modelJy);
        Pulses pulses = Describe(curve);
        bool isTrend = pulses.Runs is [var run] && run.Count > TrendShare * Axes.Count
            && (run.First == 0 || run.End == Axes.Count);
        if (isTrend || Detect(curve, pulses) is not { } detection || !IsListed(detection))
        {
            return;
        }

        var fit = new PlaceFit(store, curve, pulses, source.Place);
        (double, double) errors = fit.Errors(Math.Abs(detection.FluxJy) / detection.ErrorJy);
        found.Add(detection with { IsModelled = true, PlaceErrors = errors });

        // Each subtraction costs a snapshot one of its values, which few baselines cannot spare without need.
        var rest = SourceCurve.Measure(store, source.Place);
        if (CouldPass(rest, Describe(rest), Facet.LeastShare))
        {
            store.Remove(source.Place);
        }
    }

    // Returns whether there is a source, here or at one of the rival places.
    private bool Examine(SourceCurve curve, Pulses pulses, Place[] rivals)
    {
        double fluxJy = curve.Fit(pulses).FluxJy;
        if (!CouldPass(curve, pulses, Facet.LeastShare))
        {
            return false;
        }

        PlaceFit[] fits =
        [
            .. rivals.Where(rival => new PlaceFit(store, curve, pulses, rival).FluxJy / fluxJy > AliasShare)
                .Prepend(curve.Place)
                .Select(start => PlaceFit.Refine(store, curve, pulses, start))
                .OrderByDescending(fit => fit.FluxJy / fluxJy),
        ];
        curve = SourceCurve.Measure(store, fits[0].Place);
        pulses = Describe(curve);
        bool isLeftover = found.Exists(other => !other.IsModelled && pulses.LiesMostlyIn(other.Pulses)
            && Math.Abs(curve.Fit(pulses).FluxJy) < LeftoverShare * Math.Abs(other.Curve.Fit(pulses).FluxJy));
        if (isLeftover || !IsNew(curve.Place) || Detect(curve, pulses) is not { } detection)
        {
            return false;
        }

        // Errors that the residual has at all times pull the place aside, though not the flux.
        Place place = PlaceFit.Refine(store, curve, pulses, curve.Place, againstRest: true).Place;
        Accept(Detect(SourceCurve.Measure(store, place), pulses) ?? detection, fits[1..]);
        return true;
    }

    // The burst or the train, of either sign, that noise is least likely to have made.
    private Pulses Describe(SourceCurve curve)
    {
        double LogExpected(Pulses pulses) =>
            trials.LogExpectedAtOnePlace(Math.Abs(curve.Fit(pulses).Sigmas), pulses.IsTrain, pulses.Bands);
        Pulses Best(int sign)
        {
            Pulses burst = BurstFit.Best(curve, sign, limits, trials);
            return new[] { Axes.Ranges[0], burst.Bands }.Distinct()
                .Select(bands => trains is null ? null : new TrainFit(curve, bands, sign, limits).Best(trains))
                .OfType<Pulses>().Prepend(burst).MinBy(LogExpected)!;
        }

        // On for half of the time is the same as off for the other half, so a fall must be clearly the better fit.
        (Pulses rise, Pulses fall) = (Best(1), Best(-1));
        return LogExpected(fall) < LogExpected(rise) + (isSigned ? 0 : logRate) ? fall : rise;
    }

    // The noise of single samples is the least that there is, so what fails against that needs no more passes.
    private bool CouldPass(SourceCurve curve, Pulses pulses, double share) =>
        trials.LogExpected(Math.Abs(curve.Fit(pulses).Sigmas) / share, pulses.IsTrain, pulses.Bands) < logRate;

    private Detection? Detect(SourceCurve curve, Pulses pulses)
    {
        (double fluxJy, double claimed) = curve.Fit(pulses);
        if (!CouldPass(curve, pulses, 1))
        {
            return null;
        }

        var scatter = new BaselineScatter(store, curve, pulses);
        double sigmas = BaselineScatter.SigmasOf(fluxJy / scatter.ErrorJy, scatter.Degrees);
        double logExpected = trials.LogExpected(sigmas, pulses.IsTrain, pulses.Bands);
        job.Verbose(
            Invariant($"{(pulses.IsTrain ? "Train" : "Burst")} at {Angle.FromRadians(curve.Place.L)} east, ") +
            Invariant($"{Angle.FromRadians(curve.Place.M)} north, in {pulses.Integrations.Count()} integrations ") +
            Invariant($"from number {pulses.Runs[0].First}: {claimed:0.0} sigma by the samples' noise, ") +
            Invariant($"{sigmas:0.0} by the baselines' scatter ({scatter.Degrees:0} degrees of freedom)."));
        Detection detection = new(curve, pulses, scatter.ErrorJy, sigmas, logExpected) { Degrees = scatter.Degrees };
        if (logExpected < logRate)
        {
            return detection;
        }

        if (dismissed.TrueForAll(other => coverage.SquaredWidths(other.Place, curve.Place) > 1))
        {
            dismissed.Add(detection with { PlaceErrors = (double.NaN, double.NaN) });
        }

        return null;
    }
}
