using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Simulation;

/// <summary>What the user asks of a test of completeness. Null leaves a choice to the data.</summary>
internal sealed record CompletenessOptions
{
    public const int DefaultTrials = 10, DefaultSourcesPerClean = 10;
    public const double DefaultConfidence = 0.9;

    private const int MostInjections = 1_000_000, DefaultDurationCount = 3;

    // Integrations of 8 s of hour angle last 7.98 s, and time stamps are rounded: limits are met to this share.
    private const double Slack = 0.02;

    // In units of the noise over a burst. Searches begin to find one at about 7.
    private static readonly double[] DefaultSigmas = [4, 6, 8, 11, 16];

    public double[]? FluxesJy { get; init; }

    public Duration[]? Durations { get; init; }

    /// <summary>For each flux density and duration.</summary>
    public int Trials { get; init; } = DefaultTrials;

    public int SourcesPerClean { get; init; } = DefaultSourcesPerClean;

    public double Confidence { get; init; } = DefaultConfidence;

    public long Seed { get; init; } = 1;

    /// <summary>The kinds of burst to inject, by duration and then by flux density.</summary>
    public (double Seconds, double FluxJy)[] GridFor(CleanResult result, VisibilitySet set)
    {
        (var span, string origin) = (ObservedSpan.Of(set), string.Join(", ", set.Origins));
        double[] seconds = [.. (Durations?.Select(one => one.Seconds) ?? DefaultSeconds(set, span)).Distinct().Order()];
        if (seconds[0] < (1 - Slack) * span.StepSeconds || seconds[^1] > (1 + Slack) * span.Seconds / 2)
        {
            throw new MultiBeamCleanException(
                "OutsideSearchRange",
                $"{origin}: bursts can last from one integration to half the track. Give a -Duration from "
                + $"{Duration.FromSeconds(span.StepSeconds)} to {Duration.FromSeconds(span.Seconds / 2)}.");
        }

        if (FluxesJy?.Min() <= 0 || (FluxesJy is null && !(result.NoiseJy > 0)))
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", $"{origin}: bursts need a flux density. Give each -Flux above zero, such as 3mJy.");
        }

        IEnumerable<double> FluxesFor(double length)
        {
            double integrations = Math.Min(set.IntegrationCount, length / span.StepSeconds);
            double noiseJy = result.NoiseJy * Math.Sqrt(set.IntegrationCount / integrations);
            return FluxesJy?.Distinct().Order() ?? DefaultSigmas.Select(sigmas => sigmas * noiseJy);
        }

        (double, double)[] grid = [.. from length in seconds from fluxJy in FluxesFor(length) select (length, fluxJy)];
        double count = (double)grid.Length * Trials;
        return count <= MostInjections ? grid : throw new MultiBeamCleanException(
            "InvalidArgument",
            Invariant($"That is {count:N0} bursts, and the limit is {MostInjections:N0}. Give fewer -Trials."));
    }

    // Whole numbers of integrations, in equal ratios from one to a quarter of them all.
    private static IEnumerable<double> DefaultSeconds(VisibilitySet set, ObservedSpan span) =>
        from step in Enumerable.Range(0, DefaultDurationCount)
        let integrations = Math.Pow(Math.Max(1, set.IntegrationCount / 4), step / (DefaultDurationCount - 1.0))
        select Math.Round(integrations) * span.StepSeconds;
}
