using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// Tests a source against a constant with every gain free at every time, so by its closure quantities alone. A common
/// factor and the gains of the outer antennas can together mimic a change of a core that neither can alone.
/// </summary>
internal static class FreeGainTest
{
    private const int MostBins = 128;

    /// <returns>The log probability of so large a change, on any timescale, under the scatter on that one.</returns>
    public static double LogProbability(
        MeasurementOperator data, Explanation model, Component source, double whiteVariance, Job job)
    {
        var hypothesis = new Hypothesis(source, [Emitter.Like(source, Emitter.OneJansky)], IsInModel: false,
            VariabilityTest.EvenBins(data.Set.IntegrationCount, MostBins));
        double[] tries = [.. ChangeSums.Measure(data, model, [hypothesis], job).Single().Timescales()
            .Select(sums => LogProbability(sums, source.Variation?.Curves[0], whiteVariance))];
        return Math.Min(0, tries.Min() + Math.Log(tries.Length));
    }

    private static double LogProbability(ChangeSums sums, double[]? curveJy, double whiteVariance)
    {
        ILookup<int, int> times = sums.Hypothesis.Bins.Index().ToLookup(time => time.Item, time => time.Index);
        double FittedJy(int bin) => curveJy is null ? 0
            : times[bin].Sum(time => curveJy[time] * sums.ByTime[time].Power) / ErrorBudget.Power(sums.Cells[bin]);
        (double Jy, double Weight)[] bins =
        [
            .. new ErrorBudget(sums, whiteVariance, false, false).BesideFreeGains().Index()
                .Where(bin => bin.Item.Error is > 0 and < double.PositiveInfinity)
                .Select(bin => (bin.Item.Value + FittedJy(bin.Index), Math.Pow(bin.Item.Error, -2))),
        ];
        double meanJy = bins.Sum(bin => bin.Jy * bin.Weight) / bins.Sum(bin => bin.Weight);
        return bins.Length < 2
            ? 0
            : Statistics.LogChiSquaredTail(bins.Sum(bin => bin.Weight * Math.Pow(bin.Jy - meanJy, 2)), bins.Length - 1);
    }
}
