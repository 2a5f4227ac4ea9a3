using System.Globalization;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Tests.Pipeline;

namespace MultiBeamClean.Benchmarks;

/// <summary>
/// Counts how often the whole unattended clean is wrong on small skies. The arguments are the trial's name, the number
/// of skies and the first seed. Each wrong sky is printed with its seed, so that it can be run again alone.
/// </summary>
internal static class SkyTrials
{
    private const int CrowdSize = 60;

    // A trial returns what went wrong with the sky of a seed, or null.
    private static readonly Dictionary<string, (int SkyCount, Func<int, string?> Trial)> Trials = new()
    {
        ["false-alarms"] = (3000, SteadySky),
        ["noise-only"] = (200, NoiseOnly),
        ["mishaps"] = (300, TroubledSky),
        ["crowded"] = (1, CrowdedSky),
    };

    public static bool Has(string name) => Trials.ContainsKey(name);

    public static void Run(string[] arguments)
    {
        int NumberAt(int at, int otherwise) =>
            at < arguments.Length ? int.Parse(arguments[at], CultureInfo.InvariantCulture) : otherwise;
        (int usualCount, Func<int, string?> trial) = Trials[arguments[0]];
        (int count, int firstSeed, int wrong) = (NumberAt(1, usualCount), NumberAt(2, 1), 0);
        for (int done = 1; done <= count; done++)
        {
            int seed = firstSeed + done - 1;
            if (trial(seed) is { } fault)
            {
                wrong++;
                Console.WriteLine($"Seed {seed}: {fault}");
            }

            if (done % 100 == 0 || done == count)
            {
                double seconds = Environment.CpuUsage.TotalTime.TotalSeconds / done;
                Console.WriteLine($"{wrong} of {done} skies wrong; {seconds:0.00} s of processor for each");
            }
        }
    }

    // One to six points, a blob in a third of the skies, and the VLA in a fifth.
    private static string? SteadySky(int seed)
    {
        KnownSky sky = SmallSky.On(seed % 5 == 0 ? "vla-a" : "merlin", seed);
        if (seed % 3 == 0)
        {
            sky.Add(-20.3, 8.8, 0.1, widthPixels: sky.Random.Next(1, 8));
        }

        sky.AddField(sky.Random.Next(1, 7));
        VariableSource[] found = SmallSky.Variables(sky.Clean());
        return found.Length == 0 ? null : string.Join("; ", found.Select(one => $"{one.Verdict} at {one}"));
    }

    private static string? NoiseOnly(int seed)
    {
        KnownSky sky = SmallSky.On(seed % 2 == 0 ? "vla-a" : "merlin", seed);
        CleanResult result = sky.Clean(new() { SelfCalibration = SelfCalibration.Full });
        (int variables, int gains) = (SmallSky.Variables(result).Length, AntennaGains.Of(result.Record).Length);
        double peak = result.RestoredImage.Pixels.Max(Math.Abs) / result.ThermalNoiseJy;
        return variables + result.ComponentCount == 0
            ? null
            : $"{result.ComponentCount} components, {variables} variable, {gains} gains, a peak of {peak:0.0} sigma";
    }

    private static string? TroubledSky(int seed)
    {
        KnownSky sky = SmallSky.Troubled(seed);
        string[] faults = [.. sky.Faults(sky.Clean())];
        return faults.Length == 0 ? null : string.Join("; ", faults);
    }

    private static string? CrowdedSky(int seed)
    {
        KnownSky sky = SmallSky.On("vla-a", seed);
        sky.AddVariables(CrowdSize);
        CleanResult result = sky.Clean();
        VariableSource[] found = SmallSky.Variables(result);
        IEnumerable<string> verdicts = VariableSources
            .Find(result.Record, VariableSources.DefaultFalseAlarmRate, Job.Default, includeRejected: true)
            .CountBy(one => one.Verdict).Select(pair => $"{pair.Value} {pair.Key}");
        int matched = sky.Scenario.Sources.Count(source =>
            found.Any(one => SmallSky.PixelsApart(sky, source, one.EastArcsec, one.NorthArcsec) < 1));
        return matched == CrowdSize && found.Length == CrowdSize
            ? null
            : $"{matched} of {CrowdSize} found, and {found.Length - matched} others. "
                + $"Verdicts: {string.Join(", ", verdicts)}. {result}; thermal noise {result.ThermalNoiseJy:G3} Jy.";
    }
}
