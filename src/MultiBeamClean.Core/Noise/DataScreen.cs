using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Noise;

public enum Flagging
{
    Auto,
    None,
}

/// <summary>What can be found wrong with data before there is any model of the sky.</summary>
internal static class DataScreen
{
    /// <summary>The set itself if no row has a time or coordinates that cannot be right.</summary>
    public static VisibilitySet WithoutBadRows(VisibilitySet set, Job job)
    {
        VisibilitySet usable = RowScreen.Apply(set, job);
        RequireEnough(set, set.SampleCount - usable.SampleCount, "have times or baseline lengths that cannot be right");
        return usable;
    }

    /// <summary>Mends absurd weights, and flags what stands out even from the sky. Null if nothing is wrong.</summary>
    /// <param name="samples">With the file's own weights.</param>
    public static NoiseModel? FirstModel(WeightedSamples samples, MemoryPlan memory, bool flags, Job job)
    {
        VisibilitySet set = samples.Set;
        var equation = MeasurementEquation.Of(set, InstrumentModel.Perfect);
        void Pass(Action<SampleChunk> visit) => samples.ForEachChunk(memory, job, chunk =>
        {
            if (!ReferenceEquals(chunk.ResidualsOf, equation))
            {
                equation.Subtract(chunk, [], job);
                chunk.ResidualsOf = equation;
            }

            visit(chunk);
        });

        var levels = new RobustLevels(set, NoiseModel.For(set), Pass, job);
        NoiseModel model = AbsurdWeights.Mend(samples, Pass, levels, job);
        model = flags ? RequireEnough(model with
        {
            Flags =
            Flagger.Find(set, model, Pass, levels, null, isFinal: true, 0, job).Flags
        }, set) : model;
        return model.IsNeutral ? null : model;
    }

    public static NoiseModel RequireEnough(NoiseModel model, VisibilitySet set)
    {
        RequireEnough(set, model.Flags.Count,
            "are exact zeros or stand far out from the other baselines, as in dropouts and interference");
        return model;
    }

    /// <summary>Refuses to go on with less than half of the data.</summary>
    private static void RequireEnough(VisibilitySet set, long lostCount, string cause)
    {
        if (lostCount > set.SampleCount / 2)
        {
            throw new MultiBeamCleanException("TooMuchFlagged",
                Invariant($"{string.Join(", ", set.Origins)}: flagging would take ")
                    + Invariant($"{(double)lostCount / set.SampleCount:0%} of the data, which {cause}. Check the ")
                    + Invariant($"column and the calibration, keep the good part with Select-Visibility, or use ")
                    + Invariant($"-Flagging None."));
        }
    }
}
