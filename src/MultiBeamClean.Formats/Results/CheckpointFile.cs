using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Results;

/// <summary>Runs a clean that saves itself after each major cycle, and goes on from what an earlier run saved.</summary>
/// <param name="startAfresh">Whether a file that is there is replaced unread.</param>
internal sealed class CheckpointFile(string path, bool startAfresh, string? provenance = null)
{
    private SavedResult? found;

    /// <summary>Runs each writing of the file, so that of several processes only one does it.</summary>
    public Action<Action> Writing { get; init; } = write => write();

    /// <summary>Reads the file before <paramref name="plan"/> makes the beams, so that a wrong file is refused at once.</summary>
    public CleanResult Run(Func<CleanRequest> plan, Job job)
    {
        (CleanRequest request, Inputs inputs, CleanResult? finished) = Prepare(plan, job);
        if (finished is not null)
        {
            return finished;
        }

        void Save(CleanResult result) => Writing(() => OutputFiles.WriteOne(path, overwrite: true, stream =>
            ResultFile.Write(stream, new SavedResult(result, inputs.Fingerprint, provenance) { IsCheckpoint = true, GivenCurves = inputs.Curves }, job)));
        CleanResult final = CleanPlanner.Run(request with { Checkpoint = Save }, job);
        Save(final);
        return final;
    }

    /// <summary>For the plan: a set as the release that wrote the file read it.</summary>
    public VisibilitySet AsItWasRead(VisibilitySet set, Job job) => found?.AsItWasRead(set, job) ?? set;

    // The images of the file go out of reach when this returns, unless they are the answer.
    private (CleanRequest Request, Inputs Inputs, CleanResult? Finished) Prepare(Func<CleanRequest> plan, Job job)
    {
        OutputFiles.CheckTarget(path, overwrite: true);
        SavedResult? saved = found = !startAfresh && File.Exists(path) ? Read(job) : null;
        CleanRequest request = plan();
        found = null;
        VisibilitySet? set = request.Original;
        if (set?.Processes.Gather([saved?.Result.History.Count ?? 0]).Distinct().Count() > 1)
        {
            throw new MultiBeamCleanException("CheckpointMismatch", $"{path}: the processes of this job do not all see the same checkpoint. Keep it on a disk that all of them share.");
        }

        var inputs = new Inputs(set is null ? null : VisibilityFingerprint.Of(set, job), [.. (request.Beams.Basis?.Curves ?? []).SelectMany(curve => curve.TimesMjd.Concat(curve.Values))]);
        if (saved is null)
        {
            return (request, inputs, null);
        }

        CheckpointMatch.Require(request, saved.Result, path, DataFault(saved, inputs, request));
        if (saved.Result.StopReason != StopReason.Unfinished && CheckpointMatch.StopsAlike(request.Settings, saved.Result.Record.Settings))
        {
            job.Verbose(Invariant($"{path} holds this clean, finished after {saved.Result.Iterations} iterations."));
            CleanResult finished = set is null ? saved.Result : saved.Attach(set, path, job);
            return (request, inputs, finished.RestoredWith(request.Settings.RestoringBeam));
        }

        return (CleanPlanner.Resume(request, saved.Result, path, job), inputs, null);
    }

    private static string? DataFault(SavedResult saved, Inputs wanted, CleanRequest request)
    {
        if (saved.Fingerprint is not null && wanted.Fingerprint is not null && saved.Fingerprint.DifferenceOf(wanted.Fingerprint) is { } difference)
        {
            return $"other data (these have {difference})";
        }

        // A measured curve is a sum, whose last digits depend on the number of processes.
        IEnumerable<double> margins = (request.Beams.Basis?.Curves ?? []).SelectMany(curve =>
            Enumerable.Repeat(1e-7, curve.TimesMjd.Length).Concat(Enumerable.Repeat(1e-5 * curve.Values.Max(Math.Abs), curve.Values.Length)));
        bool sameCurves = saved.GivenCurves.Length == wanted.Curves.Length && saved.GivenCurves.Zip(wanted.Curves, margins).All(value => Math.Abs(value.First - value.Second) <= value.Third);
        return sameCurves ? null : "other light curves";
    }

    private SavedResult Read(Job job)
    {
        MultiBeamCleanException Foreign(string what, Exception? cause = null) =>
            new("OutputExists", $"{path}: the file exists, and is {what}. Give another -Checkpoint, or use -Force to replace it.", cause);
        try
        {
            return ResultFile.Read(path, job) is { IsCheckpoint: true } saved ? saved : throw Foreign("a saved result, not a checkpoint");
        }
        catch (MultiBeamCleanException exception) when (exception.ErrorId is "NotFits" or "PackedArchive" or "NotACleanResult")
        {
            throw Foreign("not a checkpoint", exception);
        }
    }

    private sealed record Inputs(VisibilityFingerprint? Fingerprint, double[] Curves);
}
