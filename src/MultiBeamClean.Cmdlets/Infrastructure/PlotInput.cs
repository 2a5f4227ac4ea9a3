using System.Collections;
using MultiBeamClean.Analysis;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Plots;
using MultiBeamClean.Simulation;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>Gathers what is piped to Export-SkyPlot, and picks the chart that suits it.</summary>
internal sealed class PlotInput
{
    private static readonly string[] ScaleParameters = ["Minimum", "Maximum"];

    private readonly List<Labelled<object>> items = [];

    public IEnumerable<object> Values => items.Select(item => item.Value);

    /// <summary>A dictionary labels its values, unless it is itself a point.</summary>
    public void Add(object? input, string? label = null)
    {
        foreach (object item in LooseObjects.Flatten(input))
        {
            if (Recognise(item) is { } known)
            {
                items.Add(new(label, known));
            }
            else if (LooseObjects.Unwrap(item) is IDictionary table && label is null)
            {
                // A plain hashtable has no order of its own, and the picture should be the same each time.
                IEnumerable<object> keys = table.Keys.Cast<object>();
                foreach (object key in table is Hashtable ? keys.OrderBy(key => LooseObjects.ToNumber(key)).ThenBy(TextOf, StringComparer.OrdinalIgnoreCase) : keys)
                {
                    Add(table[key], TextOf(key));
                }
            }
            else
            {
                object value = LooseObjects.Unwrap(item)!;
                string hint = value is string or FileSystemInfo ? " To draw a file, pipe it through Import-FitsImage or Import-Visibility first." : "";
                throw new MultiBeamCleanException("CannotPlot", $"A {value.GetType().Name} cannot be drawn. Give images, results, visibilities, a dynamic spectrum, " +
                    $"light-curve points (with Mjd and Flux), a radial profile, transients, gains, data quality, " +
                    $"completeness, or a hashtable of labels to these.{hint}");
            }
        }
    }

