using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Results;

namespace MultiBeamClean.Deconvolution;

/// <summary>A finished clean. Its images show the mean sky under the imaging weights; after an unattended clean, at the middle of the band.</summary>
public sealed class CleanResult
{
    private readonly Lazy<SkyImage> restored, model;

    internal CleanResult(CleanRecord record)
    {
        Record = record;
        Metadata = record.Dirty.Metadata with { Beam = record.Beam, Parameters = [.. record.Dirty.Metadata.Parameters.ExceptBy(Parameters().Select(entry => entry.Keyword), entry => entry.Keyword), .. Parameters()] };
        restored = new(() => RestoredParts.Note(
            Restored("restored image", Restoration.Shown(record, record.ImageTerms(), record.Residuals.Mean)), record));
        model = new(() => new SkyImage(Geometry, Geometry.WithinHorizon(Restoration.Components(record)),
            Metadata with { Kind = "model", Unit = ImageMetadata.JyPerPixel }));
    }

    public SkyImage RestoredImage => restored.Value;

    public SkyImage ResidualImage => Image("residual image", Record.Residuals.Mean);

    /// <summary>In Jy/pixel. A point between pixels is shared among the four around it.</summary>
    public SkyImage ModelImage => model.Value;

    public SkyImage DirtyImage => new(Geometry, Geometry.WithinHorizon(Record.Dirty.Pixels), Record.Dirty.Metadata);

    public SkyImage MeanBeam => Record.Psf;

    /// <summary>That of the restored image: the one that was given, or else the one fitted to the dirty beam.</summary>
    public RestoringBeam RestoringBeam => Record.RestoringBeam;

    public Stokes Stokes => Metadata.Stokes;

    public ImageGeometry Geometry => Record.Geometry;

    public StopReason StopReason => Record.StopReason;

    public int Iterations => Record.State.Iterations;

    public int MajorCycles => History.Count - 1;

    /// <summary>The state before the first cycle, and after each.</summary>
    public IReadOnlyList<MajorCycle> History => Record.State.History.AsReadOnly();

    /// <summary>
    /// From the residual's median absolute deviation, in Jy/beam, but no less than the visibilities allow.
    /// </summary>
    public double NoiseJy => double.MaxNumber(History[^1].NoiseJy, Record.Errors.WhiteJy);

    /// <summary>
    /// What the noise of the visibilities gives in the image. NaN without visibilities, and from format 1.
    /// </summary>
    public double ThermalNoiseJy => Record.Errors.ThermalJy;

    public double PeakResidualJy => History[^1].PeakJy;

    public double ModelFluxJy => History[^1].ModelFluxJy;

    public int ComponentCount =>
        Record.Model.Components().Count(component => component.Coefficients.Any(flux => flux != 0));

    /// <summary>With any light curves as the clean refined them. Null if the beams came from images.</summary>
    public BasisSet? Basis => Record.Basis?.Basis;

    /// <summary>The terms that were solved for, in the order of each component's coefficients.</summary>
    public IReadOnlyList<string> TermNames => Record.Terms.Names.AsReadOnly();

    public Formulation Formulation => Record.Imaging?.Formulation ?? Formulation.Image;

    public IReadOnlyList<CleanChoice> Choices => Record.Choices.ToReadOnly();

    /// <summary>Null if the beams came from images, or the result was loaded without them.</summary>
    public VisibilitySet? Visibilities => Record.Original ?? Record.Visibilities;

    internal CleanRecord Record { get; }

    internal ImageMetadata Metadata { get; }

    /// <summary>The same result, corrected wherever its primary beam has this power.</summary>
    internal CleanResult WithBeamLimit(double limit)
    {
        Instrument.InstrumentModel instrument = Record.State.Instrument;
        instrument = instrument.WithBeam(instrument.Beam?.WithLimit(limit));
        return new(Record with { State = Record.State with { Instrument = instrument } });
    }

    public override string ToString() => Invariant($"{Iterations} iterations, noise {FluxDensity.FromJy(NoiseJy)}/beam, stopped by {StopReason}");

    internal SkyImage Image(string kind, float[] pixels, params HeaderEntry[] parameters) =>
        new(Geometry, Geometry.WithinHorizon(pixels),
            Metadata with { Kind = kind, Parameters = [.. Metadata.Parameters, .. parameters] });

    /// <summary>An image under the restoring beam, where <see cref="Image"/> is under the fitted one.</summary>
    internal SkyImage Restored(string kind, float[] pixels, params HeaderEntry[] parameters) => new(
        Geometry,
        Geometry.WithinHorizon(pixels),
        Metadata with { Kind = kind, Beam = RestoringBeam, Parameters = [.. Metadata.Parameters, .. parameters] });

    /// <summary>The same result under another restoring beam. Null is the fitted one.</summary>
    internal CleanResult RestoredWith(RestoringBeam? beam) => new(Record with
    {
        Settings = Record.Settings with { RestoringBeam = GaussianLimits.Require(beam, "-RestoringBeam", Geometry) },
    });

    private IEnumerable<HeaderEntry> Parameters()
    {
        CleanSettings settings = Record.Settings;
        yield return new("FORMULAT", Formulation.ToString(), "where the least squares are taken");
        yield return new("BASIS", Basis?.ToString() ?? "beams from images", "");
        yield return new("NTERMS", (long)Record.Terms.Count, "terms solved for");
        yield return new("SKYMEAN", Record.ShowsMidBand ? "imaging weights, mid-band" : "imaging weights", "how the mean sky is taken");
        yield return new("PBEAM", Record.State.Instrument.Beam?.Name ?? "none", "primary beam");
        yield return new("CLGAIN", settings.Gain, "loop gain");
        yield return new("CLMGAIN", settings.MajorGain, "share of the peak removed per major cycle");
        yield return new("NITER", (long)Iterations, "iterations done");
        yield return new("NMAJOR", (long)MajorCycles, "major cycles done");
        yield return new("CLTHRESH", settings.ThresholdJy, "[Jy] threshold");
        yield return new("AUTOTHR", settings.AutoThreshold, "[sigma] automatic threshold; 0 is off");
        yield return new("AUTOMASK", settings.AutoMask, "[sigma] automatic mask; 0 is off");
        yield return new("CLMASKED", settings.Mask is not null, "whether a mask was given");
        yield return new("CLSTOP", StopReason.ToString(), "why the clean stopped");
    }
}
