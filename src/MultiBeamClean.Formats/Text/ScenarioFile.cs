using System.Globalization;
using System.Text.Json;
using MultiBeamClean.Jobs;
using MultiBeamClean.Simulation;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.Text;

/// <summary>Reads scenarios from JSON.</summary>
internal static class ScenarioFile
{
    private const string ResourceSuffix = ".scenario";
    private const double ArcsecPerRadian = 180 * 3600 / Math.PI;

    public static IReadOnlyList<string> ShippedNames { get; } = [.. typeof(ScenarioFile).Assembly.GetManifestResourceNames()
        .Where(name => name.EndsWith(ResourceSuffix, StringComparison.Ordinal)).Select(name => name[..^ResourceSuffix.Length]).Order()];

    public static Scenario Read(string path) => Parse(TextFile.Read(path), path, Path.GetDirectoryName(Path.GetFullPath(path))!);

    public static Scenario Shipped(string name)
    {
        using var reader = new StreamReader(typeof(ScenarioFile).Assembly.GetManifestResourceStream(name.ToLowerInvariant() + ResourceSuffix)!);
        return Parse(reader.ReadToEnd(), name, ".");
    }

    /// <param name="folder">Where a relative path to a file of stations starts.</param>
    public static Scenario Parse(string json, string origin, string folder)
    {
        try
        {
            using var document = JsonDocument.Parse(json, new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            return ReadScenario(new JsonField(document.RootElement, origin, ""), folder);
        }
        catch (JsonException exception)
        {
            throw new MultiBeamCleanException("InvalidScenario", $"{origin}: line {exception.LineNumber + 1} is not valid JSON. Check its commas, brackets and straight double quotes, and write numbers with a decimal point.", exception);
        }
    }

    private static Scenario ReadScenario(JsonField root, string folder)
    {
        root.Allow("name", "array", "rightAscensionDeg", "declinationDeg", "date", "days", "hourAngle", "gaps", "elevationLimitDeg", "integrationSeconds",
            "firstChannelHz", "channelWidthHz", "channels", "noiseJy", "seed", "stokes", "image", "sources");
        var defaults = new Scenario();
        IReadOnlyList<int> days = root["days"]?.Items.Select(day => (int)day.Whole(0, 36500)).ToList() ?? defaults.Days;
        if (days.Count == 0 || days.Zip(days.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw root.Required("days").Fault("must list days in rising order", "Write it like [0, 1].");
        }

        int channels = (int)(root["channels"]?.Whole(1, 1 << 20) ?? 1);
        var scenario = new Scenario
        {
            Name = root["name"]?.Text ?? Path.GetFileNameWithoutExtension(root.Origin),
            Array = ReadArray(root.Required("array"), folder),
            RightAscensionDeg = root["rightAscensionDeg"]?.Number(0, 360) ?? defaults.RightAscensionDeg,
            DeclinationDeg = root.Required("declinationDeg").Number(-90, 90),
            DateMjd = root["date"] is { } date ? ReadDate(date) : defaults.DateMjd,
            Days = days,
            HourAngle = root.Required("hourAngle").Range(),
            Gaps = root["gaps"] switch
            {
                null => [],
                { Items: [{ IsList: false }, ..] } lone => [lone.Range()],
                { } gaps => [.. gaps.Items.Select(gap => gap.Range())],
            },
            ElevationLimitDeg = root["elevationLimitDeg"]?.Number(-90, 90),
            IntegrationSeconds = root.Required("integrationSeconds").Number(1e-3, 86400),
            FirstChannelHz = root.Required("firstChannelHz").Number(1e5, 1e14),
            ChannelWidthHz = (channels > 1 ? root.Required("channelWidthHz") : root["channelWidthHz"])?.Number() ?? defaults.ChannelWidthHz,
            Channels = channels,
            NoiseJy = root["noiseJy"] is { } noise && noise.Number(0, 1e15) > 0 ? noise.Number(1e-15, 1e15) : 0,
            Seed = root["seed"]?.Whole(-9e15, 9e15) ?? 0,
            Stokes = Enum.Parse<Stokes>(root["stokes"]?.OneOf(Enum.GetNames<Stokes>()) ?? "I"),
            Sources = [.. root.Required("sources").Items.Select(source => ReadSource(source, days.Count))],
        };
        if (scenario.HourAngle is not ( >= -24, <= 24) || (days.Count > 1 && scenario.HourAngle.End - scenario.HourAngle.Start > 24))
        {
            throw root.Required("hourAngle").Fault("is in hours, from -24 to 24, and may not overlap the next day's", "Use 'days' for a longer observation.");
        }

        return scenario.ChannelWidthHz != 0 && scenario.FirstChannelHz + ((channels - 1) * scenario.ChannelWidthHz) > 0
            ? scenario
            : throw root.Required("channelWidthHz").Fault("must give every channel its own positive frequency");
    }

    private static double ReadDate(JsonField date) =>
        !date.IsText ? date.Number(15020, 124593)
        : DateTimeOffset.TryParseExact(date.Text, ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? Mjd.FromUtc(time.UtcDateTime)
            : throw date.Fault("is not an ISO date", "Write it like 2024-03-01, or give an MJD.");

    private static StationArray ReadArray(JsonField field, string folder)
    {
        StationArray array;
        if (!field.IsText)
        {
            array = new StationArray("CUSTOM", [.. field.Items.Select(ReadStation)]);
        }
        else if (Path.Combine(folder, field.Text) is var path && File.Exists(path))
        {
            array = StationArray.Parse(Path.GetFileNameWithoutExtension(path), TextFile.Read(path), path);
        }
        else
        {
            array = Path.HasExtension(field.Text)
                ? throw field.Fault($"names {path}, which does not exist", "A relative path starts from the scenario's folder.")
                : StationArray.BuiltIn(field.OneOf(StationArray.BuiltInNames));
        }

        return array.Stations.Count >= 2 && array.Stations.All(station => double.Hypot(double.Hypot(station.XMetres, station.YMetres), station.ZMetres) > 6e6)
            ? array
            : throw field.Fault("needs two or more stations on the Earth", "Give ITRF positions in metres, not local offsets.");
    }

    private static Antenna ReadStation(JsonField station, int index)
    {
        station.Allow("name", "x", "y", "z");
        return new Antenna(index + 1, station["name"]?.Text ?? $"A{index + 1}", station.Required("x").Number(), station.Required("y").Number(), station.Required("z").Number());
    }

    private static ScenarioSource ReadSource(JsonField source, int dayCount)
    {
        IReadOnlyList<T>? Daily<T>(JsonField? field, Func<JsonField, T> read) =>
            field is not { Items.Count: not 1 } list ? null
            : list.Items.Count == dayCount ? [.. list.Items.Select(read)]
            : throw list.Fault($"has {list.Items.Count} entries for {dayCount} day(s)", "Give one, or one for each of 'days'.");

        source.Allow("name", "eastArcsec", "northArcsec", "fluxJy", "lightCurve", "spectralIndex", "majorArcsec", "minorArcsec", "angleDeg");
        (double east, double north) = (source["eastArcsec"]?.Number() ?? 0, source["northArcsec"]?.Number() ?? 0);
        if (double.Hypot(east, north) >= ArcsecPerRadian)
        {
            throw source.Fault("lies off the sky", "Reduce eastArcsec and northArcsec.");
        }

        IReadOnlyList<double>? fluxesJy = Daily(source["fluxJy"], flux => flux.Number());
        IReadOnlyList<LightCurveShape>? curves = Daily(source["lightCurve"], ReadShape);
        double major = source["majorArcsec"]?.Number(0, ArcsecPerRadian) ?? 0;
        return new ScenarioSource(east, north, source.Required("fluxJy").Items[0].Number())
        {
            DailyFluxesJy = fluxesJy,
            DailyLightCurves = curves,
            LightCurve = source["lightCurve"] is { } curve ? ReadShape(curve.Items[0]) : LightCurveShape.Constant,
            SpectralIndex = source["spectralIndex"]?.Items switch
            {
                null => (0, 0),
                { Count: 1 or 2 } ends => (ends[0].Number(-50, 50), ends[^1].Number(-50, 50)),
                _ => throw source.Required("spectralIndex").Fault("must be one number, or two for the start and the end"),
            },
            MajorArcsec = major,
            MinorArcsec = source["minorArcsec"]?.Number(0, major) ?? major,
            AngleDeg = source["angleDeg"]?.Number(-360, 360) ?? 0,
        };
    }

    private static LightCurveShape ReadShape(JsonField curve)
    {
        List<string> keys = ["kind"];
        JsonField Take(string key)
        {
            keys.Add(key);
            return curve.Required(key);
        }

        double Phase()
        {
            keys.Add("phase");
            return curve["phase"]?.Number() ?? 0;
        }

        curve.Allow("kind", "magnitudes", "height", "depth", "centre", "width", "cycles", "phase", "scale");
        LightCurveShape shape = curve["kind"]?.OneOf(["constant", "rise", "flare", "sine", "decay", "eclipse", "zeroMeanSine"]) switch
        {
            "rise" => LightCurveShape.Rise(Take("magnitudes").Number(-50, 50), Take("centre").Number(), Take("width").Positive()),
            "flare" => LightCurveShape.Flare(Take("height").Number(), Take("centre").Number(), Take("width").Positive()),
            "sine" => LightCurveShape.Sine(Take("depth").Number(), Take("cycles").Number(), Phase()),
            "decay" => LightCurveShape.Decay(Take("scale").Positive()),
            "eclipse" => LightCurveShape.Eclipse(Take("depth").Number(0, 1), Take("centre").Number(), Take("width").Positive()),
            "zeroMeanSine" => LightCurveShape.ZeroMeanSine(Take("cycles").Number(), Phase()),
            _ => LightCurveShape.Constant,
        };
        curve.Allow([.. keys]);
        return shape.Divisor > 0 && double.IsFinite(shape.Divisor) ? shape : throw curve.Fault("has no positive mean to divide by", "Change its values, or use the kind zeroMeanSine.");
    }
}
