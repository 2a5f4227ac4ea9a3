using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;
using MultiBeamClean.Noise;
using MultiBeamClean.Results;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// What the clean of one Stokes parameter hands to the others of its import: flags, weights, gains, the image and its
/// beam, and the sources. It holds neither the data nor the images.
/// </summary>
internal sealed class StokesLead(VisibilitySet set, CleanRecord record)
{
    // A source is known to be there, so it needs no more than the clean asks of one to keep it.
    private const double KeptSigmas = 3;

    private readonly Siblings? siblings = set.Siblings;
    private readonly Stokes stokes = set.Stokes;
    private readonly double[] timesMjd = record.Basis!.TimesMjd, frequenciesHz = set.Survey.FrequenciesHz;
    private readonly string[] antennas = [.. set.Antennas.Select(antenna => antenna.Name)];
    private readonly CleanState state = record.State;
    private readonly RestoringBeam beam = record.RestoringBeam;

    public ImagingSettings Imaging { get; } = record.Imaging!;

    public int FrequencyOrder { get; } = record.Basis!.Basis.FrequencyOrder;

    /// <summary>Single hands, such as RR and LL, have gains of their own, and are cleaned apart.</summary>
    public static bool IsFamily(VisibilitySet set) =>
        set is { Siblings: not null, Stokes: Stokes.I or Stokes.Q or Stokes.U or Stokes.V };

    /// <summary>Q, U and V are faint and of either sign, so gains are solved on them only if that is asked.</summary>
    public static CleanOptions OptionsFor(VisibilitySet set, CleanOptions options) =>
        IsFamily(set) && set.Stokes != Stokes.I
            ? options with { SelfCalibration = options.SelfCalibration ?? SelfCalibration.None }
            : options;

    /// <summary>Whether a set is another Stokes parameter of the same data, and not some other part of them.</summary>
    public bool Leads(VisibilitySet other) =>
        other.Siblings == siblings && other.Stokes != stokes
        && other.Survey.FrequenciesHz.SequenceEqual(frequenciesHz)
        && other.Antennas.Select(antenna => antenna.Name).SequenceEqual(antennas)
        && 2 * other.Survey.TimesMjd.Count(mjd => Array.BinarySearch(timesMjd, mjd) >= 0) > other.IntegrationCount;

    public NoiseModel? NoiseFor(VisibilitySet other) => new TimeMap(timesMjd, other.Survey.TimesMjd).Of(state.Noise);

    /// <summary>The options without flagging and calibration of their own.</summary>
    public static CleanOptions Restrain(CleanOptions options) => options with
    {
        Flagging = Flagging.None,
        SelfCalibration = SelfCalibration.None,
        SolutionInterval = null,
        ReferenceAntenna = null,
    };

    /// <summary>The request with this clean's gains and beam, and with those of its sources that show there.</summary>
    public CleanRequest Start(CleanRequest request, Job job)
    {
        var map = new TimeMap(timesMjd, request.Beams.Dirty.Data!.Set.Survey.TimesMjd);

        // The lead's gains and smearing hold here too, but its primary beam is sampled on its own times.
        InstrumentModel instrument = state.Instrument.WithBeam(request.Start.Instrument.Beam);
        CleanState start = request.Start with { Instrument = instrument with { Gains = map.Of(instrument.Gains) } };
        var shared = new CleanChoice(
            $"From Stokes {stokes}", "image, beam, flags, gains and sources", "the two were imported together");
        return request with
        {
            Start = request.Settings.IsUnattended ? WithSources(request, start, job) : start,
            Settings = request.Settings with { RestoringBeam = beam },
            Choices = [shared, .. request.Choices],
        };
    }

    private CleanState WithSources(CleanRequest request, CleanState start, Job job)
    {
        if (state.Model.Sources.Length == 0)
        {
            return start;
        }

        using var imager = new Imager(request.Beams, request.Settings, job);
        imager.Image(start);
        Component[] blanks = [.. state.Model.Sources.Take(imager.MostSources).Select(source => source with
        {
            Coefficients = new double[imager.Spectra.Length],
            Variation = source.Variation is null ? null : imager.Curves.Blank,
            Covariance = null,
        })];

        // Sources that have no flux yet are not moved, so one pass measures them where they are.
        var fit = new Fit(imager, start with { Model = SkyModel.Empty with { Sources = blanks } });
        SkyModel measured = SourceFitter.Refit(fit, toleranceJy: 0, mostPasses: 1).Model;
        return start with { Model = measured.Where(source => source.StrengthJy > KeptSigmas * imager.NoiseJy) };
    }
}
