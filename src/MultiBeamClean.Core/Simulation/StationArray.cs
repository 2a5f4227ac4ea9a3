using System.Globalization;

namespace MultiBeamClean.Simulation;

/// <summary>The stations of an interferometer.</summary>
internal sealed record StationArray(string Name, IReadOnlyList<Antenna> Stations)
{
    public static IReadOnlyList<string> BuiltInNames { get; } = ["merlin", "vla-a", "meerkat"];

    /// <summary>Of the mean station position, east positive.</summary>
    public double LongitudeRadians => Math.Atan2(Stations.Average(station => station.YMetres), Stations.Average(station => station.XMetres));

    public static StationArray BuiltIn(string name)
    {
        using var reader = new StreamReader(typeof(StationArray).Assembly.GetManifestResourceStream($"{name.ToLowerInvariant()}.array")!);
        return Parse(name.ToUpperInvariant(), reader.ReadToEnd(), name);
    }

    /// <summary>Reads lines of ITRF X, Y and Z in metres, each followed by an optional dish diameter and name.</summary>
    public static StationArray Parse(string name, string text, string origin)
    {
        var stations = new List<Antenna>();
        foreach ((int index, string line) in text.ReplaceLineEndings("\n").Split('\n').Index())
        {
            string[] words = line.Split('#')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 0)
            {
                continue;
            }

            double[] numbers = [.. words.Select(word => double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN).TakeWhile(double.IsFinite).Take(4)];
            if (numbers.Length < 3)
            {
                throw new MultiBeamCleanException("InvalidScenario", Invariant($"{origin}: line {index + 1} is not a station. Write X Y Z in metres with decimal points, then the diameter and the name."));
            }

            int number = stations.Count + 1;
            stations.Add(new Antenna(number, words.ElementAtOrDefault(numbers.Length) ?? Invariant($"A{number}"), numbers[0], numbers[1], numbers[2]));
        }

        return new StationArray(name, stations);
    }
}
