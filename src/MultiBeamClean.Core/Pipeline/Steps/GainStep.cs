using MultiBeamClean.Calibration;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Solves the antennas' gains afresh against the whole model, or takes them away if the data no longer ask for any.
/// </summary>
/// <param name="isSearch">
/// Lets amplitudes in. They wait until the routine stalls, or they would hide what the model lacks.
/// </param>
internal sealed class GainStep(bool isSearch) : IStep
{
    // Akaike's price. The smoother has charged the full one in choosing the gains; this only compares two solutions.
    private const double ParameterPrice = 2;

    /// <summary>
    /// The source whose change is most like a gain: the brightest that varies or, if it leads clearly, that may.
    /// </summary>
    public static Component? FreeSource(SkyModel model, Painter painter)
    {
        Component? brightest =
            model.Components().Where(one => one.Pixel < 0 || one.Shape is PointShape).MaxBy(one => one.StrengthJy);
        Component? variable = model.Sources.Where(source => source.Variation is not null)
            .MaxBy(source => source.StrengthJy);
        double PeakAt(Component place) =>
            Math.Abs(model.Components().Sum(one => one.StrengthJy * painter.ResponseAt(one, place.L, place.M)));
        return variable is not null && PeakAt(variable) > PeakAt(brightest!) / 2 ? variable : brightest;
    }

    public static SelfCalibrator CalibratorOf(Fit fit) =>
        new(fit.Data, fit.Imager.Settings.Calibration, fit.Imager.WhiteVariance, fit.Job);

    /// <summary>The fit under other gains, with the model scaled and its sources fitted again.</summary>
    public static Fit Under(Fit fit, GainSolution solution)
    {
        Fit next = fit.With(fit.State.Calibrated(solution.Gains) with
        {
            Model = solution.ModelScale is > 0.25 and < 4 and not 1 ? fit.Model.Scaled(solution.ModelScale) : fit.Model,
        });
        return SourceFitter.Refit(next, fit.Imager.NoiseJy / 10, toleranceShare: 0.1, mostPasses: 2);
    }

    public Proposal? Propose(Fit fit)
    {
        (SelfCalibration mode, GainTable? old) = (fit.Imager.Settings.Calibration.Mode, fit.State.Instrument.Gains);
        bool hasAmplitudes = old?.HasAmplitudes == true, withAmplitudes =
            mode != SelfCalibration.Phase && (isSearch || hasAmplitudes);
        if (mode == SelfCalibration.None || (isSearch && (hasAmplitudes || !withAmplitudes)))
        {
            return null;
        }

        Component? free = FreeSource(fit.Model, new Painter(fit.Imager.Beams.Geometry, fit.Beam));
        GainSolution solution = CalibratorOf(fit).Solve(fit.State.Explanation, withAmplitudes, free);
        double parameters = solution.Gains?.Parameters ?? 0, extra =
            ParameterPrice * (parameters - (old?.Parameters ?? 0));
        if (solution.Gains is null)
        {
            return old is { Profiles.Length: 0 }
                ? Proposal.Measured(fit, Under(fit, solution), extra, "The data no longer ask for gains.") : null;
        }

        if (old is null && solution.Evidence < Objective.PriceOf(fit.Data.Set.Antennas.Count))
        {
            return null;
        }

        // An image's noise is above that of natural weights, and gains that fit noise gain less in its units.
        double share = Math.Min(
            1, fit.Imager.WhiteVariance / fit.Data.Set.SampleCount / (fit.Imager.NoiseJy * fit.Imager.NoiseJy));
        string kind = solution.Gains.HasAmplitudes ? "phases and amplitudes" : "phases";
        return Proposal.Measured(
            fit, Under(fit, solution), fit.WorthRefining(1) + (share * Math.Max(extra, 0.1 * parameters)),
                Invariant($"Solved {kind} with {parameters:0} parameters."));
    }
}

/// <summary>Adds a delay across the band, or gains for each window, where the residuals ask for them.</summary>
internal sealed class BandGainStep : IStep
{
    public Proposal? Propose(Fit fit)
    {
        SelfCalibration mode = fit.Imager.Settings.Calibration.Mode;
        if (mode == SelfCalibration.None)
        {
            return null;
        }

        GainSolution solution =
            GainStep.CalibratorOf(fit).SolveAcrossBand(fit.State.Explanation, mode != SelfCalibration.Phase);
        double price = Objective.PriceOf(1, fit.Data.Set.Antennas.Count);
        return solution.Evidence > price
            ? Proposal.Measured(fit, GainStep.Under(fit, solution), Math.Max(price, fit.WorthRefining(1)),
                "Solved gains across the band.")
            : null;
    }
}
