using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// A clean that chooses each source's terms. The steady sky is cleaned with frequency terms alone; compact clusters
/// become points that can move; and whenever the strongest thing left is a change with time, the source that makes
/// it gets a curve of its own before its sidelobes can be mistaken for sources.
/// </summary>
internal sealed class UnattendedClean : IDisposable
{
    // A variable source's sidelobes in the steady image stay below this share of its RMS.
    private const double CrossTalk = 0.6;

    // Fine steady structure can look like a change, as the longest baselines turn; a change must clearly outweigh it.
    private const double LeadRatio = 1.2;

    private const int MostCycles = 150, StallCycles = 8, MostSetbacks = 4;

    private readonly CleanRequest request;
    private readonly Job job;
    private readonly VisibilityEquations equations;
    private readonly CycleRules rules;
    private readonly SourceFitter fitter;
    private readonly VariabilitySearch search;
    private readonly VariableFinder finder;
    private readonly PatchFitter patches;

    private UnattendedClean(CleanRequest request, Job job)
    {
        (this.request, this.job) = (request, job);
        equations = new VisibilityEquations(Beams, job, extraImages: (2 * VariabilitySearch.TermCount) + 1);
        rules = new CycleRules(Beams, request.Settings, job);
        fitter = new SourceFitter(equations.Visibilities, Beams, job);
        search = new VariabilitySearch(equations.Visibilities, fitter.Curves, request.Settings.Mask);
        finder = new VariableFinder(equations.Visibilities, fitter, search, Beams);
        patches = new PatchFitter(Beams, equations, request.Settings.Mask, job);
    }

    private OrthogonalBeamSet Beams => request.Beams;

    private double NoiseJy => rules.Noise.SigmasJy[0];

    private double NoiseScale => search.IsPossible ? search.NoiseScale : NoiseJy * NoiseJy / fitter.Curves.ImageVariance(fitter.Functions.OverTime[0]);

    public static CleanResult Run(CleanRequest request, Job job)
    {
        using var clean = new UnattendedClean(request, job);
        return clean.Run();
    }

    public void Dispose()
    {
        equations.Dispose();
        search.Dispose();
    }

    private CleanResult Run()
    {
        equations.CrossBeams(job);
        (CleanState state, double meanSquare) = Refresh(request.Start);
        while (true)
        {
            request.Checkpoint?.Invoke(request.ResultOf(Beams, state, equations.Residuals, StopReason.Unfinished, search.Map.Scores));
            StopReason? reason = HasStalled(state.History[request.EarlierCycles..], state.Model.Variables.Length) ? StopReason.Stalled : rules.ReasonToStop(state);
            if ((reason is StopReason.Stalled or StopReason.Diverged or StopReason.IterationLimit ? null : Advance(state, canClean: reason is null)) is not { } advanced)
            {
                return Finish(state, reason is StopReason.Stalled && rules.IsDeep && finder.UnexplainedJy() == 0 ? StopReason.NoiseLevel : reason!.Value);
            }

            (CleanState next, double nextMeanSquare) = Refresh(advanced);

            // Merging, and describing a curve more simply or not at all, give back some of the fit, but no more than this.
            double allowanceJy2 = Math.Pow(2 * state.History[^1].PeakJy, 2) + state.Model.Variables.Sum(part => Math.Pow(2 * part.RmsJy, 2));
            if (!(nextMeanSquare <= meanSquare + allowanceJy2))
            {
                (next, nextMeanSquare) = Refresh(state with { Setbacks = state.Setbacks + 1, Iterations = next.Iterations, MergedAtJy = next.MergedAtJy });
                if (next.Setbacks > MostSetbacks)
                {
                    return Finish(next, StopReason.Diverged);
                }
            }

            (state, meanSquare) = (next, nextMeanSquare);
        }
    }

    // Null means that there is nothing more to do.
    private CleanState? Advance(CleanState state, bool canClean)
    {
        double unexplainedJy = finder.UnexplainedJy() is var change && change > request.Settings.ThresholdJy ? change : 0;
        bool changeLeads = unexplainedJy > LeadRatio * rules.PeakJy;
        if (changeLeads || !canClean)
        {
            // The curves were fitted when the noise was higher, and what they miss must not pass for another source.
            (SkyModel refitted, double changeJy) = fitter.Refit(state.Model, NoiseScale, Math.Max(0.1 * unexplainedJy, NoiseJy), job);
            if (unexplainedJy > 0 && changeJy > 0.3 * unexplainedJy)
            {
                return state with { Model = finder.Prune(refitted, NoiseJy) };
            }

            if (Explain(refitted, unexplainedJy, state.Setbacks) is var (explained, levelJy))
            {
                return Refit(state with { Model = explained }, levelJy);
            }
        }

        if (!canClean)
        {
            return null;
        }

        (SkyModel step, int iterations, double depthJy) = rules.Clean(state, equations, changeLeads ? 0 : CrossTalk * unexplainedJy);
        state = state with { Model = state.Model.Plus(1, step), Iterations = state.Iterations + iterations };

        // Merging drops what is below the depth, so it waits until the depth has moved, or the two would undo each other.
        if (state.DeepMask is null && depthJy < 0.8 * state.MergedAtJy)
        {
            var beam = new ShiftedBeam(Beams.MeanBeam);
            var merger = new PointMerger(beam, Beams.RestoringBeam, beam.ResidualAfter(step, equations.Residuals.Mean), depthJy);
            state = state with { Model = merger.Merge(state.Model, job.Cancellation), MergedAtJy = depthJy };
        }

        return Refit(state, depthJy);
    }

