using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Results;

namespace MultiBeamClean.Formats.Results;

/// <summary>The major cycles of a result, and the choices that were made for the user.</summary>
internal static class LogTables
{
    public static void Write(FitsWriter writer, CleanRecord record)
    {
        MajorCycle[] cycles = record.State.History;
        writer.WriteTable("CYCLES",
        [
            FitsColumn.Of("ITERATIONS", Array.ConvertAll(cycles, cycle => cycle.Iterations)),
            FitsColumn.Of("PEAK", Array.ConvertAll(cycles, cycle => cycle.PeakJy), "Jy"),
            FitsColumn.Of("NOISE", Array.ConvertAll(cycles, cycle => cycle.NoiseJy), "Jy/beam"),
            FitsColumn.Of("MODEL_FLUX", Array.ConvertAll(cycles, cycle => cycle.ModelFluxJy), "Jy"),
        ]);
        writer.WriteTable("CHOICES",
        [
            FitsColumn.Of("NAME", [.. record.Choices.Select(choice => choice.Name)]),
            FitsColumn.Of("VALUE", [.. record.Choices.Select(choice => choice.Value)]),
            FitsColumn.Of("REASON", [.. record.Choices.Select(choice => choice.Reason)]),
        ]);
    }

    public static MajorCycle[] ReadHistory(FitsFile file)
    {
        FitsTable table = file.Require("CYCLES").ReadTable();
        double[] peaksJy = table.Doubles("PEAK", 1), noisesJy = table.Doubles("NOISE", 1), fluxesJy = table.Doubles("MODEL_FLUX", 1);
        return table.RowCount > 0
            ? [.. table.Integers("ITERATIONS", 1).Select((iterations, cycle) => new MajorCycle(cycle, iterations, peaksJy[cycle], noisesJy[cycle], fluxesJy[cycle]))]
            : throw table.Header.Corrupt("table CYCLES is empty");
    }

    public static IReadOnlyList<CleanChoice> ReadChoices(FitsFile file)
    {
        FitsTable table = file.Require("CHOICES").ReadTable();
        return [.. table.Strings("NAME").Zip(table.Strings("VALUE"), table.Strings("REASON")).Select(row => new CleanChoice(row.First, row.Second, row.Third))];
    }
}
