using MultiBeamClean.Beams;
using MultiBeamClean.Calibration;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Single solutions for the gains, for cleans with a basis and for people who drive the loop themselves.
/// </summary>
internal static class SelfCalibrationRun
{
    /// <summary>
    /// The result with gains solved against its model, and its residuals made again. The model stays as it is.
    /// </summary>
    /// <param name="trustsModel">Lets the gains take up every change that the model lacks.</param>
    public static CleanResult Once(CleanResult result, CleanOptions options, Job job, bool trustsModel = false)
    {
        if (options.SelfCalibration == SelfCalibration.None)
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", "-SelfCalibration None would solve nothing. Give Phase, Full or Auto.");
        }

        if (trustsModel && options.SelfCalibration != SelfCalibration.Full)
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", "-TrustModel is about amplitudes. Give -SelfCalibration Full too.");
        }

        result.Record.RequireVisibilities("Self-calibration");
        CleanRequest request = CleanPlanner.Continue(result, new CleanOptions(), job);
        (OrthogonalBeamSet beams, CleanRecord old) = (request.Beams, result.Record);
        CalibrationOptions calibration = options.CalibrationFor(beams, new(SelfCalibration.Phase));
        job = beams.Dirty.WithLimit(job);
        using var equations = new VisibilityEquations(beams, job);
        equations.Refresh(old.State.Explanation, rough: true, job);
        CleanState state = trustsModel
            ? old.State.Calibrated(OrdinaryGains.Solve(
                equations.Operator, old.State.Explanation, calibration, equations.Noise.WhiteVariance, job))
            : Solve(old.State, equations, beams, calibration, calibration.Mode != SelfCalibration.Phase, job);
        WarnOfObstacles(equations.Operator, state, calibration, equations.Noise.WhiteVariance, job);
        equations.Refresh(state.Explanation, rough: false, job);
        state = new CycleRules(beams, old.Settings, job).Assess(state, equations);
        CleanSettings settings =
            old.Settings with { Calibration = calibration with { Mode = old.Settings.Calibration.Mode } };
        CleanRecord record = (request with { Settings = settings, Choices = old.Choices })
            .ResultOf(beams, state, equations, old.StopReason).Record;

        // Only the gains are new. The rest of the account belongs to the clean, which may have had a basis.
        static bool IsOfGains(CleanChoice choice) => choice.Name == "Self-calibration";
        return new CleanResult(record with
        {
            VariabilityJy2 = old.VariabilityJy2,
            Rejected = old.Rejected,
            Errors = record.Errors with { Inflations = old.Errors.Inflations },
            Choices = [.. old.Choices.Where(choice => !IsOfGains(choice)), .. Account.Of(record).Where(IsOfGains)],
        });
    }

    /// <param name="equations">Refreshed with the state's model.</param>
    public static CleanState Solve(
        CleanState state, VisibilityEquations equations, OrthogonalBeamSet beams, CalibrationOptions options,
            bool withAmplitudes, Job job)
    {
        Component? free = GainStep.FreeSource(state.Model, new Painter(beams.Geometry, beams.RestoringBeam));
        GainSolution solution = new SelfCalibrator(equations.Operator, options, equations.Noise.WhiteVariance, job)
            .Solve(state.Explanation, withAmplitudes, free);
        return state.Calibrated(solution.Gains);
    }

    /// <summary>What was solved, for the result's choices. Null if nothing was.</summary>
    public static string? Describe(CleanState state)
    {
        GainTable? hands = state.Noise?.Hands?.Table;
        GainTable[] tables = [.. new[] { state.Instrument.Gains, hands }.OfType<GainTable>()];
        string?[] parts =
        [
            "phases", Array.Exists(tables, table => table.HasAmplitudes) ? "amplitudes" : null,
            .. tables.SelectMany(table => table.Names).Select(name => name.Split(' ')[0] + "s").Distinct(),
            hands is null ? null : "hands",
        ];
        return tables.Length == 0 ? null : Invariant(
            $"{string.Join(", ", parts.OfType<string>())}; {tables.Sum(table => table.Parameters):N0} parameters");
    }

    public static void WarnOfObstacles(MeasurementOperator data, CleanState state, CalibrationOptions options,
        double whiteVariance, Job job)
    {
        int antennaCount = data.Set.Antennas.Count;
        if (state.Instrument.Gains is null && new SelfCalibrator(data, options, whiteVariance, job)
            .Solve(state.Explanation, false, null).Obstacle is { } cause)
        {
            job.Warn($"The gains are left at one, because {cause}.");
        }
        else if (options.Mode == SelfCalibration.Full && antennaCount < CalibrationOptions.AntennasForAmplitudes)
        {
            job.Warn(Invariant($"The amplitudes are left at one, because there are too few antennas ")
                + Invariant($"({antennaCount}; they need {CalibrationOptions.AntennasForAmplitudes})."));
        }
    }
}
