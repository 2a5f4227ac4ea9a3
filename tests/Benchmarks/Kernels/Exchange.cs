using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Benchmarks;

/// <summary>Counts what the unattended clean of a scenario would sum over MPI's ranks.</summary>
internal sealed class Exchange : IProcessGroup
{
    private long bytes, calls;

    public int Rank => 0;

    public int Size => 1;

    public static void Run(string name)
    {
        var group = new Exchange();
        (Scenario sky, ImagingOptions imaging) = ScenarioTrials.Load(name, 1);
        var set = VisibilitySet.Create(Simulator.Create(sky), Job.Default, group);
        CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(set, imaging, new(), Job.Default), Job.Default);
        Console.WriteLine(
            $"{name}: {group.bytes / 1e9:0.00} GB in {group.calls} sums, over {result.MajorCycles} cycles");
    }

    public void Sum(Span<float> values) => (bytes, calls) = (bytes + ((long)sizeof(float) * values.Length), calls + 1);

    public void Sum(Span<double> values) => (bytes, calls) =
        (bytes + ((long)sizeof(double) * values.Length), calls + 1);
}
