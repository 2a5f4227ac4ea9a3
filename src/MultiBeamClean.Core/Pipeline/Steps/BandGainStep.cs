using MultiBeamClean.Calibration;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>Solves a delay across the band and gains for each window, where the residuals ask for them.</summary>
internal sealed class BandGainStep : IStep
{
    // The sources give back a part of what they had taken up each time that they are fitted again.
    private const int MostTurns = 4;

    private const string Description = "Solved gains across the band.";

    public Proposal? Propose(Fit fit)
    {
        (CalibrationOptions options, GainTable? old) = (fit.Imager.Settings.Calibration, fit.State.Instrument.Gains);
        if (options.Mode == SelfCalibration.None || (old is null && !fit.HoldsMoreThanNoise))
        {
            return null;
        }

        var solver = new BandGains(fit.Data, options, fit.Imager.WhiteVariance, fit.Job);
        if (solver.Solve(fit.State.Explanation) is not { } first || !(first.Gain > first.Price))
        {
            return null;
        }

        Fit next = Under(fit, first);
        if (first.Price < 0)
        {
            return new Proposal(() => next, first.Gain, first.Price, "The data ask for fewer gains across the band.");
        }

        double price = Math.Max(Objective.PriceOf(1, fit.Data.Set.Antennas.Count), fit.WorthRefining(1));
        bool isFirst = old?.Profiles.Length is null or 0;
        return GainStep.Measured(fit, next, price, Description) with { Next = () => Settled(next, solver, isFirst) };
    }

    private static Fit Under(Fit fit, BandSolution solution) =>
        GainStep.Under(fit, new GainSolution(solution.Gains, solution.Gain));

    // Pixels that fitted these errors would keep a part of them from the gains for good.
    private static Fit Settled(Fit fit, BandGains solver, bool isFirst)
    {
        if (fit.Model.Pixels.Length == 0)
        {
            return Follow(fit, solver);
        }

        if (isFirst && fit.Model.Sources.Length > 0
            && Follow(fit.With(fit.Model with { Pixels = [] }), solver) is var bare
            && GainStep.Measured(fit, bare, 0, Description).Gain > 0)
        {
            // A source that the image could not have shown was found in these errors. A true one will be found again.
            return bare.With(bare.Model.Where(source => source.StrengthJy > fit.Imager.NoiseJy));
        }

        return isFirst ? fit.Trusted() : fit;
    }

    // Gains and places that were fitted in turns would take very many turns to undo a shift, so it is measured.
    private static Fit Follow(Fit fit, BandGains solver)
    {
        for (int turn = 0; turn < MostTurns; turn++)
        {
            Fit before = fit;
            if (solver.Solve(fit.State.Explanation) is { } solution && solution.Gain > solution.Price)
            {
                fit = Under(fit, solution);
            }

            if (solver.ShiftOf(fit.State.Explanation) is var (l, m))
            {
                Component Moved(Component source) => source with { L = source.L + l, M = source.M + m };
                fit = fit.With(fit.Model with { Sources = Array.ConvertAll(fit.Model.Sources, Moved) });
            }

            if (fit == before)
            {
                break;
            }

            fit = WithGainsOfAllChannels(fit);
        }

        return fit;
    }

    private static Fit WithGainsOfAllChannels(Fit fit)
    {
        Imager imager = fit.Imager;
        var calibrator = new SelfCalibrator(fit.Data, imager.Settings.Calibration, imager.WhiteVariance, fit.Job)
        {
            Beam = fit.Beam,
        };
        Component? free = GainStep.FreeSource(fit.Model, new Painter(imager.Beams.Geometry, fit.Beam));
        bool hasAmplitudes = fit.State.Instrument.Gains?.HasAmplitudes == true;
        return GainStep.Under(fit, calibrator.Solve(fit.State.Explanation, hasAmplitudes, free));
    }
}
