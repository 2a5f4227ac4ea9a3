using MultiBeamClean.Simulation;

namespace MultiBeamClean.Formats.Text;

/// <summary>Reads sources as a scenario lists them.</summary>
internal static class ScenarioSources
{
    private const double ArcsecPerRadian = 180 * 3600 / Math.PI;

    // Far above the Sun's, and far enough below the largest single-precision number to be squared.
    private const double MostJy = 1e15;

    private static readonly string[] Kinds =
        ["constant", "rise", "flare", "sine", "decay", "eclipse", "zeroMeanSine", "pulses"];

    /// <summary>Reads one source, a list of them, or those of a whole scenario.</summary>
    public static IReadOnlyList<ScenarioSource> Parse(string json, string origin, double halfHours) =>
        JsonField.Read(json, origin, root =>
            Read((root.IsList ? null : root["sources"]) ?? root with { Place = "source" }, dayCount: 1, halfHours));

    /// <param name="halfHours">Half the length of the observation, over which a source may move.</param>
    public static IReadOnlyList<ScenarioSource> Read(JsonField list, int dayCount, double halfHours)
    {
        IReadOnlyList<JsonField> items = list.Items;
        SimulationLimits.Require(list.Origin, items.Count, SimulationLimits.Sources, "sources", "Use fewer.");
        return [.. items.Select(item => ReadSource(item, dayCount) is var source && source.StaysOnSky(halfHours)
            ? source
            : throw item.Fault("lies off the sky", "Reduce eastArcsec and northArcsec, or their rates."))];
    }

    private static ScenarioSource ReadSource(JsonField source, int dayCount)
    {
        T[] Daily<T>(JsonField list, Func<JsonField, T> read) => list.Items.Count is var count && count != 1
            && count != dayCount
            ? throw list.Fault($"has {count} entries for {dayCount} day(s)", "Give one, or one for each of 'days'.")
            : [.. list.Items.Select(read)];

        source.Allow(
            "name", "eastArcsec", "northArcsec", "fluxJy", "peakJy", "lightCurve", "spectralIndex", "majorArcsec",
            "minorArcsec", "angleDeg", "ringRadiusArcsec", "eastArcsecPerHour", "northArcsecPerHour");
        LightCurveShape[] curves =
            source["lightCurve"] is { } curve ? Daily(curve, ReadShape) : [LightCurveShape.Constant];
        double[] fluxesJy = Daily(FluxOf(source, curves), flux => flux.Number(-MostJy, MostJy));
        double major = source["majorArcsec"]?.Number(0, ArcsecPerRadian) ?? 0;
        (double east, double north) = (source["eastArcsec"]?.Number() ?? 0, source["northArcsec"]?.Number() ?? 0);
        return new ScenarioSource(east, north, fluxesJy[0])
        {
            DailyFluxesJy = fluxesJy.Length > 1 ? fluxesJy : null,
            DailyLightCurves = curves.Length > 1 ? curves : null,
            LightCurve = curves[0],
            SpectralIndex = source["spectralIndex"]?.Items switch
            {
                null => (0, 0),
                { Count: 1 or 2 } ends => (ends[0].Number(-50, 50), ends[^1].Number(-50, 50)),
                _ => throw source.Required("spectralIndex")
                    .Fault("must be one number, or two for the start and the end"),
            },
            MajorArcsec = major,
            MinorArcsec = source["minorArcsec"]?.Number(0, major) ?? major,
            AngleDeg = source["angleDeg"]?.Number(-360, 360) ?? 0,
            RingRadiusArcsec = source["ringRadiusArcsec"]?.Number(0, ArcsecPerRadian) ?? 0,
            EastArcsecPerHour = source["eastArcsecPerHour"]?.Number() ?? 0,
            NorthArcsecPerHour = source["northArcsecPerHour"]?.Number() ?? 0,
        };
    }

    // Pulses are scaled by their peak and other curves by their mean, so the wrong key would be misread.
    private static JsonField FluxOf(JsonField source, LightCurveShape[] curves) =>
        (source["fluxJy"], source["peakJy"]) switch
        {
            ({ }, { }) => throw source.Fault("has both 'fluxJy' and 'peakJy'", "Keep one."),
            (null, { } peak) => curves.Any(curve => curve.IsPulsed)
                ? peak
                : throw peak.Fault("is only for a lightCurve of the kind pulses", "Give the mean as 'fluxJy'."),
            _ => curves.All(curve => curve.IsPulsed)
                ? throw source.Fault("has pulses, and no 'peakJy'", "Give their height as 'peakJy', and no 'fluxJy'.")
                : source.Required("fluxJy"),
        };

    private static LightCurveShape ReadShape(JsonField curve)
    {
        List<string> keys = ["kind"];
        JsonField Take(string key)
        {
            keys.Add(key);
            return curve.Required(key);
        }

        JsonField? Maybe(string key)
        {
            keys.Add(key);
            return curve[key];
        }

        double Phase() => Maybe("phase")?.Number() ?? 0;

        curve.Allow(
            "kind", "magnitudes", "height", "depth", "centre", "width", "cycles", "phase", "scale", "start", "period");
        LightCurveShape shape = curve["kind"]?.OneOf(Kinds) switch
        {
            "rise" => LightCurveShape.Rise(
                Take("magnitudes").Number(-50, 50), Take("centre").Number(), Take("width").Positive()),
            "flare" => LightCurveShape.Flare(
                Take("height").Number(), Take("centre").Number(), Take("width").Positive()),
            "sine" => LightCurveShape.Sine(Take("depth").Number(), Take("cycles").Number(), Phase()),
            "decay" => LightCurveShape.Decay(Take("scale").Positive()),
            "eclipse" => LightCurveShape.Eclipse(
                Take("depth").Number(0, 1), Take("centre").Number(), Take("width").Positive()),
            "zeroMeanSine" => LightCurveShape.ZeroMeanSine(Take("cycles").Number(), Phase()),
            "pulses" => LightCurveShape.Pulses(
                Take("start").Number(), Take("width").Positive(),
                Maybe("period")?.Positive() ?? double.PositiveInfinity),
            _ => LightCurveShape.Constant,
        };
        curve.Allow([.. keys]);
        return shape.Divisor > 0 && double.IsFinite(shape.Divisor)
            ? shape
            : throw curve.Fault(
                "has no positive mean to divide by", "Change its values, or use the kind zeroMeanSine.");
    }
}
