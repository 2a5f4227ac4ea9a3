using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Support;

/// <summary>Small observations of skies with known answers. Positions are in pixels, so one sky serves every array.</summary>
internal sealed class KnownSky
{
    public const int Size = 128;

    private readonly double cellArcsec;

    public KnownSky(string array, int seed, double noiseJy = 0.02)
    {
        Random = new Random(seed);
        (cellArcsec, double hours, double seconds, int channels) = array switch { "merlin" => (0.01, 7, 120, 12), "vla-a" => (0.06, 3, 216, 6), _ => (0.35, 3, 216, 3) };
        Scenario = new Scenario
        {
            Array = StationArray.BuiltIn(array),
            DeclinationDeg = array == "meerkat" ? -35 : 45,
            HourAngle = (-hours, hours),
            Gaps = [(-1, -0.7), (1.5, 1.8)],
            IntegrationSeconds = seconds,
            FirstChannelHz = 4e9,
            ChannelWidthHz = 2.8e9 / channels,
            Channels = channels,
            NoiseJy = noiseJy,
            Seed = seed,
        };
    }

    public Random Random { get; }

    public Scenario Scenario { get; set; }

    public Angle Cell => Angle.FromArcsec(cellArcsec);

    public VisibilitySet Observe() => VisibilitySet.Create(Simulator.Create(Scenario), Job.Default);

    public ScenarioSource Add(double eastPixels, double northPixels, double fluxJy, LightCurveShape? curve = null, double widthPixels = 0, double index = -0.7)
    {
        var source = new ScenarioSource(eastPixels * cellArcsec, northPixels * cellArcsec, fluxJy)
        {
            LightCurve = curve ?? LightCurveShape.Constant,
            SpectralIndex = (index, index),
            MajorArcsec = widthPixels * cellArcsec,
            MinorArcsec = widthPixels * cellArcsec,
        };
        Scenario = Scenario with { Sources = [.. Scenario.Sources, source] };
        return source;
    }

    /// <summary>Steady points between the pixels, from 2 to 200 mJy, and apart from the other sources.</summary>
    public ScenarioSource[] AddField(int count) => [.. Enumerable.Range(0, count).Select(_ =>
    {
        (double east, double north) = Enumerable.Range(0, 1000).Select(_ => (100 * (Random.NextDouble() - 0.5), 100 * (Random.NextDouble() - 0.5)))
            .First(place => Scenario.Sources.All(other => double.Hypot(place.Item1 - (other.EastArcsec / cellArcsec), place.Item2 - (other.NorthArcsec / cellArcsec)) > 12 + (other.MajorArcsec / cellArcsec)));
        return Add(east, north, 0.002 * Math.Pow(100, Random.NextDouble()), index: -1.3 * Random.NextDouble());
    })];

    public CleanResult Clean(CleanOptions? options = null, MultiBeamClean.Bases.BasisSet? basis = null, Job? job = null) =>
        CleanPlanner.Run(CleanPlanner.Plan(Observe(), new ImagingOptions(basis, Size, Cell, Robust: 0), options ?? new(), job ?? Job.Default), job ?? Job.Default);

    /// <summary>The RMS of the dirty image of the same noise with no sky.</summary>
    public double ThermalNoiseJy()
    {
        var empty = VisibilitySet.Create(Simulator.Create(Scenario with { Sources = [] }), Job.Default);
        return RmsAwayFromSources(MultiBeamClean.Beams.DirtyBeamSet.Create(empty, new(), new(Size, Cell, Weighting.Briggs), Job.Default).DirtyImage);
    }

    public double RmsAwayFromSources(SkyImage image) => Math.Sqrt(image.Pixels.Where((_, pixel) => Scenario.Sources.All(source =>
        double.Hypot(Angle.FromRadians(image.Geometry.LOf(pixel % Size)).Arcsec - source.EastArcsec, Angle.FromRadians(image.Geometry.MOf(pixel / Size)).Arcsec - source.NorthArcsec)
            > (2 * image.Beam!.Major.Arcsec) + (2 * source.MajorArcsec))).Average(value => (double)value * value));

    public static (double L, double M) PlaceOf(ScenarioSource source) => (Angle.FromArcsec(source.EastArcsec).Radians, Angle.FromArcsec(source.NorthArcsec).Radians);
}
