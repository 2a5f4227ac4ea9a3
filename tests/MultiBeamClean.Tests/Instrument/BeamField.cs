using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Instrument;

/// <summary>The core of MeerKAT looking at a field that reaches the half-power points of an oval beam.</summary>
internal static class BeamField
{
    public const int Size = 256;
    public const double CellArcsec = 16;

    public static GaussianPattern Pattern { get; } = new(86.25, 1.05);

    public static CleanOptions WithBeam { get; } = new() { PrimaryBeam = new("", BeamModels.Gaussian(Pattern)) };

    public static ScenarioSource[] Steady { get; } =
    [
        new(-660, -270, 0.3) { SpectralIndex = (-0.9, -0.9) }, new(1010, -690, 0.25) { SpectralIndex = (-0.8, -0.8) },
        new(-1280, 940, 0.2) { SpectralIndex = (-0.5, -0.5) }, new(-50, 1680, 0.15) { SpectralIndex = (0.3, 0.3) },
        new(1500, 1150, 0.1) { SpectralIndex = (-1.2, -1.2) }, new(100, -140, 0.02),
    ];

    public static Scenario Of(params ScenarioSource[] sources) => new()
    {
        Array = Core(),
        DeclinationDeg = -45,
        HourAngle = (-3, 3),
        IntegrationSeconds = 360,
        FirstChannelHz = 1.1e9,
        ChannelWidthHz = 70e6,
        Channels = 6,
        NoiseJy = 0.01,
        Seed = 1,
        PrimaryBeam = new(Pattern.FwhmArcminAt1GHz, Pattern.AxisRatio),
        Sources = sources,
    };

    public static ScenarioSource Flare { get; } =
        new(1530, -1210, 0.005) { LightCurve = LightCurveShape.Flare(3, 0.5, 0.07) };

    public static VisibilitySet Observe(Scenario scenario) =>
        VisibilitySet.Create(Simulator.Create(scenario), Job.Default);

    public static CleanResult Clean(VisibilitySet set, CleanOptions options, Job? job = null)
    {
        var imaging = new ImagingOptions(null, Size, Angle.FromArcsec(CellArcsec), Robust: 0);
        return CleanPlanner.Run(CleanPlanner.Plan(set, imaging, options, job ?? Job.Default), job ?? Job.Default);
    }

    // Every other one of the forty dishes that are nearest to the first.
    private static StationArray Core()
    {
        IReadOnlyList<Antenna> all = StationArray.BuiltIn("meerkat").Stations;
        double Distance(Antenna one) => double.Hypot(one.XMetres - all[0].XMetres, one.YMetres - all[0].YMetres);
        return new StationArray("CORE", [.. all.OrderBy(Distance).Take(40).Where((_, at) => at % 2 == 0)]);
    }
}
