using MultiBeamClean.Bases;
using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution;

/// <summary>What the user said about imaging. Null means left open.</summary>
internal sealed record ImagingOptions(
    BasisSet? Basis = null, int? Size = null, Angle? Cell = null, Weighting? Weighting = null, double? Robust = null, Formulation? Formulation = null, double? Accuracy = null)
{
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
            Accuracy ?? ImagingSettings.DefaultAccuracy);
        CleanChoice?[] made =
        [
            Cell is null ? new("Cell", cell.ToString(), "four pixels to the finest fringe") : null,
            Size is null ? new("Size", Invariant($"{settings.Size}"), "the field that the baselines and channels support") : null,
            Weighting is null && Robust is null ? new("Weighting", settings.WeightingName, defaultRobust is null ? "the lowest noise" : "between low noise and low sidelobes") : null,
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

    /// <summary>A clean that is told nothing of when to stop, and any unattended one, stops at the noise.</summary>
    /// <param name="earlier">The settings of a result that is cleaned further: its gains and mask stay unless given anew.</param>
    public CleanSettings Resolve(ImageGeometry geometry, bool unattended, List<CleanChoice> choices, CleanSettings? earlier = null)
    {
        bool automatic = ThresholdJy is null && AutoThreshold is null && (unattended || Iterations is null);
        earlier ??= new CleanSettings();
        var settings = new CleanSettings
        {
            Gain = Gain ?? earlier.Gain,
            OrderGains = OrderGains ?? earlier.OrderGains,
            MajorGain = MajorGain ?? earlier.MajorGain,
            Iterations = Iterations ?? CleanSettings.DefaultIterations,
            ThresholdJy = ThresholdJy ?? 0,
            AutoThreshold = AutoThreshold ?? (automatic ? CleanSettings.DefaultAutoThreshold : 0),
            AutoMask = AutoMask ?? (automatic || unattended ? CleanSettings.DefaultAutoMask : 0),
            Mask = CleanMask.Union(Mask, geometry) ?? earlier.Mask,
            RefineCurves = RefineCurves ?? earlier.RefineCurves,
            IsUnattended = unattended,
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
}