    // The strongest change goes to a new variable part, or to the steady pixels around it, or stays unexplained.
    private (SkyModel Model, double LevelJy)? Explain(SkyModel model, double unexplainedJy, int setbacks)
    {
        VariablePart? found = finder.Find(model, Math.Max(request.Settings.ThresholdJy, rules.IsDeep ? 0 : rules.PeakJy / 2), job);
        if ((found ?? finder.StrongestChange(unexplainedJy, job)) is not { } part)
        {
            return null;
        }

        if (patches.FitAround(part, model, NoiseJy, setbacks) is { } patch)
        {
            SkyModel rival = model.Plus(1, patch);
            VariablePart left = finder.Remeasure(part, rival, job);
            bool isSteady = found is null
                ? left.RmsJy < part.RmsJy / 2
                : left.RmsJy < patches.MostLeftJy(part, model) || !VariableFinder.IsSignificant(left);
            if (isSteady)
            {
                job.Verbose("What seemed to vary is fine steady structure, which is now fitted by least squares.");
                return (rival, part.RmsJy);
            }
        }

        if (found is not null)
        {
            job.Verbose(Invariant($"A source at {Angle.FromRadians(part.L)} east, {Angle.FromRadians(part.M)} north varies by {FluxDensity.FromJy(part.RmsJy)} RMS."));
        }

        return found is null ? null : (model with { Variables = [.. model.Variables, part] }, part.RmsJy);
    }

    private CleanState Refit(CleanState state, double levelJy) =>
        state with { Model = finder.Prune(fitter.Refit(state.Model, NoiseScale, Math.Max(0.2 * levelJy, NoiseJy), job).Model, NoiseJy) };

    private CleanResult Finish(CleanState state, StopReason reason)
    {
        state = reason != StopReason.Diverged && state.Model.Points.Length + state.Model.Variables.Length > 0
            ? state with { Model = new PointPolisher(equations.Visibilities, fitter.Functions, Beams).Polish(Refit(state, 0).Model, rules.Noise.SigmasJy, NoiseScale, job) }
            : state with { History = state.History[..^1] };
        state = Refresh(state, rough: false).State;
        if (reason == StopReason.Stalled)
        {
            job.Warn("The clean stalled above the noise, so the data hold something that no sky in this image explains. Calibration errors and sources outside the image do that, and can look like variable sources.");
        }

        return (request with { Choices = [.. request.Choices.Where(choice => !choice.Name.StartsWith("Source", StringComparison.Ordinal)), .. Describe(state.Model)] })
            .ResultOf(Beams, state, equations.Residuals, reason, search.Map.Scores);
    }

    private (CleanState State, double MeanSquareJy2) Refresh(CleanState state, bool rough = true)
    {
        double meanSquare = 0;
        search.Begin(job);
        equations.Refresh(grid => meanSquare = equations.Visibilities.Probe(state.Model, [], fitter.Functions.OverChannels, natural: false, job, chunk =>
        {
            grid(chunk);
            search.Add(chunk, job);
        }).MeanSquareJy2, rough, job);
        search.Complete(job);
        state = rules.Assess(state, equations.Residuals, search.Map.PeakJy);
        search.MeasureNoise(rules.LeastSigmaJy, job);
        return (state, meanSquare);
    }

    // Giving a source its curve need not lower the peak, so each variable source earns more patience.
    private static bool HasStalled(MajorCycle[] history, int variableCount)
    {
        int window = StallCycles + (2 * variableCount);
        return history.Length > MostCycles
            || (history.Length > window && history[^1].NoiseJy > 0.97 * history[^window].NoiseJy && history[^1].PeakJy > 0.85 * history[^window].PeakJy);
    }

    private static IEnumerable<CleanChoice> Describe(SkyModel model) => model.Variables
        .Select(part => new CleanChoice(
            Invariant($"Source at {part.L / Angle.RadiansPerArcsec:G5}, {part.M / Angle.RadiansPerArcsec:G5} arcsec"),
            part.Shape,
            Invariant($"it varies at {Statistics.SigmasOf(part.LogTail):0.0} sigma")))
        .Prepend(new CleanChoice("Sources", Invariant($"{model.Points.Length} fitted points and {model.Pixels.Length} pixel components"), "a spectrum only, unless listed as varying"));
}
