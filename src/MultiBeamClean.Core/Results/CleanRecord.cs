using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Model;

namespace MultiBeamClean.Results;

/// <summary>Everything that a result is made from, and so everything that saving one must keep.</summary>
/// <param name="Basis">Null, like <paramref name="Imaging"/>, if the beams came from images.</param>
/// <param name="VariabilityJy2">After an unattended clean, the mean square change with time that is left at each pixel.</param>
internal sealed record CleanRecord(
    SkyImage Dirty,
    SkyImage Psf,
    TermSpace Terms,
    BoundBasis? Basis,
    ImagingSettings? Imaging,
    CleanSettings Settings,
    CleanState State,
    ResidualImages Residuals,
    float[]? VariabilityJy2,
    StopReason StopReason,
    IReadOnlyList<CleanChoice> Choices)
{
    /// <summary>The data that were cleaned. They are not saved.</summary>
    public VisibilitySet? Visibilities { get; init; }

    /// <summary>The data as the user gave them, if rows had to be taken out.</summary>
    public VisibilitySet? Original { get; init; }

    /// <summary>Whether that was so.</summary>
    public bool IsScreened { get; init; }

    /// <summary>Whether the data were one of several polarisations that were imported together.</summary>
    public bool HasSiblings { get; init; }

    public ErrorSummary Errors { get; init; } = new();

    /// <summary>Candidates that vetting kept out of the model.</summary>
    public Component[] Rejected { get; init; } = [];

    /// <summary>Whether it was loaded from a file that knew nothing of flags, gains and scales.</summary>
    public bool IsFormatOne { get; init; }

    /// <summary>That of the data, if the result was loaded from a file.</summary>
    public VisibilityFingerprint? Fingerprint { get; init; }

    public ImageGeometry Geometry => Dirty.Geometry;

    /// <summary>Fitted to the dirty beam: the resolution of the data, and the beam of the residuals.</summary>
    public RestoringBeam Beam => Psf.Beam!;

    /// <summary>The beam of the restored images.</summary>
    public RestoringBeam RestoringBeam => Settings.RestoringBeam ?? Beam;

    public SkyModel Model => State.Model;

    /// <summary>
    /// Whether the images are of the middle of the band. Weights favour one end of a wide band, and would move a
    /// steep-spectrum source's flux by some per cent; an unattended clean knows the spectra, and takes that out.
    /// </summary>
    public bool ShowsMidBand => Settings.IsUnattended && Terms.SteadyCount > 1;

    /// <summary>The combination of the orthonormal terms that the restored image shows.</summary>
    public double[] ImageTerms() => ShowsMidBand ? new PowerLaws(Basis!, Terms).MidBandTerms() : Terms.Means;

    public BoundBasis RequireBasis(string product) => Basis ?? throw new MultiBeamCleanException(
        "NoBasis", $"This result was cleaned from images alone, which do not say what times and frequencies their beams stand for, so it has no {product}. Use Get-SkyImage -Term or Get-CleanComponent, or start from visibilities.");

    public VisibilitySet RequireVisibilities(string product) => Visibilities ?? throw new MultiBeamCleanException(
        "NoVisibilities", $"{product} needs the visibilities, which this result does not have. Load it with Import-CleanResult -Visibility, or clean from visibilities.");
}
