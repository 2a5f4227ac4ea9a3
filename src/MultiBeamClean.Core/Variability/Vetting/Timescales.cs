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
        List<double> inflations = [];
        for (ChangeCell[][] bins = ChangeSums.Measure(data, model, [hypothesis], job).Single().Cells; ;)
        {
            (double Squares, double Count)[] scatter = Array.ConvertAll(bins, ErrorBudget.Scatter);
            inflations.Add(
                double.MaxNumber(1, scatter.Sum(bin => bin.Squares) / scatter.Sum(bin => bin.Count) / whiteVariance));
            if (bins.Length <= 2)
            {
                return [.. Enumerable.Repeat(inflations[0], skipped), .. inflations];
            }

            bins = [.. bins.Chunk(2)
                .Select(pair => pair.Length == 1 ? pair[0] : [.. pair[0].Zip(pair[1], (a, b) => a + b)])];
        }
    }
}
