using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MultiBeamClean.Benchmarks;

if (args is [string trial, ..] && SkyTrials.Has(trial))
{
    SkyTrials.Run(args);
    return;
}

if (args is ["scenarios", ..])
{
    ScenarioTrials.Run(args);
    return;
}

if (args is ["exchange", string scenario])
{
    Exchange.Run(scenario);
    return;
}

// The cases take up to seconds each, so a few runs in this process say all there is to say.
var runs = BenchmarkDotNet.Jobs.JobExtensions.WithToolchain(new BenchmarkDotNet.Jobs.Job(), InProcessEmitToolchain.Instance);
runs.Run.RunStrategy = RunStrategy.Monitoring;
(runs.Run.WarmupCount, runs.Run.IterationCount) = (1, 3);
BenchmarkSwitcher.FromAssembly(typeof(GridderBenchmarks).Assembly).Run(args.Contains("--filter") ? args : [.. args, "--filter", "*"], DefaultConfig.Instance.AddJob(runs).WithOptions(ConfigOptions.DisableLogFile));
