using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Results;

/// <summary>One small observation of a steady and a flaring source, and each kind of clean of it.</summary>
internal static class SmallCleans
{
    public static VisibilitySet Set { get; } = VisibilitySet.Create(Observe(), Job.Default);

    public static IVisibilitySource Observe(int integrationSeconds = 600, int channels = 4, string gaps = "[]") => Simulator.Create(ScenarioFile.Parse(
        $$"""
        {
          "array": "merlin", "declinationDeg": 40, "hourAngle": [-6, 6], "gaps": {{gaps}}, "integrationSeconds": {{integrationSeconds}}, "noiseJy": 0.02,
          "firstChannelHz": 5.25e9, "channelWidthHz": {{2_000_000_000 / channels}}, "channels": {{channels}},
          "sources": [
            {"eastArcsec": -0.113, "fluxJy": 1},
            {"eastArcsec": 0.12, "northArcsec": 0.11, "fluxJy": 0.8, "spectralIndex": -0.7, "lightCurve": {"kind": "flare", "height": 3, "centre": 0.45, "width": 0.15} }
          ]
        }
        """,
        "small",
        "."));

    public static CleanRequest Plan(string kind, Job job, VisibilitySet? set = null)
    {
        set ??= Set;
        var imaging = new ImagingOptions(new BasisSet(TimeFamily.Cosine, 3, FrequencyFamily.Chebyshev, 1), 64, Angle.Parse("10mas"));
        var options = new CleanOptions { Iterations = 120, MajorGain = 0.6 };
        return kind switch
        {
            "unattended" => CleanPlanner.Plan(set, imaging with { Basis = null }, new CleanOptions(), job),
            "curve" => CleanPlanner.Plan(set, imaging with { Basis = new BasisSet(frequencyOrder: 1, curves: [MeasuredCurve(set, job)]) }, options, job),
            "masked" => CleanPlanner.Plan(set, imaging, new CleanOptions { Mask = [new PixelBox(5, 5, 55, 60)], OrderGains = [0.1, 0.08] }, job),
            "images" => CleanPlanner.Plan(ImagesOf(Plan("fixed", job).Beams.Dirty, job), options, job),
            "empty" => CleanPlanner.Plan(set, imaging with { Basis = BasisSet.OneTerm }, options with { Iterations = 0 }, job),
            _ => CleanPlanner.Plan(set, imaging, options, job),
        };
    }

    public static CleanResult Clean(string kind) => CleanPlanner.Run(Plan(kind, Job.Default), Job.Default);

    public static double LargestDifference(SkyImage a, SkyImage b) => a.Pixels.Zip(b.Pixels).Max(pair => Math.Abs(pair.First - pair.Second)) / a.Pixels.Max();

    private static DirtyBeamSet ImagesOf(DirtyBeamSet beams, Job job) => new(beams.DirtyImage, beams.BeamsOfSize(2 * beams.Size, job));

    private static BasisCurve MeasuredCurve(VisibilitySet set, Job job) => BasisCurve.From(
        "flare é", LightCurves.Measure(set, Angle.FromArcsec(0.12).Radians, Angle.FromArcsec(0.11).Radians, new TimeAveraging(null, false), job).Select(point => (point.Mjd, point.Flux)), isMeasured: true);
}
