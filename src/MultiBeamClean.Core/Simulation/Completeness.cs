using MultiBeamClean.Analysis;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Results;
using MultiBeamClean.Variability.Transients;

namespace MultiBeamClean.Simulation;

/// <summary>
/// Adds bursts to a result's visibilities, cleans them afresh as the result was cleaned, and counts those that the
/// searches for variable sources and transients find.
/// </summary>
internal sealed class Completeness
{
    // In beam widths. Bursts are kept so far from each other and from real detections that no match is in doubt.
    private const double SeparationWidths = 6;

    // A detection is the burst if it is within a beam width, or so many of its own errors.
    private const double MatchSigmas = 3;

    // A field in which so many random places are all taken is full.
    private const int MostPlacings = 1000;

    private readonly CleanRecord record;
    private readonly VisibilitySet set;
    private readonly ObservedSpan span;
    private readonly Draws draws;
    private readonly Job quiet;
    private long drawn;

    private Completeness(CleanRecord record, long seed, Job job)
    {
        (this.record, set) = (record, record.RequireVisibilities("Measuring completeness"));
        (span, draws) = (ObservedSpan.Of(set), new Draws(seed));
        quiet = set.WithLimit(job) with { Warn = job.Verbose, Verbose = _ => { }, Progress = (_, _) => { } };
    }

    private double BeamArcsec => record.Beam.Major.Arcsec;

    public static CompletenessPoint[] Measure(CleanResult result, CompletenessOptions options, Job job)
    {
        var test = new Completeness(result.Record, options.Seed, job);
        (double Seconds, double FluxJy)[] grid = options.GridFor(result, test.set);
        job.Progress("Searching the field as it is", 0);
        Found[] real = test.Search(result);

        // Bursts of like significance share a clean, so that none hides in the sidelobes of a much stronger one.
        var waiting = new Queue<int>(Enumerable.Range(0, grid.Length)
            .OrderBy(kind => grid[kind].FluxJy * Math.Sqrt(grid[kind].Seconds))
            .SelectMany(kind => Enumerable.Repeat(kind, options.Trials)));
        var recovered = new int[grid.Length];
        for (int total = waiting.Count; waiting.Count > 0;)
        {
            job.Progress("Injecting and recovering bursts", 1 - ((double)waiting.Count / total));
            List<Burst> bursts = test.Place(waiting, grid, options.SourcesPerClean, real);
            Found[] found = test.Search(test.CleanWith(bursts));
            List<Burst> seen = bursts.FindAll(burst => found.Any(one => test.Matches(burst, one)));
            seen.ForEach(burst => recovered[burst.Kind]++);
            job.Verbose(Invariant($"Found {seen.Count} of {bursts.Count} bursts; {waiting.Count} are still to come."));
        }

        return [.. grid.Zip(recovered).GroupBy(kind => kind.First.Seconds).SelectMany(curve => PointsOf(
            curve.Key, [.. curve.Select(kind => (kind.First.FluxJy, kind.Second))], options, job))];
    }

    /// <summary>Where the share last rises through the confidence, between points in the logarithm of flux.</summary>
    /// <param name="curve">In order of flux.</param>
    public static double? LimitOf((double FluxJy, double Share)[] curve, double confidence)
    {
        int last = Array.FindLastIndex(curve, point => point.Share < confidence);
        if (last < 0 || last == curve.Length - 1)
        {
            return last < 0 ? curve[0].FluxJy : null;
        }

        ((double lowJy, double low), (double highJy, double high)) = (curve[last], curve[last + 1]);
        return lowJy * Math.Pow(highJy / lowJy, (confidence - low) / (high - low));
    }

    private static IEnumerable<CompletenessPoint> PointsOf(
        double seconds, (double FluxJy, int Recovered)[] curve, CompletenessOptions options, Job job)
    {
        double? limitJy = LimitOf(
            Array.ConvertAll(curve, point => (point.FluxJy, (double)point.Recovered / options.Trials)),
            options.Confidence);
        if (limitJy is null)
        {
            job.Warn(Invariant($"Only {curve[^1].Recovered} of {options.Trials} bursts of ")
                + $"{FluxDensity.FromJy(curve[^1].FluxJy)} for {Duration.FromSeconds(seconds)} were found, so that "
                + "duration has no upper limit. Give a higher -Flux too.");
        }

        return curve.Select(point => new CompletenessPoint
        {
            DurationSeconds = seconds,
            FluxJy = point.FluxJy,
            Injected = options.Trials,
            Recovered = point.Recovered,
            UpperLimitJy = limitJy,
            Confidence = options.Confidence,
        });
    }

