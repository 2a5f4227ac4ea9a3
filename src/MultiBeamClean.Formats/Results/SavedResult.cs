using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Noise;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.Results;

/// <summary>What one file holds.</summary>
/// <param name="Fingerprint">Null if the beams came from images.</param>
/// <param name="Provenance">The pipeline that made the result, if it is known.</param>
internal sealed record SavedResult(CleanResult Result, VisibilityFingerprint? Fingerprint, string? Provenance)
{
    public bool IsCheckpoint { get; init; }

    /// <summary>In a checkpoint, the times and values of the light curves as they were before any refining.</summary>
    public double[] GivenCurves { get; init; } = [];

    public static SavedResult Of(CleanResult result, string? provenance, Job job) =>
        new(result, result.Record.Fingerprint ?? (result.Visibilities is { } set ? VisibilityFingerprint.Of(set, job) : null), provenance);

    /// <summary>The result with its visibilities, which must be the ones that were cleaned.</summary>
    public CleanResult Attach(VisibilitySet set, string path, Job job)
    {
        if (Fingerprint is null)
        {
            throw new MultiBeamCleanException("OtherVisibilities", $"{path}: this result was cleaned from images alone, so no visibilities belong to it. Leave out -Visibility.");
        }

        set = AsItWasRead(set, job);
        return Fingerprint.DifferenceOf(VisibilityFingerprint.Of(set, job)) is { } difference
            ? throw new MultiBeamCleanException(
                "OtherVisibilities", $"{path}: this result was not cleaned from these visibilities, which have {difference}. Import the same files with the same options and selection.")
            : new CleanResult(Result.Record.IsScreened
                ? Result.Record with { Visibilities = DataScreen.WithoutBadRows(set, job), Original = set }
                : Result.Record with { Visibilities = set });
    }

    /// <summary>Results of format 1 were cleaned with each row at its own stamp.</summary>
    public VisibilitySet AsItWasRead(VisibilitySet set, Job job) =>
        Result.Record.IsFormatOne ? set.AsStamped(job) : set;
}
