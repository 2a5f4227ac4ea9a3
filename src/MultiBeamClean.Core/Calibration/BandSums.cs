using System.Numerics;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>Sums of a residual with its model, for each interval, baseline and sub-band.</summary>
internal sealed class BandSums
{
    // What differs across the band or between hands is instrumental and slow. These bound the time of a solution.
    private const int MostCells = 1 << 19, MostIntervals = 256;

    public BandSums(WeightedSamples samples, double? intervalSeconds)
    {
        (Bands, AntennaCount) = (new SubBands(samples), samples.Set.Antennas.Count);
        Pairs = Baselines.PairsOf(AntennaCount);
        int fitting = Math.Clamp(MostCells / (Pairs.Length * Bands.Count), 1, MostIntervals);
        Intervals = SolutionIntervals.AtMost(fitting, samples.Set, intervalSeconds);
        Cells = new ModelSums[IntervalCount * Pairs.Length * Bands.Count];
    }

    public SubBands Bands { get; }

    public SolutionIntervals Intervals { get; }

    public int IntervalCount => Intervals.Steps.Length;

    public int AntennaCount { get; }

    public (int P, int Q)[] Pairs { get; }

    /// <summary>[(interval × baselines + baseline) × sub-bands + sub-band], from the lower antenna.</summary>
    public ModelSums[] Cells { get; }

    public int FirstCell(int interval, int baseline) => ((interval * Pairs.Length) + baseline) * Bands.Count;

    /// <summary>One term's share of some cells' residuals, and its weight, for each interval and baseline.</summary>
    public (Complex[] Residuals, double[] Weights) Project(BandTerm term, ModelSums[] cells)
    {
        int count = IntervalCount * Pairs.Length;
        (var residuals, var weights) = (new Complex[count], new double[count]);
        for (int at = 0; at < count; at++)
        {
            (Complex all, double power, double moment) = (0, 0, 0);
            for (int band = 0; band < Bands.Count; band++)
            {
                (ModelSums cell, double value) = (cells[(at * Bands.Count) + band], term.Means[band]);
                (all, power) = (all + cell.ModelResidual, power + cell.ModelPower);
                moment += value * cell.ModelPower;
                residuals[at] += value * cell.ModelResidual;
                weights[at] += value * value * cell.ModelPower;
            }

            // What all sub-bands share belongs to the constant. Rounding must not leave a weight where that is all.
            double mean = term == Bands.Constant || power == 0 ? 0 : moment / power;
            (residuals[at], weights[at]) = weights[at] - (mean * moment) > 1e-9 * weights[at]
                ? (residuals[at] - (mean * all), weights[at] - (mean * moment))
                : default;
        }

        return (residuals, weights);
    }

    /// <summary>What antennas could and could not explain of that share.</summary>
    public ClosureNoise Closure(BandTerm term, ModelSums[] cells, double whiteVariance)
    {
        (Complex[] residuals, double[] weights) = Project(term, cells);

        // What all baselines share is the sky's.
        for (int first = 0; first < weights.Length; first += Pairs.Length)
        {
            Range own = first..(first + Pairs.Length);
            double shared = residuals[own].Sum(sum => sum.Real) / Math.Max(double.Epsilon, weights[own].Sum());
            for (int at = first; at < first + Pairs.Length; at++)
            {
                residuals[at] -= shared * weights[at];
            }
        }

        return new ClosureNoise(residuals, weights, AntennaCount, whiteVariance);
    }
}
