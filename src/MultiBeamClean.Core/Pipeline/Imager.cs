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
    public Imager(OrthogonalBeamSet beams, CleanSettings settings, Job job)
    {
        (Beams, Settings, Job) = (beams, settings, job);
        Equations =
            new VisibilityEquations(beams, job, extraImages: VariabilitySearch.TermCount + (2 * beams.TermCount) + 2);
        Rules = new CycleRules(beams, settings, job);
        Spectra = Equations.Operator.Functions.Spectra();
        Curves = new CurveFitter(Equations.Operator, Spectra, job);
        MostSources = SourceProbe.MostSources(Equations.Operator, Spectra.Length);
        Equations.CrossBeams(job);
    }

    public OrthogonalBeamSet Beams { get; }

    public CleanSettings Settings { get; }

    public Job Job { get; }

    public VisibilityEquations Equations { get; }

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
        Imaged = state.Explanation;
        return Rules.Assess(state, Equations);
    }

    public void Dispose() => Equations.Dispose();
}
