using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <param name="Hands">Null if the data ask for none.</param>
/// <param name="Gain">The fall in χ² of the hands' difference.</param>
/// <param name="Price">What noise could give of that.</param>
/// <param name="Closure">The χ² of the errors in Stokes I that no gain common to the hands could take up.</param>
internal sealed record HandSolution(HandGains? Hands, double Gain, double Price, double Closure);

/// <summary>Solves for the difference between the hands of each antenna, against a model of Stokes I.</summary>
internal sealed class HandSolver(
    MeasurementOperator data, Explanation model, CalibrationOptions options, double whiteVariance, Job job)
{
    // Blocks are taken a golden section apart, which falls in step with no order of windows or scans.
    private const double GoldenSection = 0.618033988749895;

    /// <summary>Null if there are not two hands to compare, or no sign that they differ.</summary>
    /// <param name="mostBlocks">Fewer than a process has gives an estimate from a sample of them.</param>
    public HandSolution? Solve(HandGains? present, int mostBlocks = int.MaxValue)
    {
        VisibilitySet set = data.Set;
        if (set.Stokes != Stokes.I || HandGains.ParallelOf(set.Observation) is not var (first, second)
            || new SelfCalibrator(data, options, whiteVariance, job).ObstacleTo(model) is not null)
        {
            return null;
        }

        IVisibilitySource source = present is null ? set.Source : new BalancedHands(set, present);
        int count = source.BlockCount;
        int[] blocks = count <= mostBlocks ? [.. Enumerable.Range(0, count)]
            : [.. Enumerable.Range(1, mostBlocks).Select(at => (int)(at * GoldenSection % 1 * count))
                .Distinct().Order()];
        var sums = new BandSums(data.Samples, options.IntervalSeconds);
        if (source.Product(first) is not { } one || source.Product(second) is not { } other
            || !new HandSums(data, model, [one, other], job).TryFill(sums, blocks, whiteVariance))
        {
            return null;
        }

        // The ratio of the hands has twice the logarithm of h.
        var choice = new BandChoice(sums, whiteVariance, options.Mode != SelfCalibration.Phase, job)
        {
            SeeksConstant = true,
        };
        if (choice.Solve(Raised(present?.Table, 2)) is not { } solution)
        {
            return null;
        }

        double share = set.Processes.Gather([blocks.Length]).Sum() / set.Processes.Gather([count]).Sum();
        GainTable? table = Raised(solution.Gains, 0.5);
        return new HandSolution(
            table is null ? null : new HandGains(table, first == Correlation.RR ? "RL" : "XY"),
            solution.Gain, solution.Price, table is null ? 0 : ClosureOf(table, sums) / share);
    }

    private static GainTable? Raised(GainTable? table, double power) => table is null ? null
        : table with { Logs = Array.ConvertAll(table.Logs, logs => Array.ConvertAll(logs, log => power * log)) };

    // With x = ln h, Stokes I holds cosh(x_p + x_q*), of which only the cross term x_p x_q* does not factor by antenna.
    // A cell's weight is a quarter of that of Stokes I.
    private double ClosureOf(GainTable table, BandSums sums)
    {
        double[] sizes = Array.ConvertAll(BandFit.GainsOf(sums, table), h => Complex.Log(h).Magnitude);
        (int bandCount, double total) = (sums.Bands.Count, 0);
        for (int first = 0, at = 0; at < sums.Cells.Length; first += sums.AntennaCount)
        {
            foreach ((int p, int q) in sums.Pairs)
            {
                for (int band = 0; band < bandCount; band++, at++)
                {
                    double error = sizes[((first + p) * bandCount) + band] * sizes[((first + q) * bandCount) + band];
                    total += 4 * sums.Cells[at].ModelPower * error * error;
                }
            }
        }

        return total / whiteVariance;
    }
}
