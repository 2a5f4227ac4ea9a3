using MultiBeamClean.Calibration;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>Solves a delay across the band and gains for each window, where the residuals ask for them.</summary>
/// <param name="isSearch">False only moves the sky, as soon as new gains hold it in the wrong place.</param>
internal sealed class BandGainStep(bool isSearch) : IStep
{
    // The sources give back a part of what they had taken up each time that they are fitted again.
    private const int MostTurns = 4;

    private const string Description = "Solved gains across the band.";

    public Proposal? Propose(Fit fit)
    {
        (CalibrationOptions options, GainTable? old) = (fit.Imager.Settings.Calibration, fit.State.Instrument.Gains);
        bool isDue = isSearch ? old is not null || fit.HoldsMoreThanNoise : fit.HasNewGains && CanMove(fit.Model);
        if (options.Mode == SelfCalibration.None || !isDue)
        {
            return null;
        }

        var solver = new BandGains(fit.Data, options, fit.Imager.WhiteVariance, fit.Job) { SeeksTerms = isSearch };
        BandFinding found = solver.Solve(fit.State.Explanation);
        double price = Math.Max(Objective.PriceOf(1, fit.Data.Set.Antennas.Count), fit.WorthRefining(1));
        if (found.Shift is not null && CanMove(fit.Model) && GainStep.Measured(
            fit, Settled(fit, found with { Terms = null }, solver), price, "Moved the sky to where the band shows it.")
            is var moved && moved.Gain > moved.Price)
        {
            return moved;
        }

        if (found.Terms is not { } terms)
        {
            return null;
        }

        Fit next = Under(fit, terms);
        if (terms.Price < 0)
        {
            return new Proposal(() => next, terms.Gain, terms.Price, "The data ask for fewer gains across the band.");
        }

        if (old?.Profiles.Length is null or 0 && options.Mode == SelfCalibration.Auto && fit.IsNearThermal
            && GainStep.MayBeSky(fit, next))
        {
            return null;
        }

        Proposal proposal = GainStep.Measured(fit, next, price, Description);
        return old?.Profiles.Length > 0 && fit.Model.Pixels.Length > 0 ? proposal : proposal with
        {
            Next = () => Settled(next, solver.Solve(next.State.Explanation), solver).Trusted(),
        };
    }

    /// <summary>Whether fitted sources hold most flux. Pixels cannot move, but later cycles mend them.</summary>
    public static bool CanMove(SkyModel model) =>
        model.Sources.Sum(source => source.StrengthJy) > model.Pixels.Sum(pixel => pixel.StrengthJy);

    private static Fit Under(Fit fit, BandSolution solution) =>
        GainStep.Under(fit, new GainSolution(solution.Gains, solution.Gain));

    // Pixels and faint sources that fitted these errors would keep a part of them from the gains for good. Any that
    // were true are found again.
    private static Fit Settled(Fit fit, BandFinding found, BandGains solver)
    {
        if (!CanMove(fit.Model))
        {
            return fit;
        }

        Fit next = Follow(fit, found, solver);
        if (next.Model.Pixels.Length > 0)
        {
            Fit bare = next.With(next.Model with { Pixels = [] });
            bare = Follow(bare, solver.Solve(bare.State.Explanation), solver);
            double refund = Objective.PriceOf(1, next.Model.Pixels.Length * fit.Imager.Spectra.Length);
            next = GainStep.Measured(next, bare, 0, Description).Gain > -refund ? bare : next;
        }

        return next.With(next.Model.Where(one => one.Pixel >= 0 || one.StrengthJy > fit.Imager.NoiseJy));
    }

    // Gains and places that were fitted in turns would take very many turns to undo a shift, so it is measured.
    private static Fit Follow(Fit fit, BandFinding found, BandGains solver)
    {
        for (int turn = 1; found != default; turn++)
        {
            fit = found.Terms is { } terms ? Under(fit, terms) : fit;
            if (found.Shift is var (l, m))
            {
                Component Moved(Component source) => source with { L = source.L + l, M = source.M + m };
                fit = fit.With(fit.Model with { Sources = Array.ConvertAll(fit.Model.Sources, Moved) });
            }

            fit = GainStep.SolvedAgain(fit);
            found = turn < MostTurns ? solver.Solve(fit.State.Explanation) : default;
        }

        return fit;
    }
}
