using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>
/// What curves and dynamic spectra are measured on: visibilities as they are, or a result's less its whole model.
/// </summary>
internal sealed class MeasuredData
{
    public MeasuredData(VisibilitySet set) => Set = set;

    /// <param name="product">What needs the visibilities, for the error if the result has none.</param>
    public MeasuredData(CleanRecord record, string product) =>
        (Set, Record) = (record.RequireVisibilities(product), record);

    public VisibilitySet Set { get; }

    public CleanRecord? Record { get; }

    /// <summary>In pc/cm³.</summary>
    public double DispersionMeasure { get; init; }

    /// <summary>
    /// The model at a position, to be added to the residuals there. A position that is no use is refused.
    /// </summary>
    /// <param name="hz">Adds the flux that the model has at this frequency, in place of its spectrum.</param>
    public MeasuredPlace PlaceAt(double l, double m, double? hz, Job job)
    {
        PositionAverage.RequireOnSky(l, m);
        if (Record is null)
        {
            var nothing = new Emitter(l, m, (_, _, fluxesJy) => fluxesJy.Clear());
            return new MeasuredPlace(new AverageTarget(nothing), null, null);
        }

        var local = new LocalModel(Record, l, m, withResidual: false);
        Instrument.PrimaryBeam? beam = BeamCorrection.At(Record, local.L, local.M, job)?.Beam;
        double PowerAt(double frequencyHz) => beam?.MeanPower(local.L, local.M, frequencyHz) ?? 1;
        double[] powers = Array.ConvertAll(Set.Survey.FrequenciesHz, PowerAt);
        double[]? curveJy = hz is { } own ? Vectors.Scaled(local.Curve(own), 1 / PowerAt(own)) : null;
        void Fill(int time, int firstChannel, Span<float> fluxesJy)
        {
            for (int channel = 0; channel < fluxesJy.Length; channel++)
            {
                fluxesJy[channel] = (float)(curveJy[time] * powers[firstChannel + channel]);
            }
        }

        Emitter emitter = curveJy is null
            ? ModelFunctions.Of(Record.Basis!, Record.Terms, Set).EmitterOf(local.Whole)
            : Emitter.Like(local.Whole, Fill);
        return new MeasuredPlace(new AverageTarget(emitter, beam is null ? null : powers), local, hz);
    }

    /// <summary>The averages at some places, in one pass.</summary>
    public IEnumerable<PositionAverage> Average(MeasuredPlace[] places, int[] timeBins, int[] channelBins, Job job)
    {
        var cells = new AverageCells(
            timeBins, channelBins, DispersionMeasure == 0 ? null : new Dedispersion(Set, DispersionMeasure));
        IVisibilitySource source =
            Record is null ? Set.Source : new ModelSubtraction(Record, ModelPart.All, (_, _) => true);
        AverageTarget[] targets = Array.ConvertAll(places, place => place.Target);
        return PositionAverage.Measure(Set, source, targets, cells, Record?.State.Instrument, job);
    }

    /// <summary>The beam's value for a flux at a place, given what it was divided by.</summary>
    public double PowerFor(MeasuredPlace place, double power) =>
        place.Target.Powers is not null ? power : Record is null ? 1 : BeamCorrection.Uncorrected(Record);
}

/// <param name="Local">Null, like <paramref name="Hz"/>, if no model is added.</param>
internal sealed record MeasuredPlace(AverageTarget Target, LocalModel? Local, double? Hz)
{
    public double L => Target.Emitter.L;

    public double M => Target.Emitter.M;
}