    private List<Burst> Place(Queue<int> waiting, (double Seconds, double FluxJy)[] grid, int most, Found[] real)
    {
        List<Burst> bursts = [];
        List<(double East, double North)> taken = [.. real.Select(one => (one.EastArcsec, one.NorthArcsec))];
        while (bursts.Count < most && waiting.Count > 0 && FreePlace(taken) is var (east, north))
        {
            int kind = waiting.Dequeue();
            (double step, double width) = (span.StepSeconds / span.Seconds, grid[kind].Seconds / span.Seconds);

            // A burst starts with an integration, and ends within the observation.
            double[] starts = [.. set.Survey.TimesMjd.Select(mjd => span.FractionAt(mjd) - (step / 2))
                .TakeWhile((start, time) => time == 0 || start + width < 1 + (step / 2))];
            double start = starts[(int)(starts.Length * Uniform())];
            var source = new ScenarioSource(east, north, grid[kind].FluxJy)
            {
                LightCurve = LightCurveShape.Pulses(start, width),
            };
            bursts.Add(new Burst(kind, source, start, start + width));
            taken.Add((east, north));
        }

        return bursts.Count > 0 ? bursts : throw new MultiBeamCleanException(
            "InvalidArgument",
            $"The image of {record.Geometry} has no room for a burst apart from the sources that vary. "
            + "Clean with a larger -Size.");
    }

    private (double East, double North)? FreePlace(List<(double East, double North)> taken)
    {
        ImageGeometry geometry = record.Geometry;
        for (int attempt = 0; attempt < MostPlacings; attempt++)
        {
            double l = double.Lerp(geometry.LOf(0), geometry.LOf(geometry.Width - 1), Uniform());
            double m = double.Lerp(geometry.MOf(0), geometry.MOf(geometry.Height - 1), Uniform());
            (double east, double north) = (l / Angle.RadiansPerArcsec, m / Angle.RadiansPerArcsec);
            if (double.Hypot(l, m) < 1 && taken.TrueForAll(
                other => double.Hypot(east - other.East, north - other.North) > SeparationWidths * BeamArcsec))
            {
                return (east, north);
            }
        }

        return null;
    }

    // The bursts pass through the gains that the result found. Without them, calibration would blur the bursts.
    private CleanResult CleanWith(List<Burst> bursts)
    {
        var view = new InjectedSource(set, bursts.ConvertAll(burst => burst.Source), record.State.Instrument);
        (ImagingSettings old, CleanSettings settings) = (record.Imaging!, record.Settings);
        var imaging = new ImagingOptions(
            settings.IsUnattended ? null : record.Basis!.Basis, old.Size, old.Cell, old.Weighting,
            old.Weighting == Weighting.Briggs ? old.Robust : null, old.Formulation, old.Accuracy)
        {
            Taper = old.Taper,
        };
        var options = new CleanOptions { Flagging = settings.Flagging };
        CleanRequest request = CleanPlanner.Plan(set.Derive(view, quiet), imaging, options, quiet);

        // Gains are solved anew. The rest of the instrument is as it was given, and is sampled on the set's times.
        bool sameTimes = request.Beams.Dirty.Data!.Set.IntegrationCount == set.IntegrationCount;
        CleanState start = sameTimes
            ? request.Start with { Instrument = record.State.Instrument with { Gains = null } }
            : request.Start;
        return CleanPlanner.Run(request with { Settings = settings, Start = start }, quiet);
    }

    private Found[] Search(CleanResult result) =>
    [
        .. from one in Transients.Find(result, new TransientOptions { Folds = false }, quiet)
           let middle = span.FractionAt(one.Mjd)
           let half = one.DurationSeconds / span.Seconds / 2
           let error = double.Hypot(one.EastErrorArcsec, one.NorthErrorArcsec)
           select new Found(one.EastArcsec, one.NorthArcsec, error, middle - half, middle + half),
        .. from one in VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, quiet)
           let error = double.Hypot(one.EastErrorArcsec, one.NorthErrorArcsec)
           select new Found(one.EastArcsec, one.NorthArcsec, error, 0, 1),
    ];

    private bool Matches(Burst burst, Found found)
    {
        double reach = double.MaxNumber(BeamArcsec, MatchSigmas * found.ErrorArcsec);
        double distance =
            double.Hypot(found.EastArcsec - burst.Source.EastArcsec, found.NorthArcsec - burst.Source.NorthArcsec);
        return distance < Math.Min(reach, SeparationWidths * BeamArcsec / 2)
            && found.Start < burst.End && burst.Start < found.End;
    }

    private double Uniform() => draws.Uniform(drawn++);

    /// <summary>Its start and end, like those of what is found, are fractions of the span.</summary>
    private sealed record Burst(int Kind, ScenarioSource Source, double Start, double End);

    private sealed record Found(double EastArcsec, double NorthArcsec, double ErrorArcsec, double Start, double End);
}
