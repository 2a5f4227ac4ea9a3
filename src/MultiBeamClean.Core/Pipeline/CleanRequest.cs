using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Results;

namespace MultiBeamClean.Pipeline;

/// <summary>One clean to be run, from nothing or from an earlier result.</summary>
internal sealed record CleanRequest(OrthogonalBeamSet Beams, CleanSettings Settings, CleanState Start, IReadOnlyList<CleanChoice> Choices)
{
    /// <summary>Takes the result so far after each major cycle. Its images are only good until the call returns.</summary>
    public Action<CleanResult>? Checkpoint { get; init; }

    /// <summary>The cycles of a result that is being cleaned further. They do not count towards a stall.</summary>
    public int EarlierCycles { get; init; }

    /// <summary>The data as the user gave them.</summary>
    public VisibilitySet? Original { get => field ?? Beams.Dirty.Data?.Set; init; }

    public CleanResult ResultOf(OrthogonalBeamSet beams, CleanState state, INormalEquations equations,
        StopReason reason)
    {
        ImagedVisibilities? data = beams.Dirty.Data;
        bool isScreened = data?.Set != Original;
        return new(new CleanRecord(
            beams.DirtyImage, beams.MeanBeam, beams.Terms, data?.Basis.Bound, data?.Settings, Settings, state,
                equations.Residuals, null, reason, Choices)
        {
            Visibilities = data?.Set,
            Original = isScreened ? Original : null,
            IsScreened = isScreened,
            HasSiblings = Original?.Siblings is not null,
            Errors = data is null
                ? new()
                : ErrorsOf(data, reason == StopReason.Unfinished ? ThermalNoise.Unknown : equations.Noise),
        });
    }

    private static ErrorSummary ErrorsOf(ImagedVisibilities data, ThermalNoise noise)
    {
        ILookup<double, double> byHz = data.Set.Survey.FrequenciesHz.Zip(data.Samples.ChannelWeights)
            .ToLookup(one => one.First, one => one.Second);
        return new ErrorSummary
        {
            WhiteJy = noise.WhiteJy,
            ThermalJy = noise.ThermalJy,
            WhiteVariance = noise.WhiteVariance / data.Samples.NaturalScale,
            TimeShares = Vectors.Scaled(data.Basis.Moments[0, 0], 1 / data.Basis.Moments.Total),
            ChannelShares = Array.ConvertAll(data.Basis.Bound.ChannelsHz, hz => byHz[hz].Sum()),
        };
    }
}
