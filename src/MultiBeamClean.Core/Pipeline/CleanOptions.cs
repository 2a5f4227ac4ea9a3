using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Instrument;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Noise;

namespace MultiBeamClean.Pipeline;

/// <summary>What the user said about imaging. Null means left open.</summary>
internal sealed record ImagingOptions(
    BasisSet? Basis = null, int? Size = null, Angle? Cell = null, Weighting? Weighting = null, double? Robust = null, Formulation? Formulation = null, double? Accuracy = null)
{
    public RestoringBeam? Taper { get; init; }

    public bool IsEmpty => this == new ImagingOptions();

    /// <summary>Fills in what is open, and notes each choice.</summary>
    /// <param name="defaultRobust">The Briggs parameter to use if no weighting is given, or null for natural weights.</param>
    public ImagingSettings Resolve(VisibilitySet set, double? defaultRobust, List<CleanChoice> choices)
    {
        if (Robust is not null && Weighting is not (null or Visibilities.Weighting.Briggs))
        {
            throw new MultiBeamCleanException("InvalidArgument", $"-Robust belongs to Briggs weights, but -Weighting is {Weighting}. Leave one of them out.");
        }

        Angle cell = Cell ?? ImagingSettings.DefaultCell(set);
        if (!(cell.Radians > 0))
        {
            throw new MultiBeamCleanException("InvalidArgument", $"-Cell is {cell}, and must be above zero. {ImagingSettings.DefaultCell(set)} suits these data.");
        }

        var settings = new ImagingSettings(
            Size ?? ImagingSettings.DefaultSize(set, cell),
            cell,
            Weighting ?? ((Robust ?? defaultRobust) is null ? Visibilities.Weighting.Natural : Visibilities.Weighting.Briggs),
            Robust ?? (Weighting is null ? defaultRobust : null) ?? 0,
            Formulation ?? Beams.Formulation.Visibility,
            Accuracy ?? ImagingSettings.DefaultAccuracy)
        { Taper = Taper };
        CleanChoice?[] made =
        [
            Cell is null ? new("Cell", cell.ToString(), "four pixels to the finest fringe") : null,
            Size is null ? new("Size", Invariant($"{settings.Size}"),
                "the field that the baselines, channels and dishes support") : null,
            Weighting is null && Robust is null ? new("Weighting", (settings with { Taper = null }).WeightingName, defaultRobust is null ? "the lowest noise" : "between low noise and low sidelobes") : null,
        ];
        choices.AddRange(made.OfType<CleanChoice>());
        return settings;
    }
}

/// <summary>What the user said about cleaning. Null means left open.</summary>
internal sealed record CleanOptions
{
    public double? Gain { get; init; }

    public double[]? OrderGains { get; init; }

    public double? MajorGain { get; init; }

    public int? Iterations { get; init; }

    public double? ThresholdJy { get; init; }

    public double? AutoThreshold { get; init; }

    public double? AutoMask { get; init; }

    public IReadOnlyList<CleanMask> Mask { get; init; } = [];

    public bool? RefineCurves { get; init; }

    /// <summary>Whether only the constant term is cleaned.</summary>
    public bool IsHogbom { get; init; }

    /// <summary>Full widths. Zero is a point.</summary>
    public Angle[]? Scales { get; init; }

    public RestoringBeam? RestoringBeam { get; init; }

    public Flagging? Flagging { get; init; }

    public SelfCalibration? SelfCalibration { get; init; }

    public Duration? SolutionInterval { get; init; }

    public string? ReferenceAntenna { get; init; }

    public BeamRequest? PrimaryBeam { get; init; }

    public double? BeamLimit { get; init; }

    /// <summary>An instrument with the beam that was asked for, or with its own if none was.</summary>
    /// <param name="set">Null if the beams came from images.</param>
    public InstrumentModel WithBeam(
        InstrumentModel instrument, VisibilitySet? set, Formulation? formulation, List<CleanChoice> choices)
    {
        PrimaryBeam? beam = instrument.Beam;
        double limit = BeamLimit ?? beam?.Limit ?? Instrument.PrimaryBeam.DefaultLimit;
        if (set is not null && PrimaryBeam is { } request)
        {
            (beam, string reason) = request.Resolve(set, followsTurning: formulation != Formulation.Image);
            choices.Add(new(nameof(PrimaryBeam), beam?.Name ?? "none", reason));
        }

        string? fault = set is null && PrimaryBeam is { Word: not BeamRequest.None }
                ? "-PrimaryBeam needs the visibilities, and these beams came from images. Leave it out."
            : BeamLimit is not null && beam is null && PrimaryBeam?.Word != BeamRequest.Auto
                ? "-BeamLimit belongs to a primary beam, and there is none. Give -PrimaryBeam too."
            : null;
        return fault is null
            ? instrument.WithBeam(beam?.WithLimit(limit))
            : throw new MultiBeamCleanException("InvalidArgument", fault);
    }

