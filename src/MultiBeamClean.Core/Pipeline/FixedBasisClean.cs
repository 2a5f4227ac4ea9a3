using MultiBeamClean.Beams;
using MultiBeamClean.Instrument;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>Major and minor cycles with every term free at every pixel. Högbom's CLEAN is the case of one term.</summary>
internal static class FixedBasisClean
{
    private const int MostSetbacks = 4;

    // An overshoot this far below the first peak, in units of the gridder's accuracy, is rounding and not divergence.
    private const double RoundingAccuracies = 3;

    // A curve and the steady sky near its source mend each other in turns, so short cycles give them more turns.
    private const double RefiningShare = 0.5;

    // By then the model holds all but a hundredth of the peak, and amplitudes cannot hide much of what it lacks.
    private const int CyclesOfPhases = 3;

    public static CleanResult Run(CleanRequest request, Job job)
    {
        (OrthogonalBeamSet beams, CleanState state) = (request.Beams, request.Start);
        INormalEquations equations = EquationsOf(beams, job);
        try
        {
            var rules = new CycleRules(beams, request.Settings, job);
            bool isRough = equations.Refresh(state.Explanation, rough: true, job);
            for (StopReason? reason = null; ;)
            {
                CleanState assessed = rules.Masked(rules.Assess(state, equations));
                if ((reason ?? rules.ReasonToStop(assessed)) is { } final)
                {
                    if (isRough && !rules.IsRoughEnough(assessed))
                    {
                        equations.Refresh(state.Explanation, rough: false, job);
                        assessed = rules.Masked(rules.Assess(state, equations));
                    }

                    return request.ResultOf(beams, assessed, equations, final);
                }

                state = assessed;
                request.Checkpoint?.Invoke(request.ResultOf(beams, state, equations, StopReason.Unfinished));
                (Component[] step, int iterations, double floorJy) = rules.Clean(state, equations,
                    CurveRefiner.CurvesOf(beams, request.Settings).Length > 0 ? RefiningShare * rules.PeakJy : 0);
                state = state with { Iterations = state.Iterations + iterations };
                isRough = state.Iterations < request.Settings.Iterations;
                (state, reason) = TakeStep(state, step, equations, model => isRough = equations.Refresh(model, isRough, job), beams, job);
                if (reason is null && request.Settings.Calibration is { Mode: not SelfCalibration.None } calibration)
                {
                    bool withAmplitudes = calibration.Mode != SelfCalibration.Phase
                        && state.History.Length > CyclesOfPhases;
                    state = SelfCalibrationRun.Solve(state, (VisibilityEquations)equations, beams, calibration,
                        withAmplitudes, job);
                    isRough = equations.Refresh(state.Explanation, isRough, job);
                }

                if (reason is null
                    && CurveRefiner.Refine(beams, state.Explanation, request.Settings, floorJy, job) is { } refined)
                {
                    state = state with { Model = state.Model.Rebased(beams.Terms, refined.Terms) };
                    equations.Dispose();
                    (beams, equations, rules) = (refined, EquationsOf(refined, job), new CycleRules(refined, request.Settings, job));
                    equations.Refresh(state.Explanation, isRough, job);
                }
            }
        }
        finally
        {
            equations.Dispose();
        }
    }

    private static INormalEquations EquationsOf(OrthogonalBeamSet beams, Job job) =>
        beams.Formulation == Formulation.Visibility ? new VisibilityEquations(beams, job) : new ImageEquations(beams, correlate: beams.Dirty.Data is not null || beams.TermCount > 1, job);

    // The misfit is quadratic, so its slopes along the step before and after tell exactly where it is least.
    private static (CleanState State, StopReason? Reason) TakeStep(CleanState state, Component[] step,
        INormalEquations equations, Action<Explanation> refresh, OrthogonalBeamSet beams, Job job)
    {
        var painter = new Painter(beams.Geometry, null);
        double Slope() =>
            step.Sum(component => component.Coefficients.Zip(
                equations.Residuals.Terms, (flux, image) => flux * painter.MeanUnder(image, component)).Sum());
        double before = Slope();
        SkyModel stepped = state.Model.Plus(1, step);
        refresh(state.Explanation with { Sky = stepped });
        double curvature = before - Slope(), best = before / curvature;
        if (curvature > 0 && best >= 0.5)
        {
            return (state with { Model = stepped }, null);
        }

        bool shortened = curvature > 0 && best > 0;
        state = state with { Model = shortened ? state.Model.Plus(best, step) : state.Model, Setbacks = state.Setbacks + 1 };
        refresh(state.Explanation);
        if (state.History[^1].PeakJy < RoundingAccuracies * (beams.Dirty.Data?.Settings.Accuracy ?? ImagingSettings.DefaultAccuracy) * state.History[0].PeakJy)
        {
            return (state, StopReason.Converged);
        }

        job.Verbose("The last cycle overshot, so it is taken back in part and later ones go less deep.");
        return (state, state.Setbacks > MostSetbacks ? StopReason.Diverged : null);
    }
}
