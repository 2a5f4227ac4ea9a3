using System.Globalization;
using MultiBeamClean.Jobs;
using MultiBeamClean.Simulation;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.Text;

/// <summary>Reads scenarios from JSON.</summary>
internal static class ScenarioFile
{
    private const string ResourceSuffix = ".scenario";

    public static IReadOnlyList<string> ShippedNames { get; } = [.. typeof(ScenarioFile).Assembly.GetManifestResourceNames()
        .Where(name => name.EndsWith(ResourceSuffix, StringComparison.Ordinal)).Select(name => name[..^ResourceSuffix.Length]).Order()];

    public static Scenario Read(string path, Job? job = null) =>
        Parse(TextFile.Read(path, job), path, Path.GetDirectoryName(Path.GetFullPath(path))!, job);

    public static Scenario Shipped(string name)
    {
        using var reader = new StreamReader(typeof(ScenarioFile).Assembly.GetManifestResourceStream(name.ToLowerInvariant() + ResourceSuffix)!);
        return Parse(reader.ReadToEnd(), name, ".");
    }

    /// <param name="folder">Where a relative path to a file of stations starts.</param>
    public static Scenario Parse(string json, string origin, string folder, Job? job = null) =>
        JsonField.Read(json, origin, root => ReadScenario(root, folder, job));

    private static Scenario ReadScenario(JsonField root, string folder, Job? job)
    {
        root.Allow(
            "name", "array", "rightAscensionDeg", "declinationDeg", "date", "days", "hourAngle", "gaps",
            "elevationLimitDeg", "integrationSeconds", "firstChannelHz", "channelWidthHz", "channels", "noiseJy",
            "seed", "stokes", "image", "sources", "primaryBeam", "gains", "interference");
        var defaults = new Scenario();
        IReadOnlyList<int> days = root["days"]?.Items.Select(day => (int)day.Whole(0, 36500)).ToList() ?? defaults.Days;
        if (days.Count == 0 || days.Zip(days.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw root.Required("days").Fault("must list days in rising order", "Write it like [0, 1].");
        }

        int channels = (int)(root["channels"]?.Whole(1, SimulationLimits.Channels) ?? 1);
        var scenario = new Scenario
        {
            Name = root["name"]?.Text ?? Path.GetFileNameWithoutExtension(root.Origin),
            Array = ReadArray(root.Required("array"), folder, job),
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
            Seed = ReadSeed(root) ?? 0,
            Stokes = Enum.Parse<Stokes>(root["stokes"]?.OneOf(Enum.GetNames<Stokes>()) ?? "I"),
            PrimaryBeam = root["primaryBeam"] is { } beam ? ReadBeam(beam) : null,
            Gains = root["gains"] is { } gains ? ReadGains(gains) : null,
            Interference = root["interference"] is { } interference ? ReadInterference(interference) : null,
        };
        if (scenario is { Interference.Bursts: > 0, NoiseJy: 0 })
        {
            throw root.Required("interference").Fault("is in units of the noise, and there is none", "Add 'noiseJy'.");
        }

        if (scenario.HourAngle is not ( >= -24, <= 24) || (days.Count > 1 && scenario.HourAngle.End - scenario.HourAngle.Start > 24))
        {
            throw root.Required("hourAngle").Fault("is in hours, from -24 to 24, and may not overlap the next day's", "Use 'days' for a longer observation.");
        }

        double halfHours = scenario.HoursFromMiddle(days[^1], scenario.HourAngle.End);
        scenario = scenario with { Sources = ScenarioSources.Read(root.Required("sources"), days.Count, halfHours) };
        return scenario.ChannelWidthHz != 0 && scenario.FirstChannelHz + ((channels - 1) * scenario.ChannelWidthHz) > 0
            ? scenario
            : throw root.Required("channelWidthHz").Fault("must give every channel its own positive frequency");
    }

    private static double ReadDate(JsonField date) =>
        !date.IsText ? date.Number(15020, 124593)
        : DateTimeOffset.TryParseExact(date.Text, ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? Mjd.FromUtc(time.UtcDateTime)
            : throw date.Fault("is not an ISO date", "Write it like 2024-03-01, or give an MJD.");

    private static StationArray ReadArray(JsonField field, string folder, Job? job)
    {
        StationArray array;
        if (!field.IsText)
        {
            array = new StationArray("CUSTOM", [.. field.Items.Select(ReadStation)]);
        }
        else if (Path.Combine(folder, field.Text) is var path && File.Exists(path))
        {
            array = StationArray.Parse(Path.GetFileNameWithoutExtension(path), TextFile.Read(path, job), path);
        }
        else
        {
            array = Path.HasExtension(field.Text)
                ? throw field.Fault($"names {path}, which does not exist", "A relative path starts from the scenario's folder.")
                : StationArray.BuiltIn(field.OneOf(StationArray.BuiltInNames));
        }

        SimulationLimits.Require(
            field.Origin, array.Stations.Count, SimulationLimits.Stations, "stations", "Use fewer.");
        return array.Stations.Count >= 2 && array.Stations.All(station => double.Hypot(double.Hypot(station.XMetres, station.YMetres), station.ZMetres) > 6e6)
            ? array
            : throw field.Fault("needs two or more stations on the Earth", "Give ITRF positions in metres, not local offsets.");
    }

    private static Antenna ReadStation(JsonField station, int index)
    {
        station.Allow("name", "x", "y", "z");
        return new Antenna(index + 1, station["name"]?.Text ?? $"A{index + 1}", station.Required("x").Number(), station.Required("y").Number(), station.Required("z").Number());
    }

    private static ScenarioBeam ReadBeam(JsonField beam)
    {
        beam.Allow("fwhmArcminAt1GHz", "axisRatio");
        return new(beam.Required("fwhmArcminAt1GHz").Positive(), beam["axisRatio"]?.Number(0.1, 10) ?? 1);
    }

    private static ScenarioGains ReadGains(JsonField gains)
    {
        gains.Allow("phaseDeg", "phaseMinutes", "amplitude", "amplitudeMinutes", "commonAmplitude", "seed");
        double Minutes(string key, bool isNeeded) =>
            (isNeeded ? gains.Required(key) : gains[key])?.Number(1e-6, 1e9) ?? 1;
        (double phaseDeg, double amplitude, double common) = (
            gains["phaseDeg"]?.Number(0, 3600) ?? 0,
            gains["amplitude"]?.Number(0, 1) ?? 0,
            gains["commonAmplitude"]?.Number(0, 1) ?? 0);
        return new ScenarioGains
        {
            PhaseDeg = phaseDeg,
            PhaseMinutes = Minutes("phaseMinutes", phaseDeg > 0),
            Amplitude = amplitude,
            CommonAmplitude = common,
            AmplitudeMinutes = Minutes("amplitudeMinutes", amplitude + common > 0),
            Seed = ReadSeed(gains) ?? 1,
        };
    }

    private static ScenarioInterference ReadInterference(JsonField interference)
    {
        interference.Allow("bursts", "sigmas", "seed");
        int bursts = (int)interference.Required("bursts").Whole(0, SimulationLimits.Bursts);
        return new(bursts, interference.Required("sigmas").Number(0, 1e12), ReadSeed(interference) ?? 1);
    }

    private static long? ReadSeed(JsonField owner) => owner["seed"]?.Whole(-9e15, 9e15);
}
