using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats;

/// <summary>What the readers of both formats have to say.</summary>
internal static class ImportAdvice
{
    public const string ToUndoDoubling = "-StokesConvention Mean takes them as they stand.";

    public static void WarnOfCopiedHands(Observation observation, ImportOptions options, Job job)
    {
        if (observation.HandsAreCopies && options.AllStokes.Where(stokes => stokes != Stokes.I)
            .ToList() is { Count: > 0 } others)
        {
            job.Warn($"{observation.Origins[0]}: both hands of this file are copies of Stokes I, "
                + $"so it tells nothing of {string.Join(", ", others)}. Import the original data instead.");
        }
    }
}
