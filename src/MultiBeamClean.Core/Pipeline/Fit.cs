using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Noise;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// A state of the unattended clean, and how well it fits. The data are passed through when that is first asked.
/// </summary>
internal sealed class Fit(Imager imager, CleanState state, ProbeSums? known = null)
{
    private ProbeSums? sums = known;
    private double? rawMisfit;

    /// <summary>Whether sky was taken out of the model, so that no other step should judge its residuals.</summary>
    public bool NeedsCleaning { get; private init; }

    /// <summary>Whether no step can have anything to add, so that it need not be imaged for them.</summary>
    public bool IsFinal { get; private init; }

    public Imager Imager => imager;

    public CleanState State => state;

    public SkyModel Model => state.Model;

    public Job Job => imager.Job;

    public MeasurementOperator Data => imager.Equations.Operator;

    public RestoringBeam Beam => imager.Beams.RestoringBeam;

    /// <summary>At each of the model's sources, under the imaging weights.</summary>
    public ProbeSums Sums => sums ??= SourceProbe.Measure(
        Data, state.Explanation, Array.ConvertAll(Model.Sources, Data.Functions.EmitterOf), imager.Spectra,
            natural: false, Job);

    /// <summary>The weighted mean of |r|². A point of flux density S that is left out adds S² to it.</summary>
    public double MisfitJy2 => Sums.Power.Sum() / imager.TotalWeight;

    /// <inheritdoc cref="Calibration.RawMisfit"/>
    public double RawMisfit => rawMisfit ??= Calibration.RawMisfit.Of(Data, state.Explanation, Job);

    /// <summary>
    /// The variance of a residual of unit natural weight, with all that is unexplained counted as noise.
    /// </summary>
    public double NoiseScale => imager.Curves.NoiseScaleOf(Sums);

    /// <summary>
    /// The least variance that data with any noise have: no telescope measures one sample to a thousandth.
    /// </summary>
    public double LeastVariance =>
        1e-6 * Model.Components().Select(one => one.StrengthJy * one.StrengthJy).DefaultIfEmpty().Max();

    /// <summary>
    /// Whether the residuals of the last image are not independent in time, or add up to more than noise.
    /// </summary>
    public bool HoldsMoreThanNoise =>
        !IsNearRounding && (Math.Pow(imager.Equations.Noise.Persistence, 2) > Objective.PriceOf(1) || !IsNearThermal);

    /// <summary>Whether there are gains that were solved since the last image.</summary>
    public bool HasNewGains =>
        state.Instrument.Gains is { } gains && !ReferenceEquals(gains, imager.Imaged?.Instrument.Gains);

    public bool IsNearThermal => !(imager.NoiseJy > ThermalNoise.NearRatio * imager.Equations.Noise.ThermalJy);

    public bool IsFarFromThermal =>
        !IsNearRounding && imager.NoiseJy > Ending.MostThermalRatio * imager.Equations.Noise.ThermalJy;

    /// <summary>Whether the image is as deep as single precision allows, as only data without noise can be.</summary>
    public bool IsNearRounding => imager.NoiseJy < Ending.MostThermalRatio * imager.Rules.LeastSigmaJy;

    /// <summary>The misfit beyond that of white noise, in χ².</summary>
    public double Excess =>
        MisfitJy2 * (1 - Math.Min(1, imager.WhiteVariance / NoiseScale)) / Math.Pow(imager.NoiseJy, 2);

    public ResidualPass Residuals => visit => Data.ForEachChunk(state.Explanation, Job, visit);

    public Claims Claims => new(Data, state.Explanation, Beam, imager.WhiteVariance, Job);

    public Vetter Vetter => new(Data, state.Explanation, imager.WhiteVariance, Job);

    /// <summary>The findings on some changes that this model holds, once blank sky has had its say.</summary>
    public Finding[] AgainstBlankSky(Claim[] changes, Finding[] findings)
    {
        // Where the residuals pass for noise, blank sky has not been seen to spread half as much as this.
        const double MostSpread = 10;
        bool isInDoubt = changes.Zip(findings).Any(one => one.Second.IsSky && (HoldsMoreThanNoise
            || one.Second.LogProbability > MostSpread * Math.Log(Objective.FalseAlarmRate / one.First.Trials)));
        return isInDoubt
            ? [.. changes.Zip(findings, new BlankSky(Claims, imager.Beams.Geometry).Judge)]
            : findings[..changes.Length];
    }

    public Fit With(CleanState next) => new(imager, next, next.Explanation == state.Explanation ? sums : null);

    public Fit With(SkyModel model) => With(state with { Model = model });

    public Fit AsFinal() => new(imager, state, sums) { IsFinal = true };

    /// <summary>
    /// Without the pixels that may have fitted an error which is now explained, and would keep a part of it for good.
    /// Errors have either sign, so what is well above the deepest negative pixel stays.
    /// </summary>
    public Fit Trusted()
    {
        double deepestJy = Model.Pixels.Select(pixel => -pixel.Coefficients[0]).DefaultIfEmpty().Max();
        SkyModel kept = Model.Where(one => one.Pixel < 0 || Math.Abs(one.Coefficients[0]) > 2 * deepestJy);
        return kept.Count == Model.Count ? this : new Fit(imager, state with { Model = kept }) { NeedsCleaning = true };
    }

    /// <summary>How much lower another fit's misfit is, in χ².</summary>
    public double GainOf(Fit next) => (MisfitJy2 - next.MisfitJy2) / (imager.NoiseJy * imager.NoiseJy);

    /// <summary>
    /// The least gain, in χ², for which a change of known parameters is worth another round: what noise could give, or
    /// a hundredth of the misfit beyond noise. Data with errors would otherwise be refined for ever.
    /// </summary>
    public double WorthRefining(double parameters) =>
        Math.Max(Objective.PriceOf(1, Math.Max(1, parameters)), Excess / 100);

    /// <summary>The same sky and gains under other weights and flags. This fit cannot be used afterwards.</summary>
    public Fit Reweighted(NoiseModel noise)
    {
        imager.Dispose();
        var beams = new OrthogonalBeamSet(imager.Beams.Dirty.Reweighted(noise, Job), Job);
        SkyModel model = Model.Rebased(imager.Beams.Terms, beams.Terms);
        return new Fit(new Imager(beams, imager.Settings, Job), state with { Model = model, Noise = noise });
    }
}