    /// <param name="given">The names of the parameters that the user gave to shape the plot.</param>
    public byte[] Draw(PlotOptions options, ImageKind[]? kinds, IEnumerable<string> given, Job job)
    {
        string[] subjects = [.. items.Select(item => SubjectOf(item.Value)).Distinct()];
        if (subjects.Length != 1)
        {
            throw subjects.Length == 0
                ? new MultiBeamCleanException("NothingToPlot", "There is nothing to draw. Pipe in an image, a result, visibilities or a curve.")
                : new MultiBeamCleanException("CannotPlot", $"One picture cannot hold {string.Join(" and ", subjects)}. Draw each in a file of its own.");
        }

        object first = items[0].Value;
        IEnumerable<string> unused = first switch
        {
            CleanResult or SkyImage => given.Where(name => name == "Kind" && !items.Exists(item => item.Value is CleanResult)),
            DynamicSpectrum => given.Except([.. ScaleParameters, "Stretch"]),
            VisibilitySet or AntennaGain or DataQuality => given,
            _ => given.Except(ScaleParameters),
        };
        if (unused.FirstOrDefault() is { } parameter)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"-{parameter} does not apply to {(parameter == "Kind" ? "anything but a CleanResult" : subjects[0])}. Leave it out.");
        }

        // Images have their own caption, as that follows the view.
        Subject?[] about = first is CleanResult or SkyImage or RotationMeasure
            ? []
            : [.. Values.Select(Subject.Of).Distinct()];
        options = about.Contains(null) ? options : options with
        {
            Caption = Caption.Of(about.Select(one => (one!.Metadata, one.Direction ?? one.Centre, one.Name))),
        };
        return first switch
        {
            CleanResult or SkyImage => SkyChart.Draw([.. items.SelectMany(item => ImagesOf(item, kinds ?? [ImageKind.Restored], job))], options, job),
            LightCurvePoint => LightCurveChart.Draw(
                Curves<LightCurvePoint>(point => point.Mjd, point => Subject.Of(point)?.Name ?? point.CurveName),
                options,
                job),
            RadialProfilePoint => LogCharts.RadialProfiles(Curves<RadialProfilePoint>(point => point.RadiusArcsec, _ => "profile"), options),
            Transient => LightCurveChart.Draw(
                [.. All<Transient>().Select(one => new Labelled<LightCurvePoint[]>(
                    one.Label ?? one.Value.ToString(), one.Value.Curve))],
                options,
                job),
            AntennaGain => GainChart.Draw(All<AntennaGain>(), options, job),
            DataQuality => QualityChart.Draw(All<DataQuality>(), options),
            CompletenessPoint => CompletenessChart.Draw(All<CompletenessPoint>(), options),
            ProfilePoint =>
                FollowUpCharts.Profiles(Curves<ProfilePoint>(point => point.Phase, _ => "profile"), options),
            RotationMeasure =>
                FollowUpCharts.RotationMeasures(Curves<RotationMeasure>(one => one.Mjd, _ => "source"), options),
            MajorCycle => LogCharts.Convergence(Curves<MajorCycle>(cycle => cycle.Number, _ => "clean"), options),
            _ when items.Count > 1 => throw new MultiBeamCleanException("CannotPlot", $"Several {subjects[0]} cannot share a picture. Use ForEach-Object to draw each in a file of its own."),
            DynamicSpectrum spectrum => SpectrumChart.Draw(
                spectrum, options with { Title = options.Title ?? items[0].Label ?? "Dynamic spectrum" }, job),
            _ => CoverageChart.Draw((VisibilitySet)first, options with { Title = options.Title ?? items[0].Label }, job),
        };
    }

    private static string TextOf(object key) => Convert.ToString(key, System.Globalization.CultureInfo.InvariantCulture) ?? "";

    private static object? Recognise(object item) => LooseObjects.Unwrap(item) switch
    {
        (SkyImage or CleanResult or VisibilitySet or DynamicSpectrum or LightCurvePoint or RadialProfilePoint or MajorCycle) and var known => known,
        (Transient or AntennaGain or DataQuality or CompletenessPoint) and var known => known,
        (ProfilePoint or RotationMeasure) and var known => known,
        BeamSet beams => beams.DirtyImage,
        _ when (LooseObjects.Number(item, "Mjd"), LooseObjects.Number(item, "Flux")) is (double mjd, double flux) => new LightCurvePoint(mjd, flux, LooseObjects.Number(item, "Error") ?? 0),
        _ when (LooseObjects.Number(item, "RadiusArcsec"), LooseObjects.Number(item, "Rms")) is (double radius, double rms) => new RadialProfilePoint(radius, rms),
        _ => null,
    };

    private static string SubjectOf(object item) => item switch
    {
        SkyImage or CleanResult => "images",
        LightCurvePoint => "light curves",
        RadialProfilePoint => "radial profiles",
        ProfilePoint => "folded profiles",
        RotationMeasure => "rotation measures",
        MajorCycle => "major cycles",
        DynamicSpectrum => "dynamic spectra",
        Transient => "transients",
        AntennaGain => "antenna gains",
        CompletenessPoint => "completeness",
        DataQuality => $"data quality by {QualityChart.AxisOf((DataQuality)item).ToString().ToLowerInvariant()}",
        _ => "visibility sets",
    };

    private static IEnumerable<Labelled<SkyImage>> ImagesOf(Labelled<object> item, ImageKind[] kinds, Job job) => item.Value is CleanResult result
        ? kinds.Select(kind => ResultImages.Of(result, kind, job)).Select(image => new Labelled<SkyImage>(item.Label is null || kinds.Length == 1 ? item.Label : $"{item.Label}: {image.Metadata.Kind}", image))
        : [new(item.Label, (SkyImage)item.Value)];

    private List<Labelled<T>> All<T>() => items.ConvertAll(item => new Labelled<T>(item.Label, (T)item.Value));

    /// <summary>A curve for each label. Among points with no label, another curve starts where the name changes or a position comes again.</summary>
    private List<Labelled<T[]>> Curves<T>(Func<T, double> position, Func<T, string?> name)
    {
        List<(string? Label, string? Name, List<T> Points)> curves = [];
        foreach (var group in items.GroupBy(item => (item.Label, Name: item.Label is null ? name((T)item.Value) : null), item => (T)item.Value))
        {
            HashSet<double> seen = [];
            foreach (T point in group)
            {
                if (seen.Count == 0 || (group.Key.Label is null && seen.Contains(position(point))))
                {
                    seen.Clear();
                    curves.Add((group.Key.Label, group.Key.Name, []));
                }

                seen.Add(position(point));
                curves[^1].Points.Add(point);
            }
        }

        string? Unlabelled(string? curveName, int index) =>
            curves.Count == 1 ? null : curveName is not null && curves.Count(curve => curve.Name == curveName) == 1 ? curveName : $"{curveName ?? "curve"} ({index + 1})";
        return [.. curves.Select((curve, index) => new Labelled<T[]>(curve.Label ?? Unlabelled(curve.Name, index), [.. curve.Points]))];
    }
}
