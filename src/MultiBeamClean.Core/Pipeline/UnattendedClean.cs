using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// A change, with what it gains and what it costs in χ². One that takes parameters away has a negative price.
/// </summary>
/// <param name="Next">Makes the change.</param>
internal sealed record Proposal(Func<Fit> Next, double Gain, double Price, string Description)
{
    /// <summary>The fall in the misfit under the imaging weights, where the gain is that of a finer test.</summary>
    public double MeasuredGain { get; init; } = Gain;

    /// <summary>One whose gain is measured on the data.</summary>
    public static Proposal Measured(Fit fit, Fit next, double price, string description) =>
        new(() => next, fit.GainOf(next), price, description);
}

/// <summary>One way to lower the objective. It keeps no state, so that a checkpoint needs none of it.</summary>
internal interface IStep
{
    Proposal? Propose(Fit fit);
}

/// <summary>
/// Lowers one objective: the weighted squared residual, plus a price for each parameter. Every round images the
/// residual and asks the steps for changes. Those that gain more than their price are kept, until none does.
/// </summary>
internal static class UnattendedClean
{
    // The noise must fall by a twentieth in so many rounds, or a source be found. Otherwise the steps are only
    // creeping.
    private const int PatientRounds = 12;
    private const double CreepShare = 0.95;
    private const int MostSetbacks = 4;

    // A cycle that takes a third off the residuals' power has changed what can be found.
    private const double UncoveringShare = 0.8;

    // Steps drop whole images, which the collector would leave until they were as large as all the live data.
    private const int DroppedImages = 4;
    private const long MostGarbageBytes = 200L << 20;

    // Cheap, and all tried in every round. The first ones use the round's images.
    private static readonly IStep[] Routine =
    [
        new ColdStartStep(), new CleanStep(), new SmearingStep(isSearch: false), new StreakStep(),
        new GainStep(isSearch: false), new RestFrameStep(isSearch: false), new BandGainStep(isSearch: false),
        new VariableStep(isBlind: false), new MotionStep(isSearch: false), new FlagStep(isFinal: false),
    ];

    // Dear, or safe only once the routine has done what it can. The first that has a change ends the round.
    private static readonly IStep[] Searches =
    [
        new RefitStep(), new PruneStep(), new SmearingStep(isSearch: true), new RestFrameStep(isSearch: true),
        new MotionStep(isSearch: true), new GainStep(isSearch: true), new FlagStep(isFinal: true), new OutsideStep(),
        new TotalFluxStep(), new VariableStep(isBlind: true), new BandGainStep(isSearch: true), new HandGainStep(),
        new BareSkyStep(), new WeightStep(),
    ];

    public static CleanResult Run(CleanRequest request, Job job)
    {
        var fit = new Fit(new Imager(request.Beams, request.Settings, job), request.Start);
        var garbage = new GarbageMeter(job, MostGarbageBytes);
        try
        {
            while (true)
            {
                garbage.Discarded(DroppedImages * sizeof(float) * (long)request.Beams.Geometry.PixelCount);
                fit = fit.With(fit.Imager.ImageLeanly(fit.State));
                if (request.Checkpoint is not null && fit.Imager.IsLean)
                {
                    fit.Imager.ImageOtherTerms(fit.State);
                }

                request.Checkpoint?.Invoke(
                    request.ResultOf(fit.Imager.Beams, fit.State, fit.Imager.Equations, StopReason.Unfinished));
                StopReason? limit = LimitOf(fit, fit.State.History[request.EarlierCycles..]);
                Fit? next = limit is null ? Advance(fit) : null;
                if (next is null && limit is null && fit.Imager.IsLean)
                {
                    fit = fit.With(fit.Imager.Image(fit.State with { History = fit.State.History[..^1] }));
                    next = Advance(fit);
                }

                if (next is null or { IsFinal: true })
                {
                    return Conclusion.Of(next ?? fit, request, limit);
                }

                fit = next;
            }
        }
        finally
        {
            fit.Imager.Dispose();
        }
    }

    // The deep clean starts when no search finds anything, and where it leaves only noise it has uncovered nothing.
    private static Fit? Advance(Fit fit) =>
        fit.State.DeepMask is not null && !fit.HoldsMoreThanNoise ? Take(new CleanStep(), fit) ?? fit.AsFinal()
        : IsUncovering(fit) && Take(new VariableStep(isBlind: true), fit) is { } found ? found
        : IsCrawling(fit) ? First(Searches, fit) ?? All(Routine, fit) ?? Take(new DeepCleanStep(), fit)
        : All(Routine, fit) ?? First(Searches, fit) ?? Take(new DeepCleanStep(), fit);

    private static Fit? First(IStep[] steps, Fit fit) =>
        steps.Select(step => Take(step, fit)).FirstOrDefault(next => next is not null);

    private static Fit? All(IStep[] steps, Fit fit) =>
        steps.Aggregate(fit, (latest, step) => latest.NeedsCleaning ? latest : Take(step, latest) ?? latest)
            is var last && last != fit ? last : null;

    private static Fit? Take(IStep step, Fit fit)
    {
        Proposal? proposal = step.Propose(fit);
        if (proposal is null || !(proposal.Gain > proposal.Price))
        {
            return null;
        }

        fit.Job.Verbose(
            Invariant($"{proposal.Description} It gains {proposal.Gain:G3} for a price of {proposal.Price:G3}."));
        return proposal.Next();
    }

    // Pixels can go on fitting the sidelobes of what only a search would find, so every third slow round searches
    // first.
    private static bool IsCrawling(Fit fit) =>
        fit.State.History is [.., var before, _, var now] && now.Number % 3 == 0
        && now.NoiseJy > before.NoiseJy / 2 && (!fit.IsNearThermal || now.PeakJy > before.PeakJy / 2);

    // The first cycles within a wide mask uncover a change, and with few baselines the next ones fit it with pixels.
    private static bool IsUncovering(Fit fit) => fit.State.DeepMask is not null && fit.IsFarFromThermal
        && fit.State.History is [.., var before, var now] && now.NoiseJy < UncoveringShare * before.NoiseJy;

    private static double NoiseOf(MajorCycle cycle) => cycle.NoiseJy;

    private static StopReason? LimitOf(Fit fit, MajorCycle[] history)
    {
        // Giving a source its curve need not lower the noise, so each one earns another round.
        int window = PatientRounds + fit.Model.Sources.Count(source => source.Changes);
        bool IsStalled(int rounds) =>
            history.Length > rounds && history[^rounds..].Min(NoiseOf) > CreepShare * history[..^rounds].Min(NoiseOf);

        // A step that has taken away sky to clean it again must be given the time to.
        bool isStalled = IsStalled(CreepShare * history[^1].NoiseJy > history.Min(NoiseOf) ? 2 * window : window);
        return fit.State.Iterations >= fit.Imager.Settings.Iterations ? StopReason.IterationLimit
            : fit.State.Setbacks > MostSetbacks || !double.IsFinite(history[^1].PeakJy) ? StopReason.Diverged
            : isStalled ? StopReason.Stalled
            : null;
    }
}
