using MultiBeamClean.Instrument;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;
using MultiBeamClean.Noise;
using MultiBeamClean.Results;

namespace MultiBeamClean.Pipeline;

/// <summary>Lists what an unattended clean flagged, reweighted, calibrated and subtracted, and why.</summary>
internal static class Account
{
    private static readonly string[] OwnNames =
        ["Source", "Flagged samples", "Weights", "Self-calibration", "Scales", "Outside", "Smearing"];

    /// <summary>The record's choices, with those of any earlier account replaced.</summary>
    public static IReadOnlyList<CleanChoice> Of(CleanRecord record) =>
    [
        .. record.Choices.Where(
            choice => !Array.Exists(OwnNames, name => choice.Name.StartsWith(name, StringComparison.Ordinal))),
        .. OfNoise(record.State.Noise, record.Visibilities!),
        .. OfGains(record),
        .. OfSmearing(record.State.Instrument.Smearing),
        .. OfSources(record),
    ];

    private static IEnumerable<CleanChoice> OfSmearing(Smearing? smearing) => smearing is { IsApplied: true }
        ? [new("Smearing", $"by {smearing.Cause}", "it lowers the objective; fitted sources have their whole flux")]
        : [];

    private static IEnumerable<CleanChoice> OfNoise(NoiseModel? noise, VisibilitySet set)
    {
        if (noise?.Flags.Count > 0)
        {
            yield return new("Flagged samples",
                Invariant($"{noise.Flags.Count:N0} ({(double)noise.Flags.Count / set.SampleCount:0.###%})"),
                "exact zeros, or far out from the other baselines");
        }

        if (noise?.UsualWeights.Length > 0)
        {
            yield return new("Weights that are absurd", "set to their baseline's usual weight",
                Invariant($"they were over {NoiseModel.AbsurdRatio} times that"));
        }

        (string By, double[]? Factors)[] tables =
            [("baseline and window", noise?.ByGroup), ("time", noise?.ByTime), ("channel", noise?.ByChannel),
                ("antenna and time", noise?.ByAntennaTime)];
        foreach ((string by, double[]? factors) in tables.Where(table => table.Factors?.Length > 0))
        {
            yield return new($"Weights by {by}", Invariant($"times {factors!.Min():G3} to {factors!.Max():G3}"),
                "the residuals show another noise than the file claims");
        }
    }

    private static IEnumerable<CleanChoice> OfGains(CleanRecord record)
    {
        if (SelfCalibrationRun.Describe(record.State) is { } solved)
        {
            yield return new("Self-calibration", solved,
                "they lower the objective by more than their price; position and flux scale stay where the data had "
                + "them");
        }
        else if (record.Settings.Calibration.Mode != SelfCalibration.None)
        {
            yield return new("Self-calibration", "none", "no gains lower the objective by more than their price");
        }
    }

    private static IEnumerable<CleanChoice> OfSources(CleanRecord record)
    {
        SkyModel model = record.Model;
        string[] scales = [.. model.Pixels.Select(pixel => pixel.Shape.Extent.Major).Distinct().Order()
            .Select(width => $"{Angle.FromRadians(width).Rounded(3)}")];
        if (model.Pixels.Any(pixel => pixel.Shape is not PointShape))
        {
            yield return new("Scales", string.Join(", ", scales), "components of these widths lowered the objective");
        }

        yield return new("Sources",
            Invariant($"{model.Sources.Length} fitted sources and {model.Pixels.Length} pixel components"),
            "a spectrum only, unless listed as varying");
        foreach (Component source in model.Sources)
        {
            string place =
                Invariant($"{source.L / Angle.RadiansPerArcsec:G5}, {source.M / Angle.RadiansPerArcsec:G5} arcsec");
            if (!record.Geometry.Contains(source.L, source.M))
            {
                yield return new($"Outside the image at {place}",
                    $"{FluxDensity.FromJy(source.Coefficients[0])}, subtracted", "its sidelobes were in the image");
            }

            if (source.Finding is { } finding)
            {
                string verb = source.Motion.Moves ? "moves" : "varies";
                yield return new($"Source at {place}", source.Variation?.Description ?? "steady", finding.IsSky
                    ? Invariant($"it {verb} at {Statistics.SigmasOf(finding.LogProbability):0.0} sigma")
                    : $"it fits the data, but is rejected as {finding.Verdict}");
            }
        }
    }
}
