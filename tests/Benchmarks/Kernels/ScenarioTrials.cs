using System.Globalization;
using System.Text.Json.Nodes;
using MultiBeamClean.Analysis;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Model;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Benchmarks;

/// <summary>
/// Cleans built-in scenarios unattended and compares the results with their skies. The arguments after the trial's
/// name are the number of seeds and then the scenarios.
/// </summary>
internal static class ScenarioTrials
{
    private static readonly string[] Usual =
        ["interference", "outlier", "drifting-gains", "nebula", "ejecta", "real-night"];

    public static void Run(string[] arguments)
    {
        int seedCount = arguments.Length > 1 ? int.Parse(arguments[1], CultureInfo.InvariantCulture) : 5;
        foreach (string name in arguments.Length > 2 ? arguments[2..] : Usual)
        {
            for (int seed = 1; seed <= seedCount; seed++)
            {
                (Scenario sky, ImagingOptions imaging) = Load(name, seed);
                var set = VisibilitySet.Create(Simulator.Create(sky), Job.Default);
                CleanResult result = CleanPlanner.Run(CleanPlanner.Plan(set, imaging, new(), Job.Default), Job.Default);
                Console.WriteLine($"{name}, seed {seed}: {Judge(sky, result, ThermalNoiseJy(sky, result))}");
            }
        }
    }

    /// <summary>The first seed is the scenario's own. Others change the noise, gains and interference.</summary>
    public static (Scenario Sky, ImagingOptions Imaging) Load(string name, int seed)
    {
        Scenario sky = ScenarioFile.Shipped(name);
        sky = sky with
        {
            Seed = sky.Seed + seed - 1,
            Gains = sky.Gains is { } gains ? gains with { Seed = gains.Seed + seed - 1 } : null,
            Interference = sky.Interference is { } hits ? hits with { Seed = hits.Seed + seed - 1 } : null,
        };
        System.Reflection.Assembly formats = typeof(ScenarioFile).Assembly;
        using Stream text = formats.GetManifestResourceStream(
            formats.GetManifestResourceNames().Single(one => Path.GetFileNameWithoutExtension(one) == name))!;
        JsonNode image = JsonNode.Parse(text)!["image"]!;
        string weighting = ((string)image["weighting"]!).Split(' ')[0];
        return (sky, new ImagingOptions(
            null, (int)image["size"]!, Angle.FromArcsec((double)image["cellArcsec"]!),
            Enum.Parse<Weighting>(weighting, ignoreCase: true)));
    }

    /// <summary>The RMS of a dirty image of the same noise alone.</summary>
    public static double ThermalNoiseJy(Scenario sky, CleanResult result)
    {
        Scenario empty = sky with { Sources = [], Gains = null, Interference = null };
        var set = VisibilitySet.Create(Simulator.Create(empty), Job.Default);
        return Rms(DirtyBeamSet.Create(set, new(), result.Record.Imaging!, Job.Default).DirtyImage.Pixels);
    }

    public static string Judge(Scenario sky, CleanResult result, double thermalJy)
    {
        (float[] truth, float[] resolved, float[] near) = Paint(sky, result);
        float[] image = result.RestoredImage.Pixels;
        List<string> lines = [$"{Rms(image.Where((_, at) => near[at] == 0)) / thermalJy:0.000} x thermal"];
        int[] extended = [.. Enumerable.Range(0, image.Length).Where(at => resolved[at] > thermalJy)];
        if (extended.Length > 0)
        {
            double excess = extended.Sum(at => image[at] - truth[at]) / extended.Sum(at => resolved[at]);
            double errorJy = Rms(extended.Select(at => image[at] - truth[at]));
            lines.Add($"{errorJy / thermalJy:0.00} x on resolved sources, flux {excess:0.0%} off");
        }

        List<VariableSource> found =
            [.. VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, Job.Default)];
        foreach (ScenarioSource source in sky.Sources.Where(one => one.LightCurve != LightCurveShape.Constant))
        {
            VariableSource? own = found.Find(one => result.RestoringBeam.Major.Arcsec
                > double.Hypot(one.EastArcsec - source.EastArcsec, one.NorthArcsec - source.NorthArcsec));
            lines.Add(own is null ? $"MISSED {source.FluxJy} Jy" : Compare(sky, result, source, own));
            found.Remove(own!);
        }

        return string.Join("; ", [.. lines, .. found.Select(one => $"FALSE {one.Verdict} at {one}")]);
    }

    private static string Compare(Scenario sky, CleanResult result, ScenarioSource source, VariableSource found)
    {
        LightCurvePoint[] curve =
            LightCurves.FromModel(result.Record, found.East.Radians, found.North.Radians, null, Job.Default);
        double[] measured = [.. curve.Select(point => point.Flux)];
        double[] truth = [.. curve.Select(point => sky.FluxJyAt(source, point.Mjd))];
        double scale = Numerics.Vectors.Dot(measured, truth) / Numerics.Vectors.Dot(measured, measured);
        double error = Rms(measured.Zip(truth, (own, real) => (float)((scale * own) - real))) / truth.Max();
        double speed = double.Hypot(source.EastArcsecPerHour, source.NorthArcsecPerHour), slip = double.Hypot(
            found.EastArcsecPerHour - source.EastArcsecPerHour, found.NorthArcsecPerHour - source.NorthArcsecPerHour);
        return $"{found.Verdict}, curve {error:0.00%} off" + (speed > 0 ? $", velocity {slip / speed:0.0%} off" : "");
    }

    // The sky under the restoring beam, its resolved sources alone, and a map that is zero away from all sources.
    private static (float[] Truth, float[] Resolved, float[] Near) Paint(Scenario sky, CleanResult result)
    {
        float[][] images = Numerics.Vectors.Zeros<float>(3, result.Geometry.PixelCount);
        var painter = new Painter(result.Geometry, result.RestoringBeam);
        double[] timesMjd = result.Record.Basis!.TimesMjd, hours = Motion.HoursOf(timesMjd);
        foreach (ScenarioSource source in sky.Sources)
        {
            Emitter shape = source.EmitterOn([], []);
            var component = new Component(shape.L, shape.M, [1]) { Shape = shape.Shape, Motion = shape.Motion };
            double[] sharesJy =
                [.. timesMjd.Zip(result.Record.Errors.TimeShares, (mjd, share) => share * sky.FluxJyAt(source, mjd))];
            painter.Add(images[0], component, sharesJy.Sum());
            painter.Add(images[1], component, shape.Shape is PointShape ? 0 : sharesJy.Sum());
            foreach (double at in shape.Motion.Moves ? hours : [0])
            {
                painter.Add(images[2], component, 1, at);
            }
        }

        return (images[0], images[1], images[2]);
    }

    private static double Rms(IEnumerable<float> values) => Math.Sqrt(values.Average(value => (double)value * value));
}
