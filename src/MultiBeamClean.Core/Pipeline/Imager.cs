using System.Numerics.Tensors;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// All that the unattended clean derives from one set of weights, and the images of its latest major cycle.
/// </summary>
internal sealed class Imager : IDisposable
{
    // A cycle that starts this far above the noise is finding sources, and not yet spectra. Where the noise is thermal,
    // and so holds no sidelobes of those, any peak that is clear of it will do.
    private const double LeanSigmas = 10, ThermalLeanSigmas = 6;

    // A point that has yet to be merged has less than this many times the last cycle's depth on any pixel.
    private const double UnmergedDepths = 2.5;

    private readonly FirstTermEquations firstTerm;

    public Imager(OrthogonalBeamSet beams, CleanSettings settings, Job job)
    {
        (Beams, Settings, Job) = (beams, settings, job);
        Equations = new VisibilityEquations(
            beams, job, extraImages: VariabilitySearch.StretchCount + beams.TermCount + 3);
        Rules = new CycleRules(beams, settings, job);
        Spectra = Equations.Operator.Functions.Spectra();
        Curves = new CurveFitter(Equations.Operator, Spectra, job);
        MostSources = SourceProbe.MostSources(Equations.Operator, Spectra.Length);
        Cleaned = firstTerm = new FirstTermEquations(Equations, beams.Dirty);
    }

    public OrthogonalBeamSet Beams { get; }

    public CleanSettings Settings { get; }

    public Job Job { get; }

    public VisibilityEquations Equations { get; }

    /// <summary>The terms of the latest images.</summary>
    public INormalEquations Cleaned { get; private set; }

    /// <summary>Whether those are only the first.</summary>
    public bool IsLean => Cleaned == firstTerm;

    public CycleRules Rules { get; }

    /// <summary>The orthonormal terms, as [term][channel].</summary>
    public double[][] Spectra { get; }

    public CurveFitter Curves { get; }

    /// <summary>How many sources there is the memory to fit.</summary>
    public int MostSources { get; }

    public double TotalWeight => Beams.Dirty.Data!.Basis.Moments.Total;

    /// <summary>
    /// Of the image. A change is priced in units of its square, so errors that raise it raise all prices.
    /// </summary>
    public double NoiseJy => Math.Max(Rules.Noise.SigmasJy[0], 1e-30);

    /// <summary>Of a visibility of unit natural weight. In noise-free data, rounding stands in for it.</summary>
    public double WhiteVariance =>
        Math.Max(Equations.Noise.WhiteVariance, Math.Pow(Rules.LeastSigmaJy, 2) / Equations.ImageVariance);

    /// <summary>The gains that were last solved again, and the misfit under them then.</summary>
    public (Instrument.GainTable Gains, double MisfitJy2)? SettledGains { get; set; }

    public double BlindTrials => VariabilitySearch.TrialsIn(Beams.Geometry, Beams.RestoringBeam);

    /// <summary>The model whose residuals the images show.</summary>
    public Explanation? Imaged { get; private set; }

    /// <summary>The last search for variable sources, which the result keeps if nothing has changed since.</summary>
    public SearchOutcome? LastSearch { get; set; }

    /// <summary>Pixels that have been pruned. One that the clean has put back since is left in peace.</summary>
    public HashSet<(int Pixel, Shape Shape)> Pruned { get; } = [];

    /// <summary>A major cycle: images the residuals, measures their noise, and adds a line to the history.</summary>
    public CleanState Image(CleanState state, bool rough = true)
    {
        Equations.Refresh(state.Explanation, rough, Job);
        return Assess(state, Equations);
    }

    /// <summary>
    /// The same, of the first term alone while that shows bright points. They become sources, whose other terms are
    /// fitted to the visibilities. Emission that stays on pixels needs all the terms.
    /// </summary>
    public CleanState ImageLeanly(CleanState state)
    {
        double depthJy = state.History is [.., var last]
            ? Math.Max((1 - Settings.MajorGain) * last.PeakJy, CleanSettings.DefaultAutoMask * last.NoiseJy)
            : 0;
        if (Beams.TermCount == 1 || state.Setbacks > 0 || state.DeepMask is not null || Array.Exists(
            state.Model.Pixels, one => one.Shape is not PointShape || one.StrengthJy > UnmergedDepths * depthJy))
        {
            return Image(state);
        }

        firstTerm.Refresh(state.Explanation, rough: true, Job);
        double sigmaJy = Statistics.ImageSigma(Equations.Residuals.Mean);
        double sigmas = sigmaJy < ThermalNoise.NearRatio * Equations.Noise.ThermalJy ? ThermalLeanSigmas : LeanSigmas;
        if (Math.Abs(TensorPrimitives.MaxMagnitude<float>(Equations.Residuals.Mean))
            > Math.Max(Settings.ThresholdJy, sigmas * sigmaJy))
        {
            return Assess(state, firstTerm);
        }

        ImageOtherTerms(state);
        return Assess(state, Equations);
    }

    /// <summary>Fills in the images that a lean cycle left out.</summary>
    public void ImageOtherTerms(CleanState state) => Equations.Refresh(state.Explanation, rough: true, 1.., Job);

    public void Dispose() => Equations.Dispose();

    private CleanState Assess(CleanState state, INormalEquations equations)
    {
        (Imaged, Cleaned) = (state.Explanation, equations);
        return Rules.Assess(state, equations);
    }
}
