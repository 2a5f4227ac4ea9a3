using MultiBeamClean.Bases;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Simulation;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Benchmarks;

internal static class Scenarios
{
    private static readonly Dictionary<string, VisibilitySet> Made = [];

    public static Job TwoThreads { get; } = new() { ThreadCount = 2 };

    public static VisibilitySet Observe(string name) => Made.TryGetValue(name, out VisibilitySet? set)
        ? set
        : Made[name] = VisibilitySet.Create(Simulator.Create(ScenarioFile.Shipped(name)!), Job.Default);

    public static BasisSet BasisOf(int termCount) => termCount == 1 ? new BasisSet() : new BasisSet(TimeFamily.Cosine, (termCount / 3) - 1, FrequencyFamily.Chebyshev, 2);
}
