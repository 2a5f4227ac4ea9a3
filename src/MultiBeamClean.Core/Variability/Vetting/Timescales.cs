using System.Runtime.CompilerServices;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// Errors that last do not average down. This measures by how much, on the baselines' means at one position.
/// </summary>
internal static class Timescales
{
    /// <returns>The variance of means of 1, 2, 4 ... integrations, over what white noise would give.</returns>
    public static double[] Inflations(MeasurementOperator data, Explanation model, Component place,
        double whiteVariance, Job job)
    {
        int timeCount = data.Set.IntegrationCount;
        double fitting =
            data.Set.Processes.Min(Math.Max(
                16, data.Memory.SumBytes / Unsafe.SizeOf<ChangeCell>() / Baselines.CountOf(data.Set.Antennas.Count)));
        int skipped = (int)Math.Max(0, Math.Ceiling(Math.Log2(timeCount / fitting)));
        var hypothesis = new Hypothesis(place, [new Emitter(place.L, place.M, Emitter.OneJansky)], false,
            [.. Enumerable.Range(0, timeCount).Select(time => time >> skipped)]);
        double[] inflations = [.. ChangeSums.Measure(data, model, [hypothesis], job).Single().Timescales()
            .Select(sums => Array.ConvertAll(sums.Cells, ErrorBudget.Scatter))
            .Select(bins => double.MaxNumber(
                1, bins.Sum(bin => bin.Squares) / bins.Sum(bin => bin.Count) / whiteVariance))];
        return [.. Enumerable.Repeat(inflations[0], skipped), .. inflations];
    }
}
