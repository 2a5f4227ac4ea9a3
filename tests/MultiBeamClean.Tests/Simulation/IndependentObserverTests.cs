using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Simulation;

/// <summary>Compares the simulator with an observer in Python that shares no code with it.</summary>
public sealed class IndependentObserverTests : IDisposable
{
    private const string Observe = """
        import json, sys
        from pathlib import Path
        sys.dont_write_bytecode = True
        tool = Path(sys.argv[1])
        sys.path.insert(0, str(tool.parent))
        import sky
        for path in sys.argv[2:]:
            sky.observe(json.loads(Path(path).read_text()), tool.parent.parent / "arrays").vis.tofile(path + ".bin")
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_built_in_sky_agrees_sample_by_sample()
    {
        JsonObject[] scenarios = [.. ScenarioFile.ShippedNames.Select(name =>
        {
            JsonObject scenario = Shipped(name, "noiseJy", "gains", "interference");
            double hours = (double)scenario["hourAngle"]![1]! - (double)scenario["hourAngle"]![0]!;

            // Bursts last one integration, so they keep their own. The rest are thinned out to be quick.
            scenario["integrationSeconds"] = name == "bursts" ? 8 : hours * 3600 / 12;
            scenario["array"] = name == "bursts" ? "merlin" : (string)scenario["array"]!;
            scenario["channels"] = 3;
            scenario["name"] = name;
            return scenario;
        })];

        Assert.Equal(13, scenarios.Length);
        Assert.All(scenarios.Zip(ObserveOutside(scenarios)), pair =>
        {
            (Complex[] ours, Complex[] theirs) = (Simulate(pair.First), pair.Second);
            double error = ours.Zip(theirs).Max(sample => (sample.First - sample.Second).Magnitude);
            double share = error / theirs.Max(value => value.Magnitude);
            Assert.Equal(theirs.Length, ours.Length);
            Assert.True(
                share < (pair.First.ContainsKey("primaryBeam") ? 2e-3 : 1e-4), $"{pair.First["name"]}: {share}");
        });
    }

    [Fact]
    public void Gains_agree_in_their_statistics()
    {
        // A long track with short correlation times, so that one realisation holds many independent gains.
        const int Baselines = 351, PhaseLag = 2, AmplitudeLag = 4;
        JsonObject scenario = Shipped("drifting-gains", "noiseJy");
        (scenario["hourAngle"], scenario["channels"]) = (new JsonArray(-12, 12), 1);
        (scenario["gains"]!["phaseMinutes"], scenario["gains"]!["amplitudeMinutes"]) = (PhaseLag, AmplitudeLag);
        scenario["sources"] = JsonNode.Parse("""[{"eastArcsec": 0, "northArcsec": 0, "fluxJy": 1}]""");
        Assert.All([Simulate(scenario), ObserveOutside(scenario)[0]], values =>
        {
            double[] phases = [.. values.Select(value => value.Phase)];
            double[][] logs = [.. values.Select(value => Math.Log(value.Magnitude)).Chunk(Baselines)];
            double[] common = [.. logs.Select(row => row.Average())];
            double[] own = [.. logs.Zip(common).SelectMany(row => row.First.Select(log => log - row.Second))];
            Assert.Equal(20 * Math.Sqrt(2), double.RadiansToDegrees(Math.Sqrt(Lagged(phases, 0))), 1.5);
            Assert.Equal(0.05 * Math.Sqrt(2), Math.Sqrt(Lagged(own, 0)), 0.005);
            Assert.Equal(0.06, Math.Sqrt(Lagged(common, 0)), 0.01);
            Assert.Equal(Math.Exp(-0.5), Lagged(phases, PhaseLag * Baselines) / Lagged(phases, 0), 0.06);
            Assert.Equal(Math.Exp(-0.5), Lagged(own, AmplitudeLag * Baselines) / Lagged(own, 0), 0.06);

            // Gains belong to antennas, so the phases of baselines 0-1, 1-2 and 0-2 close.
            Assert.All(values.Chunk(Baselines), row => Assert.Equal(0, (row[0] * row[26] / row[1]).Phase, 1e-5));
        });
    }

    [Fact]
    public void Interference_agrees_in_its_statistics()
    {
        const int Bursts = 400;
        const double NoiseJy = 1e-6, HighestJy = 1;
        JsonObject scenario = Shipped("interference");
        (scenario["array"], scenario["integrationSeconds"], scenario["channels"]) = ("merlin", 10, 32);
        (scenario["noiseJy"], scenario["sources"]) = (NoiseJy, new JsonArray());
        (scenario["interference"]!["bursts"], scenario["interference"]!["sigmas"]) = (Bursts, HighestJy / NoiseJy);
        Assert.All([Simulate(scenario), ObserveOutside(scenario)[0]], values =>
        {
            // Of 15 baselines a third are hit, for 2.5 integrations on average.
            Complex[] hit = [.. values.Where(value => value.Magnitude > 100 * NoiseJy)];
            Assert.Equal(1, hit.Length / (Bursts * 5 * 2.5), 0.1);
            Assert.Equal(-0.5, hit.Average(value => Math.Log10(value.Magnitude / HighestJy)), 0.05);
            Assert.InRange(hit.Count(value => value.Magnitude is < 0.0999 or > 1.001), 0, hit.Length / 100);
            Assert.InRange(hit.Aggregate(Complex.Zero, (sum, value) => sum + value).Magnitude / hit.Length, 0, 0.02);
        });
    }

    private static double Lagged(double[] values, int lag) =>
        values.Zip(values.Skip(lag)).Average(pair => pair.First * pair.Second);

    private static JsonObject Shipped(string name, params string[] without)
    {
        string path = Path.Combine(Outside.RepositoryRoot, "examples", "scenarios", $"{name}.json");
        JsonObject scenario = JsonNode.Parse(File.ReadAllText(path))!.AsObject();
        Array.ForEach(without, key => scenario.Remove(key));
        return scenario;
    }

    private static Complex[] Simulate(JsonObject scenario) =>
        [.. DirectSum.Samples(Simulator.Create(ScenarioFile.Parse(scenario.ToJsonString(), "test", ".")))
            .Select(sample => new Complex(sample.Value.Real, sample.Value.Imaginary))];

    private Complex[][] ObserveOutside(params JsonObject[] scenarios)
    {
        string[] paths = [.. scenarios.Select((_, index) => folder[$"{index}.json"])];
        foreach ((string path, JsonObject scenario) in paths.Zip(scenarios))
        {
            File.WriteAllText(path, scenario.ToJsonString());
        }

        Outside.Python("astropy", Observe, [Outside.SharedFile("tools/sky.py"), .. paths]);
        return Array.ConvertAll(
            paths, path => MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(path + ".bin")).ToArray());
    }
}