    /// <summary>
    /// A clean that is told nothing of when to stop, and a new unattended one, stops at the noise. One that goes on
    /// from a result is there already, so a threshold or a number of iterations then sets the automatic levels aside.
    /// </summary>
    /// <param name="earlier">The settings of a result that is cleaned further, which stay unless given anew.</param>
    public CleanSettings Resolve(BeamSet beams, bool unattended, List<CleanChoice> choices, CleanSettings? earlier =
        null)
    {
        // Within a mask that the user draws around something faint, far fewer places are searched.
        const double NewMaskSigmas = 3;
        (ImageGeometry geometry, bool isFresh) = (beams.Geometry, unattended && earlier is null);
        bool automatic = ThresholdJy is null && AutoThreshold is null && (isFresh || Iterations is null);
        double maskSigmas = earlier is not null && Mask.Count > 0 ? NewMaskSigmas : CleanSettings.DefaultAutoMask;
        earlier ??= new CleanSettings();
        var settings = new CleanSettings
        {
            Gain = Gain ?? earlier.Gain,
            OrderGains = OrderGains ?? earlier.OrderGains,
            MajorGain = MajorGain ?? earlier.MajorGain,
            Iterations = Iterations ?? CleanSettings.DefaultIterations,
            ThresholdJy = ThresholdJy ?? 0,
            AutoThreshold = AutoThreshold ?? (automatic ? CleanSettings.DefaultAutoThreshold : 0),
            AutoMask = AutoMask ?? (automatic || isFresh ? maskSigmas : 0),
            Mask = CleanMask.Union(Mask, geometry) ?? earlier.Mask,
            RefineCurves = RefineCurves ?? earlier.RefineCurves,
            IsUnattended = unattended,
            ScalesPixels = Scales is not null ? WidthsOn(beams)
                : isFresh ? Scale.AutomaticWidths(geometry, beams.RestoringBeam, beams.Dirty.Data!.Set.MinUvWavelengths)
                    : earlier.ScalesPixels,
            FitsSizes = Scales?.Any(scale => scale.Radians > 0) ?? (isFresh || earlier.FitsSizes),
            RestoringBeam = GaussianLimits.Require(RestoringBeam, "-RestoringBeam", geometry) ?? earlier.RestoringBeam,
            Flagging = Flagging ?? (isFresh ? Noise.Flagging.Auto : earlier.Flagging),
            Calibration = CalibrationFor(beams, isFresh ? new(Instrument.SelfCalibration.Auto) : earlier.Calibration),
        };
        CleanChoice?[] made =
        [
            Gain is null ? new("Gain", Invariant($"{settings.Gain}"), "the usual loop gain") : null,
            AutoMask is null && settings.AutoMask > 0 ? new("AutoMask", Invariant($"{settings.AutoMask} sigma"), "noise alone seldom reaches it") : null,
            automatic ? new("AutoThreshold", Invariant($"{settings.AutoThreshold} sigma"), "the noise, within the automatic mask") : null,
            Iterations is null ? new("Iterations", Invariant($"at most {settings.Iterations}"), "a threshold should stop the clean first") : null,
        ];
        choices.AddRange(made.OfType<CleanChoice>());
        return settings;
    }

    public CalibrationOptions CalibrationFor(BeamSet beams, CalibrationOptions otherwise)
    {
        var options = new CalibrationOptions(
            SelfCalibration ?? otherwise.Mode, SolutionInterval?.Seconds ?? otherwise.IntervalSeconds, ReferenceAntenna
                ?? otherwise.ReferenceAntenna);
        IEnumerable<string> names = beams.Dirty.Data?.Set.Antennas.Select(antenna => antenna.Name) ?? [];
        string? fault = options.Mode == Instrument.SelfCalibration.None
            ? (SolutionInterval is null && ReferenceAntenna is null ? null
                : "-SolutionInterval and -ReferenceAntenna belong to self-calibration, which is off. Give "
                    + "-SelfCalibration Phase or Full too.")
            : beams.Formulation != Formulation.Visibility
                ? "Self-calibration needs visibilities and the Visibility formulation. Leave out -SelfCalibration, "
                    + "or pipe the visibilities in."
            : options.IntervalSeconds <= 0
                ? $"-SolutionInterval is {SolutionInterval}, and must be above zero, such as 2min."
            : options.ReferenceAntenna is { } name && !names.Contains(name)
                ? $"There is no antenna '{name}' for -ReferenceAntenna. Choose from {string.Join(", ", names)}."
            : null;
        return fault is null ? options : throw new MultiBeamCleanException("InvalidArgument", fault);
    }

    private double[] WidthsOn(BeamSet beams)
    {
        // A narrower Gaussian is not sampled by the pixels.
        const double LeastPixels = 2;
        (double cell, double widest) = (beams.Cell.Radians, Scale.WidestPixels(beams.Geometry));
        double[] widths = [.. Scales!.Select(scale => scale.Radians / cell).Distinct().Order()];
        string? fault = widths is [0] ? null
            : beams.Formulation != Formulation.Visibility
                ? "-Scale needs visibilities and the Visibility formulation. Leave it out, or pipe the visibilities in."
            : Array.FindIndex(widths, width => width != 0
                && !(width >= 0.999 * LeastPixels && width <= 1.001 * widest)) is >= 0 and int bad
                ? $"A -Scale of {Angle.FromRadians(widths[bad] * cell)} does not suit the image of "
                    + $"{beams.Geometry}. Give 0 for points, and widths from "
                    + $"{Angle.FromRadians(LeastPixels * cell)} to {Angle.FromRadians(widest * cell)}."
            : null;
        return fault is null ? widths : throw new MultiBeamCleanException("InvalidArgument", fault);
    }
}
